"""The samples that test a sampler's arithmetic.

Each function here yields an endless run of frames, one channel's frame at a time.
"""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import chain, cycle, islice

import numpy as np

from ..common.arrays import Words
from ..design import Design
from ..design.words import with_level

Frames = Words  # a row for each frame of each channel, in the order of the output


class Pattern(Enum):
    """The kinds of frame that a scenario can ask for."""

    RANDOM = auto()
    IMPULSE = auto()
    EXTREME = auto()
    SIZED = auto()
    OWN = auto()


class FrameMaker:
    """Makes the next frame of any pattern, with a row for each channel."""

    def __init__(self, design: Design, seed: int, own: Frames | None = None) -> None:
        rng = np.random.default_rng(seed)
        self._channels = design.channels
        self._rows: dict[Pattern, Iterator[Words]] = {
            Pattern.RANDOM: noise(design, rng),
            Pattern.IMPULSE: impulses(design, rng),
            Pattern.EXTREME: extremes(design, rng),
            Pattern.SIZED: every_shift(design, rng),
            Pattern.OWN: chain(() if own is None else own, noise(design, rng)),
        }

    def __call__(self, pattern: Pattern) -> Frames:
        return np.array(list(islice(self._rows[pattern], self._channels)), np.int64)


def row_weights(design: Design, row: int) -> Words:
    """Return the weight of each sample in a row's exact sum."""
    weights = design.matrix.adjoint(np.arange(design.matrix.rows) == row)
    return with_level(weights) if design.adaptive else weights


def worst_frame(design: Design, row: int, sign: int) -> Words:
    """Return the frame that drives a row to its greatest value, or to its least if `sign` is −1."""
    low, high = design.input_range
    weights = row_weights(design, row) * sign
    unused = high if sign > 0 else low
    return np.where(weights == 0, unused, np.where(weights > 0, high, low))


def noise(design: Design, rng: np.random.Generator) -> Iterator[Words]:
    while True:
        yield rng.integers(*design.input_range, design.matrix.columns, endpoint=True)


def impulses(design: Design, rng: np.random.Generator) -> Iterator[Words]:
    """Yield frames with one full-scale sample: in the last column, in the first, then in any."""
    columns = design.matrix.columns
    for column in chain([columns - 1, 0], cycle(rng.permutation(columns))):
        frame = np.zeros(columns, np.int64)
        frame[column] = max(design.input_range, key=abs)
        yield frame


def extremes(design: Design, rng: np.random.Generator) -> Iterator[Words]:
    """Yield frames that each drive a row to its least or its greatest value.

    The first two reach the extremes of the whole matrix, which decide the width of the output.
    """
    yield worst_frame(design, int(design.row_maxima.argmax()), 1)
    yield worst_frame(design, int(design.row_minima.argmin()), -1)
    for row in cycle(rng.permutation(design.matrix.rows).tolist()):
        yield worst_frame(design, row, 1)
        yield worst_frame(design, row, -1)


def every_shift(design: Design, rng: np.random.Generator) -> Iterator[Words]:
    """Yield frames whose sizes take an adaptive sampler through all its shifts, in random order.

    In each frame one row's sum is about the least that needs the shift, or just below that. The
    whole frame sits on a random level.
    """
    low, high = design.input_range
    rows, columns = design.matrix.shape
    for shift in cycle(rng.permutation(design.max_shift + 1).tolist()):
        weights = row_weights(design, rng.choice([0, rows - 1, int(rng.integers(rows))]))
        raised = rng.permutation(np.flatnonzero(weights * rng.choice([1, -1]) > 0))
        wanted = (1 << min(design.output_bits + shift, design.exact_bits) >> 2) + rng.integers(2)
        each, extra = divmod(wanted, max(1, int(np.abs(weights[raised]).sum())))
        frame = np.zeros(columns, np.int64)
        frame[raised] = np.minimum(each + (np.arange(len(raised)) < extra), high - low)
        yield frame + rng.integers(low, high - frame.max(), endpoint=True)
