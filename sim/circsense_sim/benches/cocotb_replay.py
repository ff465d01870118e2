"""The cocotb bench that replays vectors on a generated core or its netlist."""

from typing import Any

import cocotb
import numpy as np
from cocotb.simtime import get_sim_time
from cocotb.triggers import First, Timer

from circsense.stimulus.vectors import INPUTS, OUTPUTS, Mismatch, steps

from ..simulators import PERIOD_NS
from ..simulators.cocotb_support import (
    job_folder,
    ports_suit,
    read,
    read_job,
    start_clock,
    write_verdict,
)

_LOOK_NS = PERIOD_NS // 2 - 1  # inputs change as the clock falls; look just before it rises
_LONG_RUN = 8


@cocotb.test()
async def replay(dut: Any) -> None:
    job = read_job()
    if not ports_suit(dut, job["ports"]):
        return
    inputs = [getattr(dut, name) for name in (job["reset"], *INPUTS)]
    outputs = {name: getattr(dut, name) for name in OUTPUTS if name in job["ports"]}
    look, rest = Timer(_LOOK_NS, "ns"), Timer(PERIOD_NS - _LOOK_NS, "ns")
    start_clock(dut)
    words: list[int | str] = []
    clock, driven = 0, [-1] * len(inputs)
    for index, step in enumerate(steps(np.load(job_folder() / "vectors.npy", mmap_mode="r"))):
        values = [step.reset ^ (job["reset"] == "rst_n"), *step[2:5]]
        for port, value, before in zip(inputs, values, driven, strict=True):
            if value != before:
                port.value = value
        driven, end = values, clock + step.clocks
        while clock < end:
            await look
            seen = [_value(name, outputs.get(name)) for name in OUTPUTS]
            if step.wrong_port(seen) is not None:
                write_verdict(mismatch=Mismatch(index, clock, seen), words=words)
                return
            if end - clock < _LONG_RUN:
                await rest
                clock += 1
            else:
                clock = await _sleep_while_steady(list(outputs.values()), end)
        if step.takes_word:
            words.append(seen[2])
    write_verdict(mismatch=None, words=words)


def _value(name: str, port: Any) -> int | str:
    value = 0 if port is None else read(port)
    signed = name == "m_axis_tdata"
    return value if signed or isinstance(value, str) or value >= 0 else value + (1 << len(port))


async def _sleep_while_steady(outputs: list[Any], end: int) -> int:
    """Sleep until clock `end` starts, or the one after an output changes, and return its number."""
    period = PERIOD_NS * 1000
    timer = Timer(end * period - round(get_sim_time("ps")), "ps")
    if await First(timer, *(port.value_change for port in outputs)) is timer:
        return end
    clock, phase = divmod(round(get_sim_time("ps")), period)
    await Timer(period - phase, "ps")
    return clock + 1
