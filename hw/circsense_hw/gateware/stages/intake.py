"""The input register, and scrambling."""

from amaranth import Module, Mux, Shape, Signal, signed
from amaranth.lib.wiring import Component, In, Out

from circsense.algebra.lfsr import SCRAMBLE_POLYNOMIAL, SCRAMBLE_SEED

from ..parts.lfsr import forward
from ..parts.logic import held


class Intake(Component):
    """Holds each sample, negated where scrambling says, until the next is taken.

    Members:
        take, last: from `Flow`.
        i: the sample on offer.
        o: the sample last taken. Scrambling widens it by a bit, for the most negative value.
    """

    def __init__(self, shape: Shape, *, scramble: bool) -> None:
        self._scramble = scramble
        wider = signed(shape.width + 1) if scramble else shape
        super().__init__({"take": In(1), "last": In(1), "i": In(shape), "o": Out(wider)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sample = self.i
        if self._scramble:
            signs = Signal(SCRAMBLE_POLYNOMIAL.bit_length() - 1, init=SCRAMBLE_SEED)
            with m.If(self.take):
                m.d.sync += signs.eq(
                    Mux(self.last, SCRAMBLE_SEED, forward(SCRAMBLE_POLYNOMIAL, signs))
                )
            # −x is ~(x − 1). Inverting after the carry chain, not before it, saves a LUT a bit.
            minus_one = signs[0].as_signed()
            sample = (sample + minus_one) ^ minus_one
        m.d.comb += self.o.eq(held(m, sample[: len(self.o)], self.take, "sample"))
        return m
