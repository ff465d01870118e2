"""The words that the golden model expects, and how a sampler's are compared with them."""

import copy
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from circsense import Design
from circsense.common.arrays import Words
from circsense.design.ports import Beat

BEAT_PORTS = tuple(f"m_axis_t{field}" for field in Beat._fields)


class TruncatingDesign(Design):
    """A design whose fixed shift drops the low bits, where our own cores round."""

    def quantise(self, exact: Words) -> tuple[Words, NDArray[np.bool_]]:
        return super().quantise(exact >> self.output_shift << self.output_shift)


def model_for(design: Design, *, truncate: bool) -> Design:
    if not truncate:
        return design
    model = copy.copy(design)
    model.__class__ = TruncatingDesign
    return model


def rounding_offset(design: Design) -> int:
    """Return what is added to a sum before the fixed shift."""
    return 0 if isinstance(design, TruncatingDesign) else 1 << design.output_shift >> 1


def as_number(bits: int, width: int, signed: bool) -> int:
    bits %= 1 << width
    return bits - (bits >> width - 1 << width) if signed else bits


def words_are_signed(design: Design) -> bool:
    """A sampler whose words cannot be negative needs no sign bit."""
    return not design.packets and bool(design.row_minima.min() < 0)


def word_bits(design: Design) -> int:
    """Return the fewest bits that a sampler's word can have."""
    if design.packets:
        return 8
    return design.output_bits if words_are_signed(design) else design.output_bits - 1


def difference(expected: Beat, seen: Mapping[str, int]) -> str | None:
    """Say how a word differs from the model's. `seen` has the ports that are to be compared."""
    for port, wanted in zip(BEAT_PORTS, expected, strict=True):
        if seen.get(port, wanted) != wanted:
            return f"{port} expected {wanted}, actual {seen[port]}"
    return None
