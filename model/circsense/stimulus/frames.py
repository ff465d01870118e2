"""The frames that test a sampler's arithmetic.

Each function gives a row for each frame of each channel, in the order of the output.
"""

import numpy as np

from ..common.arrays import Words
from ..design import Design
from ..design.words import with_level

Frames = Words


def _whole(design: Design, rows: Frames) -> Frames:
    """`rows`, repeated from the start until the last frame has all its channels."""
    return np.resize(rows, (len(rows) + -len(rows) % design.channels, design.matrix.columns))


def impulses(design: Design, count: int, rng: np.random.Generator) -> Frames:
    """Up to `count` frames with one full-scale sample: in the last column, the first, then any."""
    n, count = design.matrix.columns, count * design.channels
    columns = list(dict.fromkeys([n - 1, 0, *rng.permutation(n)[:count].tolist()]))[:count]
    frames = np.zeros((len(columns), n), np.int64)
    frames[np.arange(len(columns)), columns] = max(design.input_range, key=abs)
    return _whole(design, frames)


def _weights(design: Design, row: int) -> Frames:
    """What each sample counts for in a row's sum."""
    weights = design.matrix.adjoint(np.arange(design.matrix.rows) == row)
    return with_level(weights) if design.adaptive else weights


def extremes(design: Design, count: int, rng: np.random.Generator) -> Frames:
    """Up to `count` frames, at least two, that each drive a row to its least or greatest value.

    The first two reach the extremes of the whole matrix, on which the output's width rests.
    """
    count = max(count, 2) * design.channels
    goals = [(int(design.row_maxima.argmax()), 1), (int(design.row_minima.argmin()), -1)]
    others = rng.permutation(design.matrix.rows)[:count].tolist()
    goals += [(row, sign) for row in others for sign in (1, -1)]
    low, high = design.input_range
    frames = []
    for row, sign in list(dict.fromkeys(goals))[:count]:
        entries = _weights(design, row) * sign
        frames.append(np.where(entries == 0, high if sign > 0 else low, 0))
        frames[-1] += high * (entries > 0) + low * (entries < 0)
    return _whole(design, np.array(frames))


def noise(design: Design, count: int, rng: np.random.Generator) -> Frames:
    """Uniformly random frames."""
    shape = count * design.channels, design.matrix.columns
    return rng.integers(*design.input_range, shape, endpoint=True)


def every_shift(design: Design, count: int, rng: np.random.Generator) -> Frames:
    """Frames on random levels, whose sizes go through an adaptive core's shifts in random order.

    In each, one row's sum is driven to about the least that needs the shift, or to just below it.
    """
    low, high = design.input_range
    rows, columns = design.matrix.shape
    frames = np.empty((count * design.channels, columns), np.int64)
    shifts = np.resize(rng.permutation(design.max_shift + 1), len(frames))
    for frame, shift in zip(frames, shifts.tolist(), strict=True):
        weights = _weights(design, rng.choice([0, rows - 1, int(rng.integers(rows))]))
        raised = rng.permutation(np.flatnonzero(weights * rng.choice([1, -1]) > 0))
        wanted = (1 << min(design.output_bits + shift, design.exact_bits) >> 2) + rng.integers(2)
        each, extra = divmod(wanted, max(1, int(np.abs(weights[raised]).sum())))
        frame[:] = 0
        frame[raised] = np.minimum(each + (np.arange(len(raised)) < extra), high - low)
        frame += rng.integers(low, high - frame.max(), endpoint=True)
    return frames
