"""Decoding a stream of rows: cutting it into jobs, and putting their frames back in order."""

import time
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import chain, islice

import numpy as np

from ..common.arrays import Words
from ..common.workers import mapped, mapped_batches, require_jobs
from ..design import Design
from .decoder import Decoder, Frame, Job
from .diagnostics import FrameStatistics, design_warnings
from .options import Options

_PAUSE_SECONDS = 2.0  # after so long without a frame, a live capture's pool is decoded as it is


def decoded(
    design: Design,
    options: Options,
    chunks: Iterable[np.ma.MaskedArray],
    statistics: FrameStatistics,
    *,
    jobs: int | None = None,
    live: bool = False,
) -> Generator[list[Frame], None, None]:
    """Yield one frame of every channel at a time, and count each frame in `statistics`.

    A chunk holds a row for every channel of each of its frames. If the chunks are `live`, nothing
    is read ahead: all that can be decoded of one chunk is yielded before the next is asked for.
    Warnings about the design come first, and those about the frames come last.
    """
    decoder, jobs = Decoder(design, options), require_jobs(jobs)
    for message in design_warnings(design, options):
        warnings.warn(message, stacklevel=3)
    groups = len(options.channel_groups(design.channels))
    batches = _batches(design, options, chunks)
    if live:
        results = mapped_batches(decoder, batches, jobs)
    else:
        results = mapped(decoder, chain.from_iterable(batches), jobs)
    with closing(results):
        while pool := list(islice(results, groups)):
            for frames_by_group in zip(*pool, strict=True):
                frames = list(chain.from_iterable(frames_by_group))
                for frame in frames:
                    statistics.add(frame)
                yield frames
    for message in statistics.warnings():
        warnings.warn(message, stacklevel=3)


def _batches(
    design: Design, options: Options, chunks: Iterable[np.ma.MaskedArray]
) -> Iterator[list[Job]]:
    """Yield the jobs that each chunk completes: for each pool, one for each group of channels.

    A pool may span chunks, so the result does not depend on how the rows arrive. The exception is
    a live capture that pauses, which shows as empty chunks.
    """
    size, groups = options.frames_together, options.channel_groups(design.channels)
    waiting: list[list[Words | None]] = []  # the rows of each frame that is in no job yet

    def take_jobs(count: int) -> list[Job]:
        pools = [waiting[first : min(first + size, count)] for first in range(0, count, size)]
        del waiting[:count]
        return [
            Job(group.start, [rows[group.start : group.stop] for rows in pool])
            for pool in pools
            for group in groups
        ]

    last_frame = time.monotonic()
    for chunk in chunks:
        values, lost = np.ma.getdata(chunk), np.ma.getmaskarray(chunk)
        rows = [None if lost[k].any() else values[k].copy() for k in range(len(chunk))]
        waiting += [rows[k : k + design.channels] for k in range(0, len(rows), design.channels)]
        if rows:
            last_frame = time.monotonic()
        paused = not rows and time.monotonic() - last_frame > _PAUSE_SECONDS
        yield take_jobs(len(waiting) if paused else len(waiting) // size * size)
    yield take_jobs(len(waiting))
