"""The cocotb bench that runs a `NumericTestbench` on a sampler in its harness."""

from contextlib import suppress
from typing import Any

import cocotb
import numpy as np
from cocotb.simtime import get_sim_time
from cocotb.triggers import First, RisingEdge, Timer

from circsense.stimulus.contract import SamplerFault
from circsense.stimulus.driver import Drives
from circsense.stimulus.frames import Frames

from ..interface.framing import INPUTS
from ..simulators import PERIOD_NS
from ..simulators.cocotb_support import read_job, start_clock, write_verdict
from .testbench import BenchSetup, NumericTestbench, WrongWord
from .wrong_entries import wrong_entries

_WORTH_SLEEPING = 4  # clocks


@cocotb.test()
async def run(dut: Any) -> None:
    job = read_job()
    start_clock(dut)
    if job["find_wrong_entries"]:
        write_verdict(lines=await _find_wrong_entries(dut, job["setup"]))
        return
    testbench = NumericTestbench(job["setup"])
    fault, wrong_word, driver = None, False, testbench.driver
    try:
        await _apply(dut, testbench, testbench.drives())
    except SamplerFault as error:
        fault, wrong_word = testbench.describe(error), isinstance(error, WrongWord)
    write_verdict(
        fault=fault,
        wrong_word=wrong_word,
        clocks=driver.clock,
        frames_begun=driver.frames_begun,
        frames_out=driver.frames_out,
    )


async def _apply(dut: Any, testbench: NumericTestbench, drives: Drives) -> None:
    """Act on each rising edge, with the values that the ports had just before it."""
    inputs = [getattr(dut, name) for name in INPUTS]
    payload = [getattr(dut, name) for name in testbench.ports]
    handshakes = [dut.s_axis_tready, dut.m_axis_tvalid]
    edge, driven, quiet = RisingEdge(dut.clk), (-1,) * len(inputs), 0
    for drive in drives:
        values = testbench.inputs(drive)
        for port, value, before in zip(inputs, values, driven, strict=True):
            if value != before:
                port.value = value
        driven = values
        await edge
        ready, valid = map(_read, handshakes)
        word = list(map(_read, payload)) if valid == 1 else []
        clocks, longest = 1, drive.longest(ready == 1, valid == 1)
        quiet = quiet + 1 if longest > 1 else 0
        if longest > _WORTH_SLEEPING and quiet > 1:
            clocks = await _sleep(longest, [*handshakes, *payload[: len(word)]])
        testbench.observe(drive, clocks, ready, valid, word)


async def _sleep(most: int, ports: list[Any]) -> int:
    """Sleep from a rising edge until a port changes, or until `most` edges in all have passed.

    It returns how many edges that was, counting the first. All of them saw the same values.
    """
    start = round(get_sim_time("ps"))
    timer = Timer((most - 1) * PERIOD_NS + 1, "ns")
    await First(timer, *(port.value_change for port in ports))
    return 1 + (round(get_sim_time("ps")) - start) // (PERIOD_NS * 1000)


def _read(port: Any) -> int | str:
    bits = str(port.value)
    return bits if bits.strip("01") else int(bits, 2)


class _Probe(NumericTestbench):
    """Sends `probe` on every channel, and collects the words in place of checking them."""

    def __init__(self, setup: BenchSetup) -> None:
        super().__init__(setup)
        self.probe = np.zeros(setup.framing.columns, np.int64)
        self.words: dict[tuple[int, int], int] = {}

    def _make_frame(self, number: int) -> Frames:
        return np.tile(self.probe, (self.setup.framing.channels, 1))

    def _check(self, index: int, seen: dict[str, int]) -> None:
        self.words[self.frame, index] = seen["m_axis_tdata"]


async def _find_wrong_entries(dut: Any, setup: BenchSetup) -> list[str]:
    bench = _Probe(setup)
    driver = bench.driver

    async def measure(frame: Frames) -> Frames:
        if setup.contract.has_reset or not driver.clock:
            await _apply(dut, bench, driver.power_up())
        bench.probe, bench.words, number = frame, {}, driver.frames_begun
        await _apply(dut, bench, driver.send(1))
        await _apply(dut, bench, driver.drain())
        return np.array([bench.words[number, row] for row in range(setup.framing.words)], object)

    with suppress(SamplerFault):  # the wrong result stands, with or without a list of entries
        return await wrong_entries(setup.design, measure, np.random.default_rng(setup.seed))
    return []
