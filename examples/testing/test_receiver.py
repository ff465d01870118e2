"""A cocotb bench of receiver.v, with a scoreboard on the sampler inside it. It needs Icarus."""

import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.runner import get_runner

from circsense import Design, matrix
from circsense_sim import Scoreboard


@cocotb.test()
async def three_frames(dut):
    scoreboard = Scoreboard("core", dut.compressor)
    Clock(dut.clk, 10, "ns").start()
    dut.rst.value, dut.adc_valid.value = 1, 0
    await ClockCycles(dut.clk, 3)
    dut.rst.value = 0
    for _ in range(3 * 64):
        dut.adc_code.value, dut.adc_valid.value = random.getrandbits(12), 1
        await ClockCycles(dut.clk, 1)
        dut.adc_valid.value = 0
        await ClockCycles(dut.clk, 3)
    await scoreboard.drained()
    assert scoreboard.frames == 3


def test_the_receiver(tmp_path, monkeypatch):
    from circsense_hw import generate

    here = Path(__file__).parent
    core = generate(Design(matrix("kasami:m=4"), sample_period=4), tmp_path / "core")
    monkeypatch.syspath_prepend(here)
    runner = get_runner("icarus")
    runner.build(
        sources=[here / "receiver.v", core.verilog],
        hdl_toplevel="receiver",
        build_dir=tmp_path,
        timescale=("1ns", "1ps"),
    )
    runner.test("test_receiver", hdl_toplevel="receiver")
