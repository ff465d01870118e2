"""What a generator of single entries has to provide."""

from amaranth.lib.wiring import Component, In, Out

from circsense.design.words import index_bits


class Entries(Component):
    """Gives a matrix's nonzeros one at a time, column by column.

    The steps of a column must be consecutive, with at least one clock between two columns.

    Members:
        step: go to the next nonzero.
        row, negative: its row, and whether it is −1.
        last: it is its column's last.
    """

    def __init__(self, rows: int) -> None:
        super().__init__(
            {"step": In(1), "row": Out(index_bits(rows)), "negative": Out(1), "last": Out(1)}
        )
