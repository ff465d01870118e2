"""The cocotb bench for someone else's sampler: the words count, their timing does not."""

import pickle
from contextlib import suppress
from typing import Any

import cocotb
import numpy as np

from circsense import Design
from circsense.common.wording import counted
from circsense.stimulus.frames import Frames

from ..simulators.cocotb_support import job_folder, read_job, write_verdict
from .cocotb_link import Link, Violation
from .diagnosis import wrong_entries
from .pacing import POWER_UP_CLOCKS
from .scenes import Manner, bus_values
from .transfers import Framing, as_number, difference, words_are_signed


@cocotb.test()
async def exercise(dut: Any) -> None:
    job = read_job()
    design, scenes = pickle.loads((job_folder() / "scenes.pickle").read_bytes())
    framing, width = Framing.of(design), len(dut.m_axis_tdata)
    link = Link(dut, framing, **job)
    checked, context = 0, "(power-up)"
    try:
        await link.reset(POWER_UP_CLOCKS)
        for scene in scenes:
            context = f"({scene.name}; seed {job['seed']})"
            words = await link.exchange(scene.transfers, scene.manner)
            for index, (seen, beat) in enumerate(zip(words, scene.expected, strict=False)):
                if fault := difference(design, beat, seen, width):
                    where = f"clock {link.clock}, {framing.place(index)}"
                    lines = [f"wrong result by {where}: {fault} {context}"]
                    lines += await _diagnosis(dut, link, design, job["seed"])
                    write_verdict(passed=False, detail="\n  ".join(lines))
                    return
            checked += len(words) // (framing.beats * framing.channels)
            if scene.reset:
                await link.reset(scene.reset)
        await link.expect_silence(2 * (framing.beats + framing.transfers) + 100)
    except Violation as violation:
        write_verdict(passed=False, detail=f"{violation} {context}")
        return
    extent = f"{link.clock} clocks, {counted(checked, 'frame')}, seed {job['seed']}"
    write_verdict(passed=True, detail=f"every word and stream rule was right ({extent})")


async def _diagnosis(dut: Any, link: Link, design: Design, seed: int) -> list[str]:
    async def measure(frame: Frames) -> Frames:
        await link.reset(POWER_UP_CLOCKS)
        batch = np.tile(frame, (design.channels, 1))
        seen = await link.exchange(bus_values(design, batch, len(dut.s_axis_tdata)), Manner())
        reading = len(dut.m_axis_tdata), words_are_signed(design)
        words = [as_number(word["m_axis_tdata"], *reading) for word in seen]
        return np.array(words[: design.matrix.rows], object)

    if not (design.adaptive or design.packets):
        with suppress(Violation):  # the wrong result stands, with or without a diagnosis
            return await wrong_entries(design, measure, np.random.default_rng(seed))
    return []
