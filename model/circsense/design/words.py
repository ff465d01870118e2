"""The widths of words, and the two ways of narrowing exact sums."""

import numpy as np

from ..common.arrays import Words


def value_range(bits: int, signed: bool = True) -> tuple[int, int]:
    """The least and the greatest value of a word."""
    return (-(1 << bits - 1), (1 << bits - 1) - 1) if signed else (0, (1 << bits) - 1)


def signed_bits(low: int, high: int) -> int:
    """The least two's-complement width that holds low … high."""
    return 1 + max(max(high, 0).bit_length(), max(~low, 0).bit_length())


def index_bits(count: int) -> int:
    """The width of a number below `count`. Never 0: some tools reject an empty signal."""
    return max(1, (count - 1).bit_length())


def power_of_two(count: int) -> int:
    """The least that is not below `count`."""
    return 1 << (count - 1).bit_length()


def bus_bits(bits: int) -> int:
    """TDATA is padded to whole bytes."""
    return bits + -bits % 8


def round_half_up(values: Words, shift: int) -> Words:
    return (values + (1 << shift >> 1)) >> shift


def with_level(weights: Words) -> Words:
    """A row's weights in Φ(x − x[0]), where x[0] has the one that brings their sum to 0."""
    return np.concatenate([weights[:1] - weights.sum(), weights[1:]])


def least_shifts(sums: Words, bits: int) -> Words:
    """For each row of `sums`, the least shift that takes all of it into `bits` signed bits."""
    excess = np.bitwise_or.reduce(sums ^ (sums >> 63), axis=-1) >> bits - 1
    return np.count_nonzero(np.expand_dims(excess, -1) >> np.arange(63), axis=-1)
