"""The columns of PN and code matrices: a rotating m-sequence XOR a mask for each block."""

from amaranth import Cat, Module, Signal
from amaranth.lib.wiring import Component, In, Out

from circsense.matrices.code import CodeMatrix

from ..parts.counter import counter
from ..parts.lfsr import Rotation, forward, seed_taps, unroll
from ..parts.logic import parity
from .entries import Entries


class CodeColumns(Component):
    """Gives a whole column at once, from a shift register that an LFSR feeds.

    Members:
        step: go to the next column.
        bits: the column, 1 for +1 and 0 for −1.
        last: this is the last column of the last block; the first follows it.
    """

    bipolar = True

    def __init__(self, matrix: CodeMatrix) -> None:
        self._matrix = matrix
        self.first = unroll(matrix.poly, [1] * matrix.m, matrix.rows)
        super().__init__({"step": In(1), "bits": Out(matrix.rows), "last": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        matrix = self._matrix
        m.submodules.rotation = rotation = Rotation(matrix.poly)
        m.d.comb += rotation.step.eq(self.step)
        sequence = rotation.state
        if matrix.rows > matrix.m:
            first = self.first[matrix.m :]
            tail = Signal(len(first), init=sum(bit << k for k, bit in enumerate(first)))
            with m.If(self.step & ~rotation.last):
                m.d.sync += tail.eq(Cat(sequence[-1], tail))
            sequence = Cat(sequence, tail)

        block = counter(m, "block", matrix.blocks, self.step & rotation.last)
        taps = seed_taps(matrix.mask, len(block.value), matrix.rows)
        parities = {tap: parity(block.value, tap) for tap in taps}
        mask = Cat(parities[tap] for tap in taps)
        m.d.comb += [
            self.bits.eq(mask ^ sequence & (~rotation.last).replicate(len(sequence))),
            self.last.eq(rotation.last & block.last),
        ]
        return m


class CodeEntries(Entries):
    """Gives a column's entries one at a time, as the XOR of two LFSRs: the PN and the mask."""

    def __init__(self, matrix: CodeMatrix) -> None:
        self._matrix = matrix
        super().__init__(matrix.rows)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        matrix = self._matrix
        row = counter(m, "row", matrix.rows, self.step)
        m.submodules.rotation = rotation = Rotation(matrix.poly)
        m.d.comb += rotation.step.eq(self.step & row.last & self.advance)
        sequences = [("pn", matrix.poly, rotation.address)]
        if matrix.blocks > 1:
            block = counter(m, "block", matrix.blocks, rotation.step & rotation.last)
            sequences.append(("mask", matrix.mask, block.value))

        bits = []
        for name, polynomial, seed in sequences:
            state = Signal(polynomial.bit_length() - 1, name=name, reset_less=True)
            with m.If(self.step):
                m.d.sync += state.eq(forward(polynomial, state))
            with m.Else():
                m.d.sync += state.eq(seed)
            bits.append(state[0])
        m.d.comb += [
            self.row.eq(row.value),
            self.negative.eq(~Cat(bits).xor()),
            self.last.eq(row.last),
        ]
        return m
