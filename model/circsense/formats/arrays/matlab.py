"""MATLAB's files."""

from collections.abc import Iterator

import numpy as np

from ..source import Block, Source
from .tables import Table, read_variables


def read_mat(source: Source) -> Iterator[Block]:
    from scipy.io import loadmat

    with source.path.open("rb") as stream, source.decoding("a MATLAB file"):
        arrays = {
            name: value
            for name, value in loadmat(stream).items()
            if isinstance(value, np.ndarray) and value.dtype.kind in "biufc" and name[:2] != "__"
        }
    shapes = {name: array.shape for name, array in arrays.items()}
    yield from read_variables(source, shapes, lambda name: Table.of(arrays[name]))
