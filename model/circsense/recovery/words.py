"""What a core's output words tell about the exact product y."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.arrays import Words
from ..common.errors import InputError
from ..design import Design
from ..design.words import value_range


def require_words(design: Design, words: ArrayLike) -> Words:
    """`words` as integers, if the design could have put them out."""
    values, rows = np.asarray(words), design.matrix.rows
    if values.ndim not in (1, 2) or values.shape[-1] != rows or not values.size:
        raise InputError(
            f"a frame has {rows} words, but the measurements have shape {values.shape}; "
            "give one frame, or one frame per row"
        )
    if values.dtype.kind not in "iuf":
        raise InputError(f"the words must be whole numbers, not {values.dtype}")
    low, high = value_range(design.output_bits)
    valid = (values == np.round(values)) & (values >= low) & (values <= high)
    if len(bad := np.flatnonzero(~valid)):
        frame, word = divmod(int(bad[0]), rows)
        raise InputError(
            f"word {word} of frame {frame} is {values.flat[bad[0]]}, but this design puts out "
            f"whole numbers from {low} to {high}; give its words as signed integers, without NaN"
        )
    return values.astype(np.int64)


def saturated(design: Design, words: Words) -> NDArray[np.bool_]:
    """The words at an end of their range, in rows that some input drives past it."""
    low, high = value_range(design.output_bits)
    under, over = design.quantise(design.row_minima)[1], design.quantise(design.row_maxima)[1]
    return (words == low) & under | (words == high) & over


def rounding_noise(design: Design, count: int) -> float:
    """The norm that the rounding errors of `count` words seldom exceed, in the units of y."""
    if design.output_shift == 0:
        return 0.0
    # An error is uniform on 2^S whole numbers. The sum of the squares has a standard deviation of
    # about 0.9·√count times their mean, and two of those are allowed for.
    mean_square = (4.0**design.output_shift + 2) / 12
    return math.sqrt(mean_square * (count + 1.8 * math.sqrt(count)))
