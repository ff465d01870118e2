"""Simulate the board from its ROM to its TX pin, and recover the ECG as the host would."""

import tempfile
from pathlib import Path

import numpy as np
import pywt
from amaranth import ClockDomain, Module
from amaranth.sim import Simulator, SimulatorContext

import circsense
from board import Board
from link import DESIGN, PACKET_BYTES

DIVISOR = 2  # the UART and the sample rate are sped up; all else is as on the board


def received_bytes(frame_count: int) -> bytes:
    """Run the board until it has sent this many packets, and decode its TX pin as a UART would."""
    m = Module()
    m.domains.pin = pin = ClockDomain(reset_less=True)
    m.submodules.board = board = Board(period=20, divisor=DIVISOR)
    m.d.comb += board.clk.eq(pin.clk)
    received = bytearray()

    async def uart(ctx: SimulatorContext) -> None:
        while True:
            await ctx.negedge(board.tx)
            await ctx.tick("pin").repeat(DIVISOR // 2)
            bits = []
            for _ in range(9):
                await ctx.tick("pin").repeat(DIVISOR)
                bits.append(ctx.get(board.tx))
            assert bits.pop() == 1, "no stop bit"
            received.append(sum(bit << k for k, bit in enumerate(bits)))

    simulator = Simulator(m)
    simulator.add_clock(1e-6, domain="pin")
    simulator.add_testbench(uart, background=True)
    for millisecond in range(1, 20 * (frame_count + 1)):
        if len(received) < frame_count * PACKET_BYTES:
            simulator.run_until(millisecond * 1e-3)
    return bytes(received)


def main() -> None:
    ecg = pywt.data.ecg().reshape(-1, DESIGN.matrix.columns)
    received = received_bytes(len(ecg))
    with tempfile.TemporaryDirectory() as folder:
        capture, output = Path(folder, "uart.bin"), Path(folder, "ecg.npy")
        capture.write_bytes(received)
        circsense.recover_file(DESIGN, capture, output, basis="smooth")
        error = circsense.prdn(ecg, np.load(output))
    print(
        f"{ecg.size} samples crossed the UART in {len(received)} bytes; error (PRDN) {error:.1f}%"
    )


if __name__ == "__main__":
    main()
