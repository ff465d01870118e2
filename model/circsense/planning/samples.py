"""Loading the user's signal, and choosing the segments of it that designs are tried on."""

import warnings
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..common.arrays import Array, Words
from ..common.errors import InputError, require_range
from ..common.limits import MAX_INPUT_BITS
from ..common.wording import counted
from ..design.words import signed_bits, value_range
from ..files import read_signal
from ..files.formats.recordings.radio import RADIO_TYPES
from .front_end import DEFAULT_BITS


@dataclass(frozen=True)
class Segment:
    """A part of the signal: `length` instants from `start`, of one channel or of I and Q."""

    channels: range
    start: int
    length: int

    @property
    def end(self) -> int:
        return self.start + self.length

    def of(self, signal: Array) -> Array:
        """Cut this segment out of the signal, with one row for each channel."""
        return signal[self.start : self.end, self.channels].T


def cut(signal: Array, chosen: list[Segment]) -> Array:
    """Return the samples of the chosen segments, with a row for each channel of each."""
    return np.vstack([segment.of(signal) for segment in chosen])


def is_iq_file(signal: object) -> bool:
    """Tell whether the signal is a file whose extension says that it holds I and Q."""
    return isinstance(signal, str | PathLike) and Path(signal).suffix.lower() in RADIO_TYPES


def load_signal(signal: object, channels: int, **reading: Any) -> Words | None:
    """Return the signal as instants × channels. `reading` has the keywords for a file."""
    if isinstance(signal, str | PathLike):
        return read_signal(signal, channels=channels, **reading)
    for name, value in reading.items():
        if value is not None:
            raise InputError(f"--{name} describes a file; give the file with --input")
    return None if signal is None else _require_signal(signal, channels)


def _require_signal(signal: object, channels: int) -> Words:
    """Check an array of samples. A single channel may also be given as one frame in each row."""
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
    """Return the input width that the samples need, at least 12. Check that `given` is enough."""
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


def segments(signal: Words, length: int, count: int, iq: bool) -> list[Segment]:
    """Choose up to `count` segments that are not constant, spread over time and the channels."""
    channels = signal.shape[1]
    frames = signal[: len(signal) // length * length].reshape(-1, length, channels)
    varying = np.ptp(frames, axis=1) > 0
    if iq:
        varying[:, 0], varying[:, 1] = varying[:, 0] | varying[:, 1], False
    if not varying.any():
        raise InputError("every frame of the signal is constant; give a signal that varies")
    # List the segments channel by channel, starting each channel at a different time. Even steps
    # through that list then cover both the channels and the times.
    channel, frame = np.nonzero(varying.T)
    order = np.lexsort(((frame + channel * len(frames) // channels) % len(frames), channel))
    count = min(count, len(order))
    chosen = order[(2 * np.arange(count) + 1) * len(order) // (2 * count)]
    return [
        Segment(range(c, c + 1 + (iq and c == 0)), k * length, length)
        for c, k in zip(channel[chosen].tolist(), frame[chosen].tolist(), strict=True)
    ]
