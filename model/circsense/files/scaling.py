"""Turning a file's numbers into samples: whole numbers within the range of the design's input."""

import math
import numbers
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context

import numpy as np

from ..common.arrays import Array, Words
from ..common.errors import InputError
from ..common.wording import counted
from ..design.words import value_range
from .formats import blocks
from .formats.source import Source

# `recover` writes fractions, which are rounded when its output is read back. A table of that shape
# that would lose more than this is probably in other units, such as volts, and needs --scale.
_MAX_ROUNDING = 0.1  # of the signal, rms
_MAX_CLIPPED = 0.1  # of the samples
_USUAL_BITS = 12


@dataclass
class _Statistics:
    """Running totals of the values read so far. `rounding` is the energy that rounding loses."""

    count: int = 0
    least: float = 0.0
    greatest: float = 0.0
    energy: float = 0.0
    rounding: float = 0.0
    clipped: int = 0

    def widen(self, values: Array) -> None:
        self.least = min(self.least, float(values.min()))
        self.greatest = max(self.greatest, float(values.max()))

    def looks_recovered(self, whole: int) -> bool:
        """Tell whether the values are whole frames that lose little by rounding and clipping."""
        small_loss = self.rounding <= _MAX_ROUNDING**2 * self.energy or self.rounding < 1e-6
        return small_loss and self.clipped <= _MAX_CLIPPED * self.count and not self.count % whole


def samples(
    source: Source, scale: float | None, low: int, high: int, *, whole: int = 0
) -> Iterator[Words]:
    """Yield the file's samples, scaled and checked against low … high, with channels interleaved.

    A fraction is an error unless there is a scale. The exception is a file that `recover` wrote,
    whose fractions are rounded and clipped. Such a file is a table without a header that holds
    whole frames, and `whole` is the number of values in a frame of all channels.
    """
    factor = _require_scale(scale)
    seen, stream = _Statistics(), blocks(source)
    first_fault: tuple[str, str] | None = None
    for values, place, plain_width, _ in stream:
        seen.widen(values)
        seen.count += len(values)
        with np.errstate(over="ignore"):
            rounded = np.rint(values * factor)
        fractional = (rounded != values) & (values.dtype.kind == "f")
        outside = (rounded < low) | (rounded > high)
        bad = outside | (fractional & (scale is None))
        if bad.any() and not first_fault:
            at = int(bad.argmax())
            fault = f"is outside the input's range of {low} to {high}"
            if fractional[at] and scale is None:
                fault = "is not a whole number"
            elif scale is not None:
                fault = f"× {scale:g} {fault}"
            first_fault = f"{values[at]} {fault}", place(at)
        # What `recover` may have written is judged at its end. Any other fault ends the reading.
        recovered = bool(whole) and plain_width > 1 and factor == 1
        if (outside & ~fractional if recovered else bad).any():
            # The error suggests a scale that fits the rest of the file too. A stream may never end.
            for rest in stream if not source.input.live or source.input.ending else ():
                seen.widen(rest.values)
            whole = 0  # it is not what `recover` wrote
            break
        clipped = np.clip(rounded, low, high)
        if recovered:
            seen.energy += float(clipped @ clipped)
            if scale is None:
                seen.rounding += float(np.square(rounded - values).sum())
            seen.clipped += int(outside.sum())
        yield clipped.astype(np.int64)
    if first_fault and not (whole and seen.looks_recovered(whole)):
        advice = _advice(seen, low, high) if source.bits else _advice_without_design(seen)
        raise source.error(f"{first_fault[0]}; {advice}", first_fault[1])
    if first_fault:
        clips = f", and {counted(seen.clipped, 'value')} clipped to the input's range"
        source.warn(
            f"read as `recover` wrote it, with fractions rounded{clips if seen.clipped else ''}; "
            "if it is in other units than the input's, give --scale"
        )


def _require_scale(scale: object) -> float:
    if scale is None:
        return 1.0
    if not (isinstance(scale, numbers.Real) and math.isfinite(scale) and scale):
        raise InputError(f"--scale must be a finite number other than 0, not {scale!r}")
    return float(scale)


def _greatest_scale(seen: _Statistics, low: int, high: int) -> float:
    """Find the greatest scale, to three digits, that fits every value; 0 if there is none."""
    ends = (low, seen.least), (high, seen.greatest)
    limit = min((bound / value for bound, value in ends if value), default=1.0)
    if not 0 < limit < math.inf:
        return 0.0
    return float(Context(prec=3, rounding=ROUND_DOWN).create_decimal(repr(limit)))


def _advice_without_design(seen: _Statistics) -> str:
    scale = _greatest_scale(seen, *value_range(_USUAL_BITS))
    example = f" (--scale {scale:.12g} would fit the whole file in {_USUAL_BITS} bits)"
    return f"scale it to your ADC's counts{example if scale else ' with --scale'}"


def _advice(seen: _Statistics, low: int, high: int) -> str:
    if not (scale := _greatest_scale(seen, low, high)):
        return (
            "no scale fits the file: add an offset, or generate a core with a wider, signed input"
        )
    wider = ", or generate the core with more --input-bits" if scale < 1 else ""
    if low < 0 <= seen.least and high < seen.greatest <= high - low:
        wider += "; if the ADC is unsigned, generate the core with --unsigned"
    return f"--scale {scale:.12g} would fit the whole file{wider}"
