"""Arithmetic on the widths of words, and on narrowing exact sums by a fixed or adaptive shift."""

import numpy as np

from ..common.arrays import Words


def value_range(bits: int, signed: bool = True) -> tuple[int, int]:
    """Return the least and the greatest value of a word of `bits` bits."""
    return (-(1 << bits - 1), (1 << bits - 1) - 1) if signed else (0, (1 << bits) - 1)


def signed_bits(low: int, high: int) -> int:
    """Return the least two's-complement width that holds every value from `low` to `high`."""
    return 1 + max(max(high, 0).bit_length(), max(~low, 0).bit_length())


def index_bits(count: int) -> int:
    """Return the width of an index below `count`. It is never 0, which some tools reject."""
    return max(1, (count - 1).bit_length())


def power_of_two(count: int) -> int:
    """Round `count` up to a power of two."""
    return 1 << (count - 1).bit_length()


def bus_bits(bits: int) -> int:
    """Round a width up to whole bytes, as AXI4-Stream requires of TDATA."""
    return bits + -bits % 8


def round_half_up(values: Words, shift: int) -> Words:
    return (values + (1 << shift >> 1)) >> shift


def with_level(weights: Words) -> Words:
    """Turn a row of Φ into the weights that the samples have in Φ(x − x[0]).

    Subtracting x[0] from every sample changes only the weight of x[0]: (1, 1, −1) becomes (0, 1,
    −1), whose sum is 0.
    """
    return np.concatenate([weights[:1] - weights.sum(), weights[1:]])


def least_shifts(sums: Words, bits: int) -> Words:
    """Return, for each row of `sums`, the least right shift that fits it in `bits` signed bits."""
    excess = np.bitwise_or.reduce(sums ^ (sums >> 63), axis=-1) >> bits - 1
    return np.count_nonzero(np.expand_dims(excess, -1) >> np.arange(63), axis=-1)
