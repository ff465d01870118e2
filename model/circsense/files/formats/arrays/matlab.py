"""MATLAB's files: formats 4 to 7 through SciPy, and 7.3, which is HDF5, through h5py.

Arrays inside structs and cell arrays are found too, under the names that MATLAB would use for them:
rec.ecg, runs(2).ecg, c{1}.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....common.arrays import Array
from ..source import Block, Source, library
from ..text.delimited import read_text
from .octave import OCTAVE_START, read_octave
from .tables import Table, plane, read_variables

_HDF5 = b"\x89HDF"
_SAVED_AS_ASCII = re.compile(rb"\s*-?\d\.\d+e[-+]\d+\s")  # by `save -ascii`
_USER_BLOCK = 512  # MATLAB's own header, before the HDF5 file
_MAX_DEPTH = 8  # of structs within structs
_MAX_MEMBERS = 10_000  # an HDF5 file's references may form a cycle


def read_mat(source: Source) -> Iterator[Block]:
    head = source.input.head()
    if OCTAVE_START.match(head):
        return read_octave(source)
    if _SAVED_AS_ASCII.match(head):
        return read_text(source)
    if head.startswith((_HDF5, b"Octave-1-")):
        raise source.error("it is plain HDF5 or Octave's binary format; save it with `save -v7`")
    return _read_hdf5(source) if head.startswith(_HDF5, _USER_BLOCK) else _read_classic(source)


def _read_classic(source: Source) -> Iterator[Block]:
    from scipy.io import loadmat
    from scipy.io.matlab import MatlabOpaque
    from scipy.sparse import issparse

    arrays: dict[str, Any] = {}
    unread: list[str] = []

    def collect(name: str, value: Any, depth: int) -> None:
        if isinstance(value, MatlabOpaque):
            unread.append("a table or another object")
        elif not (isinstance(value, np.ndarray) or issparse(value)):
            return
        elif value.dtype.kind in "biufc":
            arrays[name] = value
        elif value.dtype.hasobject and depth < _MAX_DEPTH:
            for k, item in enumerate(value.ravel(order="F"), 1):
                for field in value.dtype.names or ():
                    collect(_field_name(name, field, k, value.size), item[field], depth + 1)
                if not value.dtype.names:
                    collect(f"{name}{{{k}}}", item, depth + 1)

    def load(name: str) -> Table:
        array = arrays[name]
        if issparse(array) and min(array.shape) > 1:
            by_rows = array.tocsr()
            return Table(array.shape, lambda rows, columns: by_rows[rows, columns].toarray())
        return Table.of(array.toarray() if issparse(array) else array)

    with source.open_seekable() as stream, source.decoding("a MATLAB file"):
        for name, value in loadmat(stream).items():
            if not name.startswith("__"):
                collect(name, value, 0)
    shapes = {name: array.shape for name, array in arrays.items()}
    yield from read_variables(source, shapes, load, unread)


def _field_name(struct: str, field: str, element: int, elements: int) -> str:
    return f"{struct}({element}).{field}" if elements > 1 else f"{struct}.{field}"


def _read_hdf5(source: Source) -> Iterator[Block]:
    h5py = library("h5py", source)
    with source.open_seekable() as stream, source.decoding("a MATLAB file"):
        with h5py.File(stream) as file:
            found = _Hdf5Arrays(h5py, file)
            shapes = {name: array.shape[::-1] for name, array in found.arrays.items()}
            yield from read_variables(
                source, shapes, lambda name: _transposed(found.arrays[name]), found.unread
            )


class _Hdf5Arrays:
    """Finds the numeric arrays of a MATLAB 7.3 file.

    A struct is a group. A cell array is a dataset of references to its members, and so is each
    field of an array of structs.
    """

    def __init__(self, h5py: Any, file: Any) -> None:
        self.arrays: dict[str, Any] = {}
        self.unread: list[str] = []
        self._h5py, self._file, self._visited = h5py, file, 0
        for name, member in self._members(file):
            self._collect(name, member, 0)

    def _members(self, group: Any) -> Iterator[tuple[str, Any]]:
        """Yield a group's own members. A link could lead to another file, and is not followed."""
        for name in group:
            is_own = isinstance(group.get(name, getlink=True), self._h5py.HardLink)
            if is_own and not name.startswith("#"):  # MATLAB keeps its bookkeeping under #refs#
                yield name, group[name]

    def _collect(self, name: str, node: Any, depth: int) -> None:
        self._visited += 1
        kind = node.attrs.get("MATLAB_class", "")
        kind = kind.decode() if isinstance(kind, bytes) else kind
        if depth > _MAX_DEPTH or kind in ("char", "string") or "MATLAB_empty" in node.attrs:
            return
        if "MATLAB_object_decode" in node.attrs or "MATLAB_sparse" in node.attrs:
            self.unread.append(f"{name!r}, a {'sparse array' if kind == 'double' else kind}")
        elif isinstance(node, self._h5py.Group):
            for field, member in self._members(node):
                if self._is_references(member) and "MATLAB_class" not in member.attrs:
                    for k, item in self._targets(member):
                        self._collect(_field_name(name, field, k, member.size), item, depth + 1)
                else:
                    self._collect(f"{name}.{field}", member, depth + 1)
        elif self._is_references(node):
            for k, item in self._targets(node):
                self._collect(f"{name}{{{k}}}", item, depth + 1)
        elif node.dtype.kind in "biufcV" and not (node.external or node.is_virtual):
            self.arrays[name] = node

    def _is_references(self, node: Any) -> bool:
        return isinstance(node, self._h5py.Dataset) and bool(self._h5py.check_ref_dtype(node.dtype))

    def _targets(self, references: Any) -> Iterator[tuple[int, Any]]:
        for k, reference in enumerate(np.ravel(references[()]), 1):
            if reference and self._visited < _MAX_MEMBERS:
                yield k, self._file[reference]


def _transposed(dataset: Any) -> Table:
    """Present a dataset with MATLAB's axes. MATLAB stores columns first, so HDF5 reverses them."""
    shape = dataset.shape[::-1]

    def part(rows: slice, columns: slice) -> Array:
        wanted = iter((rows, columns))
        index = [next(wanted) if size != 1 else 0 for size in shape]
        values = np.asarray(dataset[tuple(index[::-1])]).T
        if values.dtype.names == ("real", "imag"):
            values = values["real"].astype(float) + 1j * values["imag"].astype(float)
        return values if plane(shape)[1] > 1 else values.reshape(-1, 1)

    return Table(shape, part)
