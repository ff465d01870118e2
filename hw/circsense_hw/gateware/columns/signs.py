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
    """The columns of the q × q Walsh-Hadamard matrix, with the members of `CodeColumns`."""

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
    """The generator of the signs that each polynomial goes through, and how many there are."""
    if isinstance(matrix, TernaryHadamard):
        return HadamardColumns(matrix.q), matrix.q
    if isinstance(matrix, TernaryBch):
        return CodeColumns(matrix.code), matrix.code.columns
    return None, 1
