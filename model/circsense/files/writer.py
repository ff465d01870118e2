"""Tables out: CSV without a header, or .npy, written as they come and whole or not at all."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..common.atomic import replacing, require_output
from ..common.errors import InputError, Location, require_path

Chunks = Iterable[NDArray[Any]]


def require_table_output(
    path: Location, inputs: Iterable[Location] = (), *, also: str = ""
) -> None:
    """Refuse a name that `write_rows` cannot write, or that is one of `inputs`. Call it early.

    `also` ends the message, for a caller that writes other formats too.
    """
    require_output(require_path("the output", path), map(Path, inputs))
    if Path(path).suffix.lower() not in _WRITERS:
        raise InputError(f"cannot tell the format of {path}; end its name with .csv or .npy{also}")


def write_rows(path: Location, chunks: Chunks) -> None:
    """Write 2-D arrays of one type and width, one below the other. A masked value becomes NaN."""
    require_table_output(path)
    with replacing(Path(path)) as stream:
        _WRITERS[Path(path).suffix.lower()](stream, map(_filled, chunks))


def _filled(chunk: NDArray[Any]) -> NDArray[Any]:
    """A masked array is written as floating point even if it is whole: a later one may not be."""
    if np.ndim(chunk) != 2:
        raise InputError("write_rows takes a series of 2-D arrays; give one table as [table]")
    if isinstance(chunk, np.ma.MaskedArray):
        return np.where(chunk.mask, np.nan, chunk.data)
    return np.asarray(chunk)


def _write_csv(stream: BinaryIO, chunks: Chunks) -> None:
    for chunk in chunks:
        spell = "{0.real}{0.imag:+}j".format if chunk.dtype.kind == "c" else str
        stream.writelines(f"{','.join(map(spell, row.tolist()))}\n".encode() for row in chunk)


def _write_npy(stream: BinaryIO, chunks: Chunks) -> None:
    rows, first = 0, None
    for chunk in chunks:
        if first is None:
            first = chunk[:0].copy()
            np.save(stream, first)
        if chunk.shape[1:] != first.shape[1:]:
            raise ValueError(f"a chunk of shape {chunk.shape} follows rows of {first.shape[1:]}")
        stream.write(chunk.astype(first.dtype, casting="safe", copy=False).tobytes())
        rows += len(chunk)
    # NumPy pads a header so that the number of rows can grow in place.
    first = np.empty((0, 0)) if first is None else first
    header = np.lib.format.header_data_from_array_1_0(first)
    stream.seek(0)
    np.lib.format.write_array_header_1_0(stream, {**header, "shape": (rows, *first.shape[1:])})


_WRITERS = {".csv": _write_csv, ".npy": _write_npy}
