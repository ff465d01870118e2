"""The cocotb bench for someone else's sampler: the words count, their timing does not."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import cocotb
import numpy as np

from circsense import Design
from circsense.stimulus import frames
from circsense.stimulus.frames import Frames

from ..benches.cocotb_support import job_folder, ports_suit, read_job, write_verdict
from .cocotb_link import Link, Violation
from .diagnosis import wrong_entries

# A stalled receiver is sent enough frames to overfill an output FIFO of this size.
_FLOOD_WORDS, _FLOOD_SAMPLES = 1024, 16384

Scene = tuple[str, Frames, dict[str, Any]]


def _scenes(design: Design, rng: np.random.Generator) -> Iterator[Scene]:
    """Each is a name, frames and the arguments of `Link.exchange`."""
    rows, columns = design.matrix.shape
    count = max(2, min(8, 1000 // columns))
    yield "random frames back to back", frames.noise(design, count, rng), {}
    if (job_folder() / "own.npy").exists():
        yield "the input file", np.load(job_folder() / "own.npy"), {}
    yield "impulses", frames.impulses(design, count, rng), {}
    yield "extreme frames", frames.extremes(design, 2 * count, rng), {}
    stalls = {"offer": 0.7, "accept": 0.6}
    yield "idle input and short back-pressure", frames.noise(design, count, rng), stalls
    flood = max(3, min(_FLOOD_WORDS // rows + 3, _FLOOD_SAMPLES // columns))
    stall = {"first_stall": columns + rows + 300}
    yield "very long back-pressure", frames.noise(design, flood, rng), stall
    yield "noise in the input's padding", frames.noise(design, 1, rng), {"noisy_padding": True}
    for moment, counts in [("frame", (columns // 2, 0)), ("read-out", (columns, rows // 2))]:
        yield f"a reset in mid-{moment}", frames.noise(design, 1, rng), {"stop_after": counts}
        yield f"the frame after a reset in mid-{moment}", frames.noise(design, 1, rng), {}


def _first_difference(design: Design, batch: Frames, got: Frames) -> str | None:
    expected = np.stack(design.sample_flagged(batch), axis=-1)
    for frame, row, port in np.argwhere(got != expected)[:1]:
        return (
            f"frame {frame}, row {row}: {('m_axis_tdata', 'm_axis_tuser')[port]} expected "
            f"{expected[frame, row, port]}, actual {got[frame, row, port]}"
        )
    return None


@cocotb.test()
async def exercise(dut: Any) -> None:
    job = read_job()
    if not ports_suit(dut, job["ports"]):
        return
    design, rng = Design.load(job_folder()), np.random.default_rng(job["seed"])
    link = Link(dut, design, seed=job["seed"], patience=job["patience"])

    async def measure(frame: Frames) -> Frames:
        await link.reset(4)
        return (await link.exchange(frame[None]))[0, :, 0]

    await link.reset(4)
    checked, difference = 0, None
    try:
        for scene, batch, manner in _scenes(design, rng):
            context = f"({scene}; seed {job['seed']})"
            got = await link.exchange(batch, **manner)
            if "stop_after" in manner:
                await link.reset()
            elif difference := _first_difference(design, batch, got):
                break
            checked += len(got)
        else:
            await link.expect_silence(2 * (design.matrix.rows + design.matrix.columns) + 100)
    except Violation as violation:
        write_verdict(passed=False, detail=f"{violation} {context}")
        return
    if difference:
        lines = [f"wrong result by clock {link.clock}, {difference} {context}"]
        with suppress(Violation):  # the wrong result stands, with or without a diagnosis
            lines += await wrong_entries(design, measure, rng)
        write_verdict(passed=False, detail="\n  ".join(lines))
    else:
        extent = f"{link.clock} clocks, {checked} frames, seed {job['seed']}"
        write_verdict(passed=True, detail=f"every word and stream rule was right ({extent})")
