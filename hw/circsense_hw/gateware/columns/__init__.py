"""Generators that make a matrix's entries in hardware, column by column.

They compute the entries, except that a matrix file is read from a ROM. Each starts at column 0
after a reset, and its engine resets it again at the end of every frame.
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
    """Return a generator that gives a whole column at once.

    Members:
        step: go to the next column.
        bits: 1 in each row whose entry is 1.

    Attributes:
        bipolar: whether the other entries are −1. If not, they are 0.
        first: the bits of column 0, as a list.
    """
    if isinstance(matrix, CodeMatrix):
        return CodeColumns(matrix)
    assert isinstance(matrix, GraphMatrix)
    return CyclicColumns(matrix)


def single_entries(matrix: Matrix) -> Entries:
    """Return a generator that gives one nonzero at a time."""
    if isinstance(matrix, CodeMatrix):
        return CodeEntries(matrix)
    if isinstance(matrix, TableMatrix):
        return StoredEntries(matrix)
    assert isinstance(matrix, GraphMatrix)
    return GraphEntries(matrix)
