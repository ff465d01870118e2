"""NumPy's files, streamed. Nothing is ever unpickled."""

import io
import math
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import IO, Any

import numpy as np

from ....common.arrays import Array
from ....common.atomic import temporary_copy
from ..source import BLOCK, Block, Source
from .tables import Shape, Table, plane, read_table, read_variables


def read_npy(source: Source) -> Iterator[Block]:
    with source.open_seekable() as stream, source.decoding("a .npy file"):
        yield from read_table(source, _table(source, stream))


def read_npz(source: Source) -> Iterator[Block]:
    with source.open_seekable() as file, source.decoding("a .npz file"), ExitStack() as stack:
        archive = stack.enter_context(zipfile.ZipFile(file))
        shapes, unread = {}, []
        for member in archive.namelist():
            with archive.open(member) as stream:
                shape, _, dtype = _header(stream)
            if dtype.hasobject:
                unread.append(f"{member.removesuffix('.npy')!r}, a pickled object")
            elif dtype.kind in "biufcV":
                shapes[member.removesuffix(".npy")] = shape

        def load(name: str) -> Table:
            with archive.open(f"{name}.npy") as stream:  # a compressed member cannot seek back
                copy = stack.enter_context(temporary_copy(iter(partial(stream.read, BLOCK), b"")))
            return _table(source, stack.enter_context(copy.open("rb")))

        yield from read_variables(source, shapes, load, unread)


def _header(stream: IO[bytes]) -> tuple[Shape, bool, np.dtype[Any]]:
    if np.lib.format.read_magic(stream) == (1, 0):
        return np.lib.format.read_array_header_1_0(stream)
    return np.lib.format.read_array_header_2_0(stream)


def _table(source: Source, stream: IO[bytes]) -> Table:
    """Check a .npy file's header against its size, and give a table that reads it in parts."""
    shape, fortran, dtype = _header(stream)
    if dtype.hasobject:
        raise source.error("it holds pickled objects, which are never loaded; save plain numbers")
    origin = stream.tell()
    excess = stream.seek(0, io.SEEK_END) - origin - math.prod(shape) * dtype.itemsize
    if excess < 0:
        raise source.error(f"it is cut short of the shape {shape} in its header; save it again")
    if excess:
        raise source.error("more data follows its array; save everything as one array")
    # The file is a series of lines of `pitch` values: rows, or columns in Fortran order.
    pitch = plane(shape)[0 if fortran else 1]

    def run(start: int, count: int) -> Array:
        stream.seek(origin + start * dtype.itemsize)
        return np.frombuffer(stream.read(count * dtype.itemsize), dtype)

    def stored(outer: slice, inner: slice) -> Array:
        lines, within = range(outer.stop)[outer], range(inner.stop)[inner]
        if pitch <= max(len(lines), len(within)):
            return run(lines.start * pitch, len(lines) * pitch).reshape(-1, pitch)[:, inner]
        return np.stack([run(line * pitch + within.start, len(within)) for line in lines])

    def part(rows: slice, columns: slice) -> Array:
        if dtype.names:
            records = run(rows.start, rows.stop - rows.start)
            return np.column_stack([records[name] for name in dtype.names[columns]])
        return stored(columns, rows).T if fortran else stored(rows, columns)

    return Table(shape, part, dtype.names or ())
