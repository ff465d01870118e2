"""Writing tables and recovered signals, a frame at a time: CSV, .npy, and the files of radios."""

import io
import json
import math
import numbers
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.atomic import appending, replacing, require_outputs
from ..common.errors import InputError, Location, require_path
from ..common.paths import SIGMF_SUFFIXES, is_standard_stream, sigmf_pair
from ..common.wording import counted, listed
from ..design import Design
from .formats.recordings.radio import RADIO_TYPES

_TABLE_SUFFIXES = (".csv", ".npy")
_MAX_SAMPLE_RATE = 1e12  # SigMF's limit


def require_table_output(
    path: Location, inputs: Iterable[Location] = (), *, also: str = ""
) -> None:
    """Refuse a name that `write_rows` cannot write, or that is one of `inputs`. Call it early.

    `also` ends the message, for a caller that writes other formats too.
    """
    path = require_path("the output", path)
    require_outputs([path], map(Path, inputs))
    if not is_standard_stream(path) and path.suffix.lower() not in _TABLE_SUFFIXES:
        raise InputError(f"cannot tell the format of {path}; end its name with .csv or .npy{also}")


def write_rows(path: Location, chunks: Iterable[Array]) -> None:
    """Write 2-D arrays of one type and width, one below the other. A masked value becomes NaN.

    The file appears whole or not at all. The path `-` gives CSV on standard output.
    """
    require_table_output(path)
    _write_table(Path(path), map(_filled, chunks), live=False)


def require_signal_output(
    path: Location,
    design: Design,
    inputs: Iterable[Location] = (),
    *,
    sample_rate: float | None = None,
) -> None:
    """Refuse what `write_signal` cannot write, or a name that is one of `inputs`. Call it early."""
    path = require_path("the output", path)
    if sample_rate is not None:
        is_number = isinstance(sample_rate, numbers.Real) and not isinstance(sample_rate, bool)
        if not (is_number and 0 < sample_rate <= _MAX_SAMPLE_RATE):
            raise InputError(
                f"--sample-rate must be a number of hertz above 0 and up to {_MAX_SAMPLE_RATE:g}, "
                f"not {sample_rate!r}"
            )
    suffix = path.suffix.lower()
    if suffix not in (*RADIO_TYPES, *SIGMF_SUFFIXES):
        radio = listed([*RADIO_TYPES, SIGMF_SUFFIXES[0]])
        require_table_output(path, inputs, also=f", or for a radio signal with {radio}")
        return
    require_outputs([path], map(Path, inputs))
    if suffix in RADIO_TYPES and design.channels != 2:
        raise InputError(
            f"{path} would hold I and Q, but the design has {counted(design.channels, 'channel')}; "
            "end the name with .sigmf-meta, .csv or .npy"
        )


def write_signal(
    path: Location,
    frames: Iterable[Array],
    design: Design,
    *,
    sample_rate: float | None = None,
    live: bool = False,
) -> None:
    """Write a recovered signal in the format that the path's extension names.

    Each of `frames` is an array of channels × N, with NaN for a frame that was lost. A table gets a
    row for each frame if there is one channel, and otherwise a row for each instant. With `live`,
    the file appears with its first frame, and is valid after each.
    """
    require_signal_output(path, design, sample_rate=sample_rate)
    path = Path(path)
    if pair := sigmf_pair(path):
        _write_sigmf(pair, iter(frames), design, sample_rate, live)
    elif sample := RADIO_TYPES.get(path.suffix.lower()):
        encoder = _RadioEncoder(design, np.dtype(f"<{sample.kind}{sample.size}"))
        with appending(path, live=live) as append:
            for frame in frames:
                append(encoder.encode(frame))
        encoder.warn(path)
    else:
        _write_table(path, (x if design.channels == 1 else x.T for x in frames), live)


def _filled(chunk: Array) -> Array:
    """A masked array becomes floating point even if nothing is masked, since a later one may be."""
    if np.ndim(chunk) != 2:
        raise InputError("write_rows takes a series of 2-D arrays; give one table as [table]")
    if isinstance(chunk, np.ma.MaskedArray):
        return np.where(chunk.mask, np.nan, chunk.data)
    return np.asarray(chunk)


