"""The scoreboard, in a cocotb bench that drives a core with cocotbext-axi."""

import itertools
from xml.etree import ElementTree

import numpy as np
import pytest

from circsense import Design, matrix
from circsense_hw import generate

cocotb = pytest.importorskip("cocotb")

OPTIONS = {"channels": 2, "lanes": 2, "adaptive": True, "output_bits": 6, "reset": "low"}
TRANSFERS = 32


async def send(dut, transfers, *, stalled=False):
    from cocotb.clock import Clock
    from cocotb.triggers import ClockCycles
    from cocotbext.axi import AxiStreamBus, AxiStreamSource

    clock = Clock(dut.clk, 10, "ns")
    clock.start(start_high=False)
    dut.rst_n.value, dut.m_axis_tready.value = 0, not stalled
    bus = AxiStreamBus.from_prefix(dut, "s_axis")
    source = AxiStreamSource(bus, dut.clk, byte_lanes=1)
    source.set_pause_generator(itertools.cycle([0, 0, 1]))
    await ClockCycles(dut.clk, 2)
    dut.rst_n.value = 1
    await source.send(np.random.default_rng(0).integers(1 << 32, size=transfers).tolist())
    await source.wait()
    return clock


def scoreboard(dut, design="core", **options):
    from circsense_sim import Scoreboard

    return Scoreboard(design, dut, **options)


@cocotb.test()
async def right_words_after_a_reset_in_mid_frame(dut):
    board = scoreboard(dut, port={"clk": dut.clk, "rst_n": "rst_n"})
    (await send(dut, TRANSFERS // 2)).stop()
    await send(dut, 3 * TRANSFERS)
    await board.drained()
    assert board.frames == 3


@cocotb.test()
async def another_matrix(dut):
    board = scoreboard(dut, Design(matrix("kasami:m=4", 32, scramble=True), **OPTIONS))
    await send(dut, TRANSFERS)
    await board.drained()


@cocotb.test()
async def missing_words(dut):
    board = scoreboard(dut)
    await send(dut, TRANSFERS, stalled=True)
    await board.drained(200)


@cocotb.test()
async def nothing_checked(dut):
    board = scoreboard(dut)
    await send(dut, 1)
    await board.drained()


@cocotb.test()
async def another_prefix(dut):
    scoreboard(dut, samples="adc")


def test_it_passes_right_words_and_fails_each_fault(tmp_path, icarus, monkeypatch, request):
    from cocotb_tools.runner import get_runner

    core = generate(Design(matrix("kasami:m=4", 32), **OPTIONS), tmp_path / "core")
    monkeypatch.syspath_prepend(request.path.parent)
    monkeypatch.delenv("PYTEST_CURRENT_TEST")  # or the runner would exit at the failures
    runner, top = get_runner("icarus"), {"hdl_toplevel": "sampler"}
    runner.build(sources=[core.verilog], build_dir=tmp_path, timescale=("1ns", "1ps"), **top)
    results = runner.test(
        request.path.stem, extra_env={"COCOTB_REWRITE_ASSERTION_FILES": ""}, **top
    )
    faults = {
        case.get("name"): "".join(fault.get("message") for fault in case.findall("failure"))
        for case in ElementTree.parse(results).iter("testcase")
    }
    assert faults["right_words_after_a_reset_in_mid_frame"] == ""
    assert "wrong word in frame 0, channel 0, row 0: m_axis_t" in faults["another_matrix"]
    assert "30 words did not come in 200 clocks" in faults["missing_words"]
    assert "no whole frame was checked" in faults["nothing_checked"]
    assert "no signal for s_axis_tdata or s_axis_tvalid" in faults["another_prefix"]
