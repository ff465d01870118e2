"""Signals: a file of any format in, samples that fit the input out."""

from collections.abc import Iterator

import numpy as np

from ..common.arrays import Words, regrouped
from ..common.errors import Location, require_path, require_range
from ..common.limits import MAX_CHANNELS, MAX_INPUT_BITS
from ..common.wording import counted
from ..design import Design
from ..design.ports import separated
from ..design.words import value_range
from .formats.source import BLOCK, ChannelCountError, Source
from .request import Channels, chosen, one_for_each, require_design
from .scaling import samples


def read_frames(
    path: Location,
    design: Design,
    *,
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
) -> Iterator[Words]:
    """Stream a signal as arrays with a frame of N samples in each row.

    With C channels, frame 0 of each comes first, then frame 1, and an array has whole sets of C.
    A short last frame is padded with zeros, with a warning.
    """
    length, count = require_design(design).matrix.columns, design.channels
    source = Source(
        path=require_path("a signal", path),
        channels=one_for_each(channel, count),
        count=count,
        frame=length if count == 1 else None,
        bits=design.input_bits,
        signed=design.input_signed,
        lanes=design.lanes,
        dtype=dtype,
    )
    sets = max(1, BLOCK // (count * max(design.matrix.shape)))
    values = samples(source, scale, *design.input_range, whole=length * count)
    for part in regrouped(values, sets * length * count):
        if missing := -(len(part) // count) % length:
            source.warn(
                f"the last frame has {length - missing} of {length} samples; "
                f"padded it with {counted(missing, 'zero')}"
            )
        yield separated(design, np.pad(part, (0, missing * count)))


def read_signal(
    path: Location,
    *,
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
    channels: int | None = None,
) -> Words:
    """A whole signal, where there is no design yet. Samples must fit a signed 32-bit word.

    It is a vector; with a list for `channel`, or a number of `channels` that the file must have,
    it is instants × channels.
    """
    picked = chosen(channel)
    if channels is not None:
        one_for_each(
            channel, require_range("--channels", channels, 1, MAX_CHANNELS), designed=False
        )
    count = channels or len(picked) or 1
    source = Source(path=require_path("a signal", path), channels=picked, count=count, dtype=dtype)
    signal = np.concatenate(list(samples(source, scale, *value_range(MAX_INPUT_BITS))))
    several = channels is not None or isinstance(channel, list | tuple | range)
    return signal.reshape(-1, count) if several else signal


def read_every_channel(path: Location, *, scale: float | None, dtype: str | None) -> Words:
    """A whole signal as instants × channels, however many the file has."""
    try:
        return read_signal(path, scale=scale, dtype=dtype, channels=1)
    except ChannelCountError as error:
        if error.found > MAX_CHANNELS:
            raise
        return read_signal(path, scale=scale, dtype=dtype, channels=error.found)