def _write_table(path: Path, chunks: Iterable[Array], live: bool) -> None:
    if path.suffix.lower() == ".npy":
        _write_npy(path, chunks, live)
        return
    with appending(path, live=live) as append:
        for chunk in chunks:
            spell = "{0.real}{0.imag:+}j".format if chunk.dtype.kind == "c" else str
            append("".join(f"{','.join(map(spell, row.tolist()))}\n" for row in chunk).encode())


def _write_npy(path: Path, chunks: Iterable[Array], live: bool) -> None:
    model: Array | None = None  # no rows, but the type and the width of the first chunk

    def header(size: int) -> bytes:
        """NumPy pads a header so that its length stays the same as the number of rows grows."""
        empty = np.empty((0, 0)) if model is None else model
        rows = size // max(1, empty.itemsize * empty.shape[1])
        fields = np.lib.format.header_data_from_array_1_0(empty) | {"shape": (rows, empty.shape[1])}
        np.lib.format.write_array_header_1_0(stream := io.BytesIO(), fields)
        return stream.getvalue()

    with appending(path, header, live=live) as append:
        for chunk in chunks:
            model = chunk[:0].copy() if model is None else model
            if chunk.shape[1:] != model.shape[1:]:
                raise ValueError(f"a chunk of shape {chunk.shape} follows rows of {model.shape[1]}")
            append(chunk.astype(model.dtype, casting="safe", copy=False).tobytes())


def _write_sigmf(
    pair: list[Path], frames: Iterator[Array], design: Design, rate: float | None, live: bool
) -> None:
    """Write the samples in the narrowest integer type that holds the design's input."""
    meta_path, data_path = pair
    bits = max(8, 1 << math.ceil(math.log2(design.input_bits)))
    kind = "i" if design.input_signed else "u"
    is_complex = design.channels == 2
    fields: dict[str, Any] = {
        "core:datatype": f"{'c' if is_complex else 'r'}{kind}{bits}{'_le' if bits > 8 else ''}",
        "core:num_channels": 1 if is_complex else design.channels,
        "core:recorder": "circsense",
        "core:version": "1.2.0",
    }
    if rate is not None:
        fields["core:sample_rate"] = float(rate)
    meta = {"global": fields, "captures": [{"core:sample_start": 0}], "annotations": []}
    encoder = _RadioEncoder(design, np.dtype(f"<{kind}{bits // 8}"))

    def write_meta() -> None:
        with replacing(meta_path) as stream:
            stream.write(f"{json.dumps(meta, indent=2)}\n".encode())

    with appending(data_path, live=live) as append:
        for count, frame in enumerate(frames):
            append(encoder.encode(frame))
            if live and count == 0:
                write_meta()
        if not live:
            write_meta()
    encoder.warn(data_path)


class _RadioEncoder:
    """Turns frames into a radio file's interleaved samples, and counts what that changes."""

    def __init__(self, design: Design, dtype: np.dtype[Any]) -> None:
        self._dtype = dtype
        self._lost = self._clipped = 0
        # Signed and unsigned samples differ by half the range of whichever is unsigned.
        self._silence = 0 if design.input_signed else 1 << design.input_bits - 1
        self._offset = 0
        if dtype.kind != "u":
            self._offset = -self._silence
        elif design.input_signed:
            self._offset = 1 << 8 * dtype.itemsize - 1

    def encode(self, frame: Array) -> bytes:
        lost = np.isnan(frame)
        self._lost += bool(lost.any())
        values = np.where(lost, self._silence, frame).T
        if self._dtype.kind == "f":
            return (values + self._offset).astype(self._dtype).tobytes()
        limits, rounded = np.iinfo(self._dtype), np.rint(values) + self._offset
        clipped = np.clip(rounded, limits.min, limits.max)
        self._clipped += int((clipped != rounded).sum())
        return clipped.astype(self._dtype).tobytes()

    def warn(self, path: Path) -> None:
        if self._lost:
            warnings.warn(
                f"{path}: wrote silence for {counted(self._lost, 'lost frame')}", stacklevel=3
            )
        if self._clipped:
            warnings.warn(
                f"{path}: clipped {counted(self._clipped, 'value')} to the file's "
                f"{8 * self._dtype.itemsize} bits; a .cf32 or .npy file clips nothing",
                stacklevel=3,
            )
