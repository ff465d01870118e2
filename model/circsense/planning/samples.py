"""The user's signal: checked, and cut into the stretches that every candidate is tried on."""

import warnings
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from ..common.arrays import Array, Words
from ..common.errors import InputError, require_range
from ..common.limits import MAX_INPUT_BITS
from ..common.wording import counted
from ..design.words import signed_bits, value_range
from ..files import read_signal
from .front_end import DEFAULT_BITS


@dataclass(frozen=True)
class Stretch:
    """`length` instants from `start`, of one channel or of I and Q."""

    channels: range
    start: int
    length: int

    def of(self, signal: Array) -> Array:
        """One row a channel."""
        return signal[self.start : self.start + self.length, self.channels].T


def loaded(signal: object, channels: int, **reading: Any) -> Words | None:
    """An array, or a file and the keywords that describe it, as instants × channels."""
    if isinstance(signal, str | PathLike):
        return read_signal(signal, channels=channels, **reading)
    if any(value is not None for value in reading.values()):
        raise InputError("--channel, --scale and --dtype describe a file; give it with --input")
    return None if signal is None else _require_signal(signal, channels)


def _require_signal(signal: object, channels: int) -> Words:
    """One channel may come as frames, one a row."""
    try:
        samples = np.asarray(signal)
    except ValueError:
        raise InputError("the signal's rows differ in length; give one array") from None
    if np.ma.is_masked(signal):
        raise InputError("the signal has masked samples; cut them out")
    whole = samples.dtype.kind in "iuf" and np.all(samples == np.round(samples))
    if not samples.size or not whole or np.abs(samples * 1.0).max() > 2.0**MAX_INPUT_BITS:
        raise InputError(
            f"the signal must be whole numbers of at most {MAX_INPUT_BITS} bits; "
            "scale and round it first"
        )
    if channels > 1 and samples.shape[1:] != (channels,):
        raise InputError(
            f"the signal has shape {samples.shape}; for {channels} channels give one row an "
            "instant and one column a channel"
        )
    return samples.astype(np.int64).reshape(-1, channels)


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


def padded(signal: Words, length: int) -> Words:
    if len(signal) >= length:
        return signal
    warnings.warn(
        f"the signal has only {counted(len(signal), 'sample')}; padded with zeros to {length}",
        stacklevel=3,
    )
    return np.pad(signal, ((0, length - len(signal)), (0, 0)))


def stretches(signal: Words, length: int, count: int, iq: bool) -> list[Stretch]:
    """Up to `count` that are not constant, spread over the signal and over its channels."""
    channels = signal.shape[1]
    frames = signal[: len(signal) // length * length].reshape(-1, length, channels)
    varying = np.ptp(frames, axis=1) > 0
    if iq:
        varying[:, 0], varying[:, 1] = varying[:, 0] | varying[:, 1], False
    if not varying.any():
        raise InputError("every frame of the signal is constant; give a signal that varies")
    # Channel by channel, each starting at another time, so that even steps meet all of both.
    channel, frame = np.nonzero(varying.T)
    order = np.lexsort(((frame + channel * len(frames) // channels) % len(frames), channel))
    count = min(count, len(order))
    chosen = order[(2 * np.arange(count) + 1) * len(order) // (2 * count)]
    return [
        Stretch(range(c, c + 1 + (iq and c == 0)), k * length, length)
        for c, k in zip(channel[chosen].tolist(), frame[chosen].tolist(), strict=True)
    ]
