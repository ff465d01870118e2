"""`Entries`, the interface of the generators that the `serial` engine uses."""

from amaranth.lib.wiring import Component, In, Out

from circsense.design.words import index_bits


class Entries(Component):
    """Gives a matrix's nonzeros one at a time, column by column.

    The steps of a column must be consecutive, with at least one clock between two columns.

    Members:
        step: go to the next nonzero.
        row, negative: its row, and whether it is −1.
        present: it really is a nonzero. A ROM pads its shorter columns with zeros.
        last: it is its column's last.
        advance: the next column follows this one. While it is low the column is repeated.
    """

    def __init__(self, rows: int) -> None:
        members = {"step": In(1), "advance": In(1, init=1), "row": Out(index_bits(rows))}
        members |= {"negative": Out(1), "present": Out(1, init=1), "last": Out(1)}
        super().__init__(members)
