"""MATLAB's files: formats 4 to 7 through SciPy, and 7.3, which is HDF5, through h5py."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....common.arrays import Array
from ..source import Block, Source, library
from .octave import is_octave, read_octave
from .tables import Table, plane, read_variables

_HDF5 = b"\x89HDF"
_USER_BLOCK = 512  # MATLAB's own header, before the HDF5 file


def read_mat(source: Source) -> Iterator[Block]:
    with source.path.open("rb") as stream:
        start = stream.read(_USER_BLOCK + len(_HDF5))
    if is_octave(start):
        return read_octave(source)
    return _read_hdf5(source) if start[_USER_BLOCK:] == _HDF5 else _read_classic(source)


def _read_classic(source: Source) -> Iterator[Block]:
    from scipy.io import loadmat
    from scipy.sparse import issparse

    with source.path.open("rb") as stream, source.decoding("a MATLAB file"):
        arrays = {
            name: value
            for name, value in loadmat(stream).items()
            if isinstance(value, np.ndarray) or issparse(value)
            if value.dtype.kind in "biufc" and name[:2] != "__"
        }

    def load(name: str) -> Table:
        array = arrays[name]
        if issparse(array) and min(array.shape) > 1:
            by_rows = array.tocsr()
            return Table(array.shape, lambda rows, columns: by_rows[rows, columns].toarray())
        return Table.of(array.toarray() if issparse(array) else array)

    yield from read_variables(source, {name: array.shape for name, array in arrays.items()}, load)


def _read_hdf5(source: Source) -> Iterator[Block]:
    h5py = library("h5py", source)
    with source.path.open("rb") as stream, source.decoding("a MATLAB file"):
        with h5py.File(stream) as file:
            # Links and external storage lead to other files.
            own = [name for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink)]
            arrays = {
                name: file[name]
                for name in own
                if isinstance(file[name], h5py.Dataset) and _is_plain(file[name])
            }
            shapes = {name: array.shape[::-1] for name, array in arrays.items()}
            yield from read_variables(source, shapes, lambda name: _transposed(arrays[name]))


def _is_plain(dataset: Any) -> bool:
    is_text = dataset.attrs.get("MATLAB_class") in (b"char", "char")
    special = is_text or "MATLAB_empty" in dataset.attrs or "MATLAB_object_decode" in dataset.attrs
    elsewhere = dataset.external or dataset.is_virtual
    return dataset.dtype.kind in "biufV" and not special and not elsewhere


def _transposed(dataset: Any) -> Table:
    """MATLAB stores columns first, so HDF5 has the axes in reverse."""
    shape = dataset.shape[::-1]

    def part(rows: slice, columns: slice) -> Array:
        wanted = iter((rows, columns))
        index = [next(wanted) if size != 1 else 0 for size in shape]
        values = np.asarray(dataset[tuple(index[::-1])]).T
        return values if plane(shape)[1] > 1 else values.reshape(-1, 1)

    return Table(shape, part)
