"""Keeping time in a capture, by putting a masked row in the place of each lost one."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...common.arrays import Words
from ...design import Design
from ..formats.source import BLOCK


class CapturedRow(NamedTuple):
    """A row of measurements, and how many were lost just before it."""

    lost: int
    row: Words


def chunk_rows(design: Design) -> int:
    """Choose how many rows are read at a time. It is a multiple of the number of channels."""
    return design.channels * max(1, BLOCK // (design.row_length * design.channels))


def with_lost_rows(
    design: Design, batches: Iterable[list[CapturedRow]], *, live: bool
) -> Iterator[np.ma.MaskedArray]:
    """Gather the rows into arrays of whole frames of all channels, with lost rows masked.

    For a `live` input, the frames that each batch completes are yielded at once.
    """
    size, channels = chunk_rows(design), design.channels
    waiting: list[Words | None] = []
    for batch in batches:
        for lost, row in batch:
            waiting += [*[None] * lost, row]
            while len(waiting) >= size:
                yield _masked(design, waiting[:size])
                del waiting[:size]
        if live and (whole := len(waiting) // channels * channels):
            yield _masked(design, waiting[:whole])
            del waiting[:whole]
    if waiting:
        yield _masked(design, waiting + [None] * (-len(waiting) % channels))


def _masked(design: Design, rows: list[Words | None]) -> np.ma.MaskedArray:
    blank = np.zeros(design.row_length, np.int64)
    lost = np.repeat([[row is None] for row in rows], design.row_length, axis=1)
    return np.ma.MaskedArray([blank if row is None else row for row in rows], lost)
