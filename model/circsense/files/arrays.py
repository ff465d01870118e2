"""NumPy and MATLAB files. NumPy's are streamed; nothing is ever unpickled."""

import io
import math
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np

from ..common.errors import InputError
from .source import BLOCK, Block, Source

Shape = tuple[int, ...]


def read_npy(source: Source) -> Iterator[Block]:
    with source.path.open("rb") as stream, _decoding(source, ".npy"):
        yield from _array(source, stream, *_header(stream))


def read_npz(source: Source) -> Iterator[Block]:
    with (
        source.path.open("rb") as file,
        _decoding(source, ".npz"),
        zipfile.ZipFile(file) as archive,
    ):
        shapes = {}
        for member in archive.namelist():
            with archive.open(member) as stream:
                shape, _, dtype = _header(stream)
            if dtype.kind in "biufcV":
                shapes[member.removesuffix(".npy")] = shape
        name, source = _variable(source, shapes)
        with archive.open(f"{name}.npy") as stream:
            yield from _array(source, stream, *_header(stream))


def read_mat(source: Source) -> Iterator[Block]:
    from scipy.io import loadmat, matlab

    with source.path.open("rb") as stream, _decoding(source, "MATLAB"):
        if matlab.matfile_version(stream)[0] == 2:
            raise source.error("MATLAB's format 7.3 is not read; save it with the option -v7")
        arrays = {
            name: value
            for name, value in loadmat(stream).items()
            if isinstance(value, np.ndarray) and value.dtype.kind in "biufc" and name[:2] != "__"
        }
    name, source = _variable(source, {name: array.shape for name, array in arrays.items()})
    array = arrays[name]
    yield from _array(source, io.BytesIO(array.tobytes()), array.shape, False, array.dtype)


@contextmanager
def _decoding(source: Source, kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, Warning):
        raise
    except Exception:  # on damaged bytes the libraries raise errors of a dozen types
        raise source.error(
            f"it is damaged, cut short or not a {kind} file; save it again"
        ) from None


def _header(stream: IO[bytes]) -> tuple[Shape, bool, np.dtype[Any]]:
    if np.lib.format.read_magic(stream) == (1, 0):
        return np.lib.format.read_array_header_1_0(stream)
    return np.lib.format.read_array_header_2_0(stream)


def _variable(source: Source, shapes: Mapping[str, Shape]) -> tuple[str, Source]:
    """The variable that the channel, NAME or NAME:COLUMN, picks; and the source of its column."""
    # A scalar beside an array is a note, such as the sampling rate.
    names = [name for name, shape in shapes.items() if math.prod(shape) > 1] or list(shapes)
    if not names:
        raise source.error("it has no numeric array; save the signal as a plain variable")
    if len(names) == 1 and str(source.channel).isdecimal():
        return names[0], source
    variable, column = source.channel, None
    if isinstance(variable, str) and ":" in variable and variable not in names:
        variable, column = variable.rsplit(":", 1)
    name = names[replace(source, channel=variable).pick([[name] for name in names], "variable")]
    return name, replace(source, channel=column, variable=name)


def _array(
    source: Source, stream: IO[bytes], shape: Shape, fortran: bool, dtype: np.dtype[Any]
) -> Iterator[Block]:
    if dtype.hasobject:
        raise source.error("it holds pickled objects, which are never loaded; save plain numbers")
    sizes = [size for size in shape if size != 1]
    if len(sizes) > (1 if dtype.names else 2):
        raise source.error(f"its shape is {shape}; save a vector or a table")
    if not all(sizes):
        return
    rows, width = (*sizes, 1, 1)[:2]
    names = [[name] for name in dtype.names] if dtype.names else [[]] * width
    hint = f"; write it as {source.variable}:0" if source.variable else ""
    columns = source.columns(names, hint)
    taken = columns.stop - columns.start
    if taken == 1 and width > rows:
        source.warn(f"reading a column of only {rows} values; if channels are rows, transpose it")

    def take(count: int) -> np.ndarray:
        data = stream.read(count * dtype.itemsize)
        if len(data) < count * dtype.itemsize:
            raise source.error(f"it is cut short of the shape {shape} in its header; save it again")
        return np.frombuffer(data, dtype)

    def place(start: int, at: int) -> str:
        row, column = divmod(at, taken)
        index = f"{start + row}" if width == 1 else f"[{start + row}, {columns.start + column}]"
        return f"index {index} (counted from 0)"

    if fortran and width > 1 and taken > 1:
        yield Block(take(rows * width).reshape(width, rows).T.ravel(), partial(place, 0))
    elif fortran and width > 1:
        # The other columns are read too: only that shows whether the file is whole.
        for column in range(width):
            for start in range(0, rows, BLOCK):
                values = take(min(BLOCK, rows - start))
                if column == columns.start:
                    yield Block(values, partial(place, start))
    else:
        step = max(1, BLOCK // width)
        for start in range(0, rows, step):
            table = take(min(step, rows - start) * width).reshape(-1, width)
            if dtype.names:
                table = np.hstack([table[name] for name in dtype.names[columns]])
            yield Block(
                (table if dtype.names else table[:, columns]).ravel(), partial(place, start)
            )
    if stream.read(1):
        raise source.error("more data follows its array; save everything as one array")
