"""Laying the rows that a capture holds among those that it lost."""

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
    """The rows that are read at a time: whole sets, of one for each channel."""
    return design.channels * max(1, BLOCK // (design.row_length * design.channels))


def with_lost_rows(design: Design, captured: Iterable[CapturedRow]) -> Iterator[np.ma.MaskedArray]:
    """The rows in arrays, with a masked row for each lost one and to fill the last set."""
    size = chunk_rows(design)
    chunk, filled = _Chunk(size, design.row_length), 0
    for lost, row in captured:
        filled += lost
        while filled >= size:
            yield chunk.first(size)
            chunk, filled = _Chunk(size, design.row_length), filled - size
        chunk.rows[filled], chunk.lost[filled] = row, False
        filled += 1
    if filled:
        yield chunk.first(filled + -filled % design.channels)


class _Chunk:
    def __init__(self, size: int, length: int) -> None:
        self.rows = np.zeros((size, length), np.int64)
        self.lost = np.ones((size, length), bool)

    def first(self, count: int) -> np.ma.MaskedArray:
        return np.ma.MaskedArray(self.rows[:count], self.lost[:count])
