"""Simulate an ADC that cannot wait, a sampler and a link: `python adc_bench.py [FOLDER]`.

As a program, it stalls the link until the sampler of overrun.py drops a sample. It leaves the core
and the bytes that were sent in FOLDER, for `circsense recover`.
"""

import sys
from collections.abc import Container, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from amaranth import ClockDomain, Module
from amaranth.lib import wiring
from amaranth.sim import Simulator, SimulatorContext

import circsense
from circsense_hw import generate
from overrun import OverrunGuard

_START_UP = 100  # clocks before the first sample; a core that clears its RAM is not ready at once
_DRAIN = 300  # clocks after the last sample, in which the last packets leave


class Received(NamedTuple):
    """The bytes that crossed the link, and whether the recipe's `overrun` was ever high."""

    data: bytes
    overrun: bool


def simulate(
    recipe: wiring.Component,
    clocks: Iterable[int | None],
    *,
    stalled: Container[int] = (),
    adc_period: float | None = None,
) -> Received:
    """Run a recipe. `clocks` has the ADC's sample for each of its clocks, or None if it is idle.

    The link takes no byte on the clocks in `stalled`. With `adc_period`, the ADC has its own clock
    domain, whose period is that many times the sampler's.
    """
    m = Module()
    m.submodules.recipe = recipe
    m.domains.sync = ClockDomain()
    m.domains.adc = ClockDomain()
    domain = "adc" if adc_period else "sync"
    data, overruns = bytearray(), []

    async def adc(ctx: SimulatorContext) -> None:
        for sample in [*[None] * _START_UP, *clocks, *[None] * _DRAIN]:
            ctx.set(recipe.strobe, sample is not None)
            ctx.set(recipe.sample, sample or 0)
            await ctx.tick(domain)
            overruns.append(ctx.get(recipe.overrun))

    async def link(ctx: SimulatorContext) -> None:
        clock = -_START_UP
        while True:
            ctx.set(recipe.o.ready, clock not in stalled)
            *_, valid, byte = await ctx.tick().sample(recipe.o.valid, recipe.o.payload.data)
            if valid and clock not in stalled:
                data.append(byte)
            clock += 1

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    if adc_period:
        simulator.add_clock(adc_period * 1e-6, domain="adc")
    simulator.add_testbench(adc)
    simulator.add_testbench(link, background=True)
    simulator.run()
    return Received(bytes(data), any(overruns))


def paced(signal: np.ndarray, period: int, burst: int = 1) -> list[int | None]:
    """Spread a signal of instants × channels over clocks: `burst` samples every `period` clocks."""
    idle = [None] * (period - burst)
    return [sample for group in signal.reshape(-1, burst).tolist() for sample in (*group, *idle)]


def main(folder: Path) -> None:
    design = circsense.Design(
        circsense.matrix("kasami:m=4"), channels=2, packets=True, sample_period=2
    )
    # In frame k of 8, channel 0 has one spike of 100·(k + 1), and channel 1 one of −100·(k + 1).
    signal = np.zeros((8, 64, 2), int)
    signal[:, 10, 0] = 100 * np.arange(1, 9)
    signal[:, 40, 1] = -signal[:, 10, 0]
    received = simulate(OverrunGuard(design), paced(signal, 2), stalled=range(650, 1400))
    generate(design, folder / "core")
    (folder / "uart.bin").write_bytes(received.data)
    print(f"{folder / 'uart.bin'}: {len(received.data)} bytes; overrun: {received.overrun}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "build/adc"))
