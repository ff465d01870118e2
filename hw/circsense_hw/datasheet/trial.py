"""Trying the core on the start of a user's signal: through the bit-exact model, and back."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import circsense
from circsense import Design, InputError
from circsense.common.arrays import Array, Words
from circsense.common.paths import is_standard_stream
from circsense.files.signals import read_named_frames
from circsense.planning.baselines import baseline_errors
from circsense.planning.samples import Segment, is_iq_file
from circsense.planning.trial import best_options, decoding_choices
from circsense.recovery.diagnostics import FrameStatistics
from circsense.recovery.options import Options
from circsense.recovery.stream import decoded

_SAMPLES = 2048  # of each channel, in whole frames; `bands` gets a whole pool if that is more
_FRAMES = 32
_CHANNELS = 4
_MAX_ENTRIES = 1 << 27  # with a larger matrix, a frame takes minutes
_SPIKY = 0.2  # the typical distance from the median, as a share of the standard deviation


@dataclass(frozen=True, kw_only=True, eq=False)
class SignalTrial:
    """A signal before and after the core.

    Attributes:
        name: the name of the signal's file.
        total: the number of frames in that file.
        chosen: whether `options` were chosen as the best of several.
        channel_names: a name for each channel that is shown.
        before, after: channels × frames × N.
        baselines: the PRDN of each simpler method, with the same bits. It is empty if the core
            sends no fewer bits than it takes.
    """

    name: str
    total: int
    options: Options
    chosen: bool
    channel_names: list[str]
    before: Words
    after: Array
    baselines: dict[str, float]
    notices: list[str]

    @property
    def basis(self) -> str:
        return self.options.basis if self.options.prior is None else "prior"

    @property
    def prdn(self) -> float:
        return circsense.prdn(np.vstack(list(self.before)), np.vstack(list(self.after)))

    @property
    def better_baselines(self) -> list[str]:
        """The baselines that do at least as well as a core that has some error, the best first."""
        ranked = sorted(self.baselines, key=self.baselines.__getitem__)
        return [name for name in ranked if self.prdn and self.baselines[name] <= self.prdn]


def try_signal(
    design: Design, path: Path, reading: dict[str, Any], decoding: dict[str, Any]
) -> SignalTrial:
    """`reading` has the keywords for the file's reader, and `decoding` those for `recover`."""
    rows, columns = design.matrix.shape
    if rows * columns > _MAX_ENTRIES:
        raise InputError(
            f"--input is limited to matrices of {_MAX_ENTRIES} entries; leave it out, and run "
            "`sample` and `recover --plot`"
        )
    if design.channels == 2 and is_iq_file(path) and not {"basis", "prior"} & set(decoding):
        decoding = {**decoding, "iq": True}
    choices = decoding_choices(**{"basis": None, "prior": None, **decoding})
    for options in choices:
        options.require_channels(design)
    usual = min(_FRAMES, max(1, _SAMPLES // columns))
    most = max(usual, *(options.frames_together for options in choices))
    chunks, names = read_named_frames(path, design, **reading)
    frames, total = _first_frames(design, chunks, most)
    options = choices[0] if len(choices) == 1 else _best(design, choices, frames, usual)
    frames = frames[: max(usual, options.frames_together)]
    after, notices = _recovered(design, options, frames)
    before = frames.swapaxes(0, 1)[:_CHANNELS]
    return SignalTrial(
        name="standard input" if is_standard_stream(path) else path.name,
        total=total,
        options=options,
        chosen=len(choices) > 1,
        channel_names=_channel_names(names, design.channels)[:_CHANNELS],
        before=before,
        after=after.swapaxes(0, 1)[:_CHANNELS],
        baselines=_baselines(design, before) if design.bit_ratio > 1 else {},
        notices=notices,
    )


def _first_frames(design: Design, chunks: Iterable[Words], wanted: int) -> tuple[Words, int]:
    """Return the first frames × channels × N, and how many there are. The whole file is checked."""
    kept: list[Words] = []
    total = 0
    for chunk in chunks:
        frames = chunk.reshape(-1, design.channels, design.matrix.columns)
        kept += list(frames[: wanted - len(kept)])
        total += len(frames)
    may_be_padded = 1 < len(kept) == total and not kept[-1][:, -1].any()
    return np.array(kept[:-1] if may_be_padded else kept), total


def _channel_names(names: list[str], channels: int) -> list[str]:
    """Use the file's own names. Where it has none, several channels are numbered."""
    own = names if len(names) == channels else [""] * channels
    return [name or (f"Channel {k}" if channels > 1 else "") for k, name in enumerate(own)]


def _best(design: Design, choices: list[Options], frames: Words, shown: int) -> Options:
    """Choose the options with the least true error on the first `shown` frames of channel 0."""
    liveliest = frames[frames[:shown, 0].std(axis=1).argmax(), 0]
    spiky = np.median(np.abs(liveliest - np.median(liveliest))) <= _SPIKY * liveliest.std()
    # ℓ1 would take long to fail on frames that are not made of spikes.
    likely = [options for options in choices if spiky or options.basis != "identity"]
    usable = [options for options in likely if _can_decode(options, design)]
    if not usable:
        return choices[-1]
    signal = frames.swapaxes(1, 2).reshape(-1, design.channels)
    channels, columns = range(2 if any(o.iq for o in usable) else 1), design.matrix.columns
    chosen = [Segment(channels, k * columns, columns) for k in range(len(frames[:shown]))]
    return best_options(design, usable, signal, chosen)[0]


def _can_decode(options: Options, design: Design) -> bool:
    try:
        options.method(design)
    except InputError:  # the design is past this method's size limit
        return False
    return True


def _recovered(design: Design, options: Options, frames: Words) -> tuple[Array, list[str]]:
    """Return the frames as they come back, and the warnings of `recover`, which are passed on."""
    words = np.ma.MaskedArray(design.sample(frames.reshape(-1, design.matrix.columns)))
    if design.channels > _CHANNELS:
        words[np.arange(len(words)) % design.channels >= _CHANNELS] = np.ma.masked
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        stream = decoded(design, options, [words], FrameStatistics(design, options, verified=True))
        after = np.array([[frame.x for frame in channels] for channels in stream])
    notices = [str(notice.message) for notice in caught if notice.category is UserWarning]
    for notice in notices:
        warnings.warn(notice, stacklevel=4)
    return after, notices


def _baselines(design: Design, before: Words) -> dict[str, float]:
    channels, frames, columns = before.shape
    every_frame = [Segment(range(channels), k * columns, columns) for k in range(frames)]
    signal = before.reshape(channels, -1).T
    return baseline_errors(signal, every_frame, design.bit_ratio, design.input_bits)
