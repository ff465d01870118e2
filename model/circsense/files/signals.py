"""Reading a signal, from a file of any format, as samples that fit a design's input."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..common.arrays import Words, regrouped
from ..common.errors import Location, require_choice, require_range
from ..common.limits import MAX_CHANNELS, MAX_INPUT_BITS
from ..common.wording import counted
from ..design import Design
from ..design.ports import separated
from ..design.words import value_range
from .formats.missing import POLICIES
from .formats.source import BLOCK, Channel, ChannelCountError, Source
from .inputs import Input, open_input
from .request import Channels, chosen, one_for_each, require_design
from .scaling import samples


def read_frames(
    path: Location,
    design: Design,
    *,
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
    missing: str | None = None,
    baud: int | None = None,
) -> Iterator[Words]:
    """Stream a signal as arrays with a frame of N samples in each row.

    With C channels, frame 0 of each comes first, then frame 1, and an array has whole sets of C.
    A short last frame is padded with zeros, with a warning.

    `channel` chooses the columns, by name or number. `scale` multiplies the values before they are
    rounded. `dtype` gives the type of samples that have no header. `missing="hold"` repeats the
    last good value over missing samples. `path` may be `-`, a FIFO or a serial port, whose speed
    `baud` sets.
    """
    return _frames(path, design, [], channel, scale, dtype, missing, baud)


def read_named_frames(
    path: Location, design: Design, **keywords: Any
) -> tuple[Iterator[Words], list[str]]:
    """Work like `read_frames`, and also give the channels' names in the file.

    The list of names is filled when the first frames are read. It stays empty if there are none.
    """
    names: list[str] = []
    return _frames(path, design, names, **keywords), names


def _frames(
    path: Location,
    design: Design,
    names: list[str],
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
    missing: str | None = None,
    baud: int | None = None,
) -> Iterator[Words]:
    length, count = require_design(design).matrix.columns, design.channels
    picked, policy = chosen(channel), _require_policy(missing)
    if not _may_be_complex(path, picked, count):
        one_for_each(channel, count)
    with _open_signal(path, baud) as opened:
        source = Source(
            input=opened,
            channels=picked,
            count=count,
            frame=length if count == 1 else None,
            bits=design.input_bits,
            signed=design.input_signed,
            lanes=design.lanes,
            dtype=dtype,
            missing=policy,
            channel_names=names,
        )
        whole = length * count
        size = whole * max(1, BLOCK // (count * max(design.matrix.shape)))
        values = samples(source, scale, *design.input_range, whole=whole)
        for part in regrouped(values, size, whole if opened.live else size):
            if padding := -(len(part) // count) % length:
                source.warn(
                    f"the last frame has {length - padding} of {length} samples; "
                    f"padded it with {counted(padding, 'zero')}"
                )
            yield separated(design, np.pad(part, (0, padding * count)))


def read_signal(
    path: Location | Input,
    *,
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
    channels: int | None = None,
    missing: str | None = None,
    baud: int | None = None,
) -> Words:
    """Read a whole signal, where there is no design yet. Samples must fit a signed 32-bit word.

    The result is a vector. With a list for `channel`, or a number of `channels` that the file must
    have, it is instants × channels. The other keywords are those of `read_frames`.
    """
    picked, policy = chosen(channel), _require_policy(missing)
    if channels is not None:
        require_range("--channels", channels, 1, MAX_CHANNELS)
        if not _may_be_complex(path, picked, channels):
            one_for_each(channel, channels, designed=False)
    count = channels or len(picked) or 1
    with _open_signal(path, baud) as opened:
        source = Source(input=opened, channels=picked, count=count, dtype=dtype, missing=policy)
        signal = np.concatenate(list(samples(source, scale, *value_range(MAX_INPUT_BITS))))
    several = channels is not None or isinstance(channel, list | tuple | range)
    return signal.reshape(-1, count) if several else signal


def read_every_channel(
    path: Location,
    *,
    scale: float | None = None,
    dtype: str | None = None,
    missing: str | None = None,
    baud: int | None = None,
) -> Words:
    """Read a whole signal as instants × channels, however many channels the file has."""
    with _open_signal(path, baud) as opened:
        opened.as_file()  # a first attempt finds the number of channels, so it may be read twice
        try:
            return read_signal(opened, scale=scale, dtype=dtype, missing=missing, channels=1)
        except ChannelCountError as error:
            if error.found > MAX_CHANNELS:
                raise
            count = error.found
        return read_signal(opened, scale=scale, dtype=dtype, missing=missing, channels=count)


@contextmanager
def _open_signal(path: Location | Input, baud: int | None) -> Iterator[Input]:
    """Open a signal. If it is live and breaks off, say so once it has been read."""
    with open_input(path, "a signal", baud=baud) as opened:
        yield opened
        if opened is not path and opened.ending and opened.broke_off:
            opened.warn(f"it ended {opened.ending.value}; using what had arrived")


def _may_be_complex(path: object, picked: tuple[Channel, ...], count: int) -> bool:
    """Tell whether one --channel may give both channels, by naming a complex variable."""
    return (len(picked), count) == (1, 2) and str(path).lower().endswith((".mat", ".npz"))


def _require_policy(missing: str | None) -> str | None:
    return None if missing is None else require_choice("--missing", missing, POLICIES)
