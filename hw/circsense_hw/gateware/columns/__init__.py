"""Generators that make a matrix's entries in hardware, column by column. Only that of a matrix
file stores them.

Each starts at column 0 after a reset; an engine resets it again at the end of every frame.
"""

from amaranth.lib.wiring import Component

from circsense import Matrix
from circsense.matrices.code import CodeMatrix
from circsense.matrices.graph import GraphMatrix
from circsense.matrices.table import TableMatrix

from .codes import CodeColumns, CodeEntries
from .entries import Entries
from .graphs import CyclicColumns, GraphEntries
from .stored import StoredEntries


def whole_columns(matrix: Matrix) -> Component:
    """A column a step: `bits` is 1 where the entry is 1. The rest are −1 if `bipolar`, else 0.

    The attribute `first` lists the bits of column 0.
    """
    if isinstance(matrix, CodeMatrix):
        return CodeColumns(matrix)
    assert isinstance(matrix, GraphMatrix)
    return CyclicColumns(matrix)


def single_entries(matrix: Matrix) -> Entries:
    if isinstance(matrix, CodeMatrix):
        return CodeEntries(matrix)
    if isinstance(matrix, TableMatrix):
        return StoredEntries(matrix)
    assert isinstance(matrix, GraphMatrix)
    return GraphEntries(matrix)
