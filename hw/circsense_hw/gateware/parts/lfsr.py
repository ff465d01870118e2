"""Shift registers for the recurrence c[n] = ⊕ hₖ·c[n−k]. A state holds c[0], c[1], … from bit 0."""

import operator
from collections.abc import Sequence
from functools import reduce

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from .logic import parity


def unroll(polynomial: int, first: Sequence[int], length: int) -> list[int]:
    """Run the recurrence in Python, for reset values and wiring. Terms are bits or bit masks."""
    taps = [k for k in range(1, polynomial.bit_length()) if polynomial >> k & 1]
    terms = list(first)
    while len(terms) < length:
        terms.append(reduce(operator.xor, (terms[-k] for k in taps), 0))
    return terms[:length]


def seed_taps(polynomial: int, seed_bits: int, length: int) -> list[int]:
    """Return, for each term, a mask of the seed's low `seed_bits` bits that XOR to that term."""
    first = [1 << k if k < seed_bits else 0 for k in range(polynomial.bit_length() - 1)]
    return unroll(polynomial, first, length)


def forward(polynomial: int, state: Value) -> Value:
    """Return the state one term later."""
    return Cat(state[1:], parity(state[::-1], polynomial >> 1))


def backward(polynomial: int, state: Value) -> Value:
    """Return the state one term earlier."""
    return Cat(parity(state[::-1], polynomial), state[:-1])


def next_taps(polynomial: int, taps: Value) -> Value:
    """Step from one term's `seed_taps` to the next term's. This is a Galois LFSR."""
    order = len(taps)
    feedback = sum((polynomial >> (order - k) & 1) << k for k in range(order))
    return Cat(0, taps[:-1]) ^ Mux(taps[-1], feedback, 0)


def rotation_addresses(polynomial: int) -> list[int]:
    """List the addresses that `Rotation` goes through in a block."""
    order = polynomial.bit_length() - 1
    period = (1 << order) - 1
    bits = unroll(polynomial, [1] * order, period)
    return [sum(bits[(k - s) % period] << k for k in range(order)) for s in range(period)] + [0]


class Rotation(Component):
    """Steps through the 2^m columns of a block of a code matrix.

    Members:
        step: go to the next column.
        state: the first m bits of the m-sequence as rotated for this column.
        last: this is the block's last column, which has no m-sequence in it.
        address: `state`, or 0 in the last column. It takes each m-bit value once in a block.
    """

    def __init__(self, polynomial: int) -> None:
        self._polynomial = polynomial
        order = polynomial.bit_length() - 1
        super().__init__(
            {"step": In(1), "state": Out(order, init=(1 << order) - 1), "last": Out(1)}
            | {"address": Out(order)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        state: Signal = self.state
        with m.If(self.step):
            # The m-sequence's last rotation has the state 01…1. The state stays at all ones during
            # the extra column after it.
            m.d.sync += self.last.eq(state == state.init >> 1)
            with m.If(~self.last):
                m.d.sync += state.eq(backward(self._polynomial, state))
        m.d.comb += self.address.eq(Mux(self.last, 0, state))
        return m
