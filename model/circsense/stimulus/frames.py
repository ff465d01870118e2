"""The frames that test a sampler's arithmetic."""

import numpy as np
from numpy.typing import NDArray

from .. import Design

Frames = NDArray[np.int64]


def impulses(design: Design, count: int, rng: np.random.Generator) -> Frames:
    """Up to `count` frames with one full-scale sample: in the last column, the first, then any."""
    n = design.matrix.columns
    columns = list(dict.fromkeys([n - 1, 0, *rng.permutation(n)[:count].tolist()]))[:count]
    frames = np.zeros((len(columns), n), np.int64)
    frames[np.arange(len(columns)), columns] = max(design.input_range, key=abs)
    return frames


def extremes(design: Design, count: int, rng: np.random.Generator) -> Frames:
    """Up to `count` frames, at least two, that each drive a row to its least or greatest value.

    The first two reach the extremes of the whole matrix, on which the output's width rests.
    """
    rows = design.matrix.rows
    goals = [(int(design.row_maxima.argmax()), 1), (int(design.row_minima.argmin()), -1)]
    goals += [(row, sign) for row in rng.permutation(rows)[:count].tolist() for sign in (1, -1)]
    low, high = design.input_range
    frames = []
    for row, sign in list(dict.fromkeys(goals))[: max(count, 2)]:
        entries = design.matrix.adjoint(np.arange(rows) == row) * sign
        frames.append(np.where(entries == 0, high if sign > 0 else low, 0))
        frames[-1] += high * (entries > 0) + low * (entries < 0)
    return np.array(frames)


def noise(design: Design, count: int, rng: np.random.Generator) -> Frames:
    """Uniformly random frames."""
    return rng.integers(*design.input_range, (count, design.matrix.columns), endpoint=True)
