"""Turning a row of words back into the product y = Φx, with its rounding error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.arrays import Array, Words
from ..common.errors import InputError
from ..design import Design
from ..design.words import value_range


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading:
    """What one frame's words say of y = Φx.

    Attributes:
        variance: of the rounding error of each word; 0 if they are exact.
        kept: false for the words that have saturated.
        first: x[0], which an adaptive core sends as the level.
    """

    y: Array
    variance: float
    kept: NDArray[np.bool_]
    first: float | None = None


def likely_norm(variance: float, count: int) -> float:
    """Return a norm that `count` uniform errors of this variance rarely exceed.

    The sum of their squares has a standard deviation of about 0.9·√count times the variance. Two
    standard deviations are allowed for.
    """
    return math.sqrt(variance * (count + 1.8 * math.sqrt(count)))


def read(design: Design, row: Words, row_sums: Array) -> Reading:
    """Undo the shift and the level of a row. `row_sums` is Φ times a frame of ones."""
    if not design.adaptive:
        step = 2.0**design.output_shift
        variance = (step**2 + 2) / 12 if design.output_shift else 0.0
        return Reading(y=row * step, variance=variance, kept=~saturated(design, row))
    step, level, words = 2.0 ** row[0], float(row[1]), row[2:]
    middle = words * step + (step - 1) / 2  # the core rounds down
    # With a few spikes and a sparse matrix, many sums are exactly 0. If words of 0 are far more
    # common than words of ±1, that is the case here, and they are not moved to the middle.
    if np.count_nonzero(words == 0) > 3 * np.count_nonzero(np.abs(words) == 1) + len(words) // 8:
        middle[words == 0] = 0
    return Reading(
        y=middle + level * row_sums,
        variance=(step**2 - 1) / 12,
        kept=np.ones(len(words), bool),
        first=level,
    )


def saturated(design: Design, words: Words) -> NDArray[np.bool_]:
    """Mark the words that are at an end of their range, in rows that can overflow that end."""
    low, high = value_range(design.output_bits)
    under, over = design.quantise(design.row_minima)[1], design.quantise(design.row_maxima)[1]
    return (words == low) & under | (words == high) & over


def require_rows(design: Design, rows: ArrayLike) -> np.ma.MaskedArray:
    """Check that the design could have put out `rows`. Return integers, with lost rows masked."""
    length = design.row_length
    try:
        given: np.ma.MaskedArray = np.ma.asarray(rows)
    except ValueError:
        raise InputError("the rows of words differ in length; give one frame per row") from None
    if given.ndim not in (1, 2) or given.shape[-1] != length or not given.size:
        scale = "a shift, a level and " if design.adaptive else ""
        raise InputError(
            f"a frame has {scale}{design.matrix.rows} words, but the measurements have shape "
            f"{given.shape}; give one frame, or one frame per row"
        )
    if given.dtype.kind not in "iuf":
        raise InputError(f"the words must be whole numbers, not {given.dtype}")
    values = given.filled(0)
    fields = [(f"word {k}", *value_range(design.output_bits)) for k in range(design.matrix.rows)]
    if design.adaptive:
        fields = [("the shift", 0, design.max_shift), ("the level", *design.input_range), *fields]
    names, lows, highs = zip(*fields, strict=True)
    valid = (values == np.round(values)) & (values >= lows) & (values <= highs)
    if len(bad := np.flatnonzero(~valid)):
        frame, at = divmod(int(bad[0]), length)
        raise InputError(
            f"{names[at]} of frame {frame} is {values.flat[bad[0]]}, but this design puts out "
            f"whole numbers from {lows[at]} to {highs[at]}; give its words as signed integers, "
            "without NaN"
        )
    return np.ma.MaskedArray(values.astype(np.int64), np.ma.getmaskarray(given))
