"""The start of a user's signal, through the model and back."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import circsense
from circsense import Design, InputError
from circsense.common.arrays import Array, Words
from circsense.files import read_frames
from circsense.recovery.bases import GENERAL
from circsense.recovery.diagnostics import FrameStatistics
from circsense.recovery.frames import decoded
from circsense.recovery.options import Options

_SAMPLES = 2048  # of each channel, in whole frames
_FRAMES = 32
_CHANNELS = 4
_MAX_ENTRIES = 1 << 27  # of the matrix: past it a frame takes minutes
_SPIKY = 0.2  # the typical distance from the median, as a share of the deviation


@dataclass(frozen=True, kw_only=True, eq=False)
class SignalTrial:
    """`before` and `after` are channels × frames × N. The file has `total` frames."""

    name: str
    total: int
    basis: str
    chosen: bool
    before: Words
    after: Array
    notices: list[str]

    @property
    def prdn(self) -> float:
        return circsense.prdn(np.vstack(list(self.before)), np.vstack(list(self.after)))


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
    sets, total = _start(design, path, reading)
    chosen = not {"basis", "prior"} & set(decoding)
    if chosen:
        basis = "tones" if decoding.get("iq") else _best_basis(design, sets, decoding)
        decoding = {**decoding, "basis": basis}
    options = Options.of(**decoding)
    words = np.ma.MaskedArray(design.sample(sets.reshape(-1, columns)))
    if design.channels > _CHANNELS:
        words[np.arange(len(words)) % design.channels >= _CHANNELS] = np.ma.masked
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        frames = decoded(
            design, options, [words], FrameStatistics(design, options, verified=True), None
        )
        after = np.reshape([frame.x for frame in frames], sets.shape)
    notices = [str(notice.message) for notice in caught if notice.category is UserWarning]
    for notice in notices:
        warnings.warn(notice, stacklevel=3)
    return SignalTrial(
        name=path.name,
        total=total,
        basis="prior" if "prior" in decoding else decoding["basis"],
        chosen=chosen,
        before=sets.swapaxes(0, 1)[:_CHANNELS],
        after=after.swapaxes(0, 1)[:_CHANNELS],
        notices=notices,
    )


def _start(design: Design, path: Path, reading: dict[str, Any]) -> tuple[Words, int]:
    """The first frames × channels × N, and the number of frames. The whole file is checked."""
    columns = design.matrix.columns
    wanted = min(_FRAMES, max(1, _SAMPLES // columns))
    kept: list[Words] = []
    total = 0
    for chunk in read_frames(path, design, **reading):
        sets = chunk.reshape(-1, design.channels, columns)
        kept += list(sets[: wanted - len(kept)])
        total += len(sets)
    may_be_padded = 1 < len(kept) == total and not kept[-1][:, -1].any()
    return np.array(kept[:-1] if may_be_padded else kept), total


def _best_basis(design: Design, sets: Words, decoding: dict[str, Any]) -> str:
    """The one with the least true error on the liveliest frame of channel 0."""
    frame = sets[sets[:, 0].std(axis=1).argmax(), 0]
    spiky = np.median(np.abs(frame - np.median(frame))) <= _SPIKY * frame.std()
    errors = {}
    for basis in GENERAL if spiky else GENERAL[:-1]:
        with warnings.catch_warnings(), suppress(InputError):  # of a basis's own size limit
            warnings.simplefilter("ignore")
            found = circsense.recover(design, design.sample(frame), basis=basis, **decoding)
            errors[basis] = circsense.prdn(frame, found.x)
    return min(errors, key=errors.__getitem__, default="identity")
