"""The cocotb bench that repeats a run of the prover's, to see whether a simulator agrees."""

from typing import Any

import cocotb
from cocotb.triggers import Timer

from ..simulators.cocotb_support import PERIOD_NS, read_job, start_clock, write_verdict


@cocotb.test()
async def repeat(dut: Any) -> None:
    """A step is (clocks, inputs, outputs). An output of None is not looked at."""
    job, clock, early = read_job(), 0, PERIOD_NS // 4
    start_clock(dut)
    for clocks, inputs, outputs in job["trace"]:
        for name, value in zip(job["inputs"], inputs, strict=True):
            if hasattr(dut, name):
                getattr(dut, name).value = value
        await Timer(early, "ns")
        for name, wanted in zip(job["outputs"], outputs, strict=False):
            seen = str(getattr(dut, name).value) if hasattr(dut, name) else None
            if wanted is not None and seen and (seen.strip("01") or int(seen, 2) != wanted):
                return write_verdict(difference=f"{name} is {seen} at clock {clock}")
        await Timer(clocks * PERIOD_NS - early, "ns")
        clock += clocks
    write_verdict(difference=None)
