"""Preparing the user's signal for a trial on every candidate."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Words
from ..common.errors import InputError, require_range
from ..common.limits import MAX_INPUT_BITS
from ..design.words import signed_bits, value_range
from .candidate import DEFAULT_BITS

MAX_TRIED_COLUMNS = 1 << 14  # every candidate must decode frames this long
_TRIED_FRAMES = 4
_TRIED_SAMPLES = 1024


def require_signal(signal: ArrayLike, columns: int) -> Words:
    if columns > MAX_TRIED_COLUMNS:
        raise InputError(
            f"trying a signal is limited to --columns {MAX_TRIED_COLUMNS}; plan without --input, "
            "then try one matrix with `sample` and `recover`"
        )
    samples = np.ravel(signal)
    whole = samples.dtype.kind in "iuf" and np.all(samples == np.round(samples))
    if not samples.size or not whole or np.abs(samples * 1.0).max() > 2.0**MAX_INPUT_BITS:
        raise InputError(
            f"the signal must be whole numbers of at most {MAX_INPUT_BITS} bits; "
            "scale and round it first"
        )
    return samples.astype(np.int64)


def needed_bits(samples: Words, signed: bool, given: int | None) -> int:
    low, high = int(samples.min()), int(samples.max())
    if low < 0 and not signed:
        raise InputError(f"the signal goes down to {low}; leave out --unsigned")
    needed = signed_bits(low, high) if signed else high.bit_length()
    if given is not None and require_range("--input-bits", given, 1, MAX_INPUT_BITS) < needed:
        least, greatest = value_range(given, signed)
        raise InputError(
            f"the signal spans {low} to {high}, outside the input's range of {least} to "
            f"{greatest}; use --input-bits {needed}"
        )
    return max(needed, DEFAULT_BITS)


def tried_frames(samples: Words, columns: int) -> Words:
    """A few whole frames, spread over the part of the signal that is not constant."""
    if len(samples) < columns:
        warnings.warn(
            f"the signal has only {len(samples)} samples; padded with zeros to {columns}",
            stacklevel=3,
        )
        samples = np.pad(samples, (0, columns - len(samples)))
    frames = samples[: len(samples) // columns * columns].reshape(-1, columns)
    varying = np.flatnonzero(np.ptp(frames, axis=1))
    if not len(varying):
        raise InputError("every frame of the signal is constant; give a signal that varies")
    count = min(len(varying), _TRIED_FRAMES, max(1, _TRIED_SAMPLES // columns))
    return frames[varying[(2 * np.arange(count) + 1) * len(varying) // (2 * count)]]
