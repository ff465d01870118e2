"""The signs of the ternary families."""

from amaranth import Cat, Module
from amaranth.lib.wiring import Component, In, Out

from circsense.matrices.graph import GraphMatrix
from circsense.matrices.ternary_bch import TernaryBch
from circsense.matrices.ternary_hadamard import TernaryHadamard

from ..parts.counter import counter
from ..parts.logic import parity
from .codes import CodeColumns


class HadamardColumns(Component):
    """Gives the columns of the q × q Walsh-Hadamard matrix. Its members are `CodeColumns`'s."""

    def __init__(self, q: int) -> None:
        super().__init__({"step": In(1), "bits": Out(q), "last": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        q = len(self.bits)
        column = counter(m, "column", q, self.step)
        m.d.comb += [
            self.bits.eq(~Cat(parity(column.value, x) for x in range(q))),
            self.last.eq(column.last),
        ]
        return m


def sign_columns(matrix: GraphMatrix) -> tuple[Component | None, int]:
    """Return the generator of a matrix's signs (None if it has none), and its number of columns."""
    if isinstance(matrix, TernaryHadamard):
        return HadamardColumns(matrix.q), matrix.q
    if isinstance(matrix, TernaryBch):
        return CodeColumns(matrix.code), matrix.code.columns
    return None, 1
