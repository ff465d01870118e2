"""Stepping through the polynomials of a DeVore matrix by finite differences, with no multiplier.

A polynomial's coefficients are the base-p digits of its number. Counting up adds 1 modulo p to each
digit up to the one that stops the carry. So Q always changes by one of a few fixed polynomials: by
1 if there is no carry, by 1 + x if there is one, and so on.
"""

from amaranth import Cat, Const, Module, ResetInserter, Value
from amaranth.lib.wiring import Component, In, Out

from circsense.algebra import fields
from circsense.design.words import index_bits
from circsense.matrices.cyclic_devore import CyclicDevore

from ..parts.counter import Counter, counter


def _digit_count(largest: int, p: int) -> int:
    return next(count for count in range(1, 65) if largest < p**count)


def _odometer(m: Module, digits: list[Counter], step: Value) -> list[Value]:
    """Chain counters as the digits of a number. Return the carry into each, and out of the last."""
    carries = [Const(1, 1)]
    for digit in digits:
        m.d.comb += digit.step.eq(step & carries[-1])
        carries.append(carries[-1] & digit.last)
    return carries


class Walk(Component):
    """Says which difference leads from this polynomial to the next.

    Members:
        step: go to the next polynomial.
        select: one-hot; the entry of `differences` that the next step adds.

    Attributes:
        first: Q(x) for each x, at the start.
        differences: each possible change of Q(x), for each x.
    """

    def __init__(self, first: list[int], differences: list[list[int]], **members: object) -> None:
        self.first, self.differences = first, differences
        super().__init__({"step": In(1), "select": Out(len(differences)), **members})


class PolynomialWalk(Walk):
    """Steps through the first `count` polynomials over GF(q), in order."""

    def __init__(self, q: int, count: int) -> None:
        self._p, exponent = fields.PRIME_POWERS[q]
        add, multiply = (table.tolist() for table in fields.tables(q))
        # Digit k counts the multiples of α^(k mod exponent) · x^(k div exponent).
        total, powers, differences = [0] * q, [1] * q, []
        for k in range(_digit_count(count - 1, self._p)):
            if k and k % exponent == 0:
                powers = [multiply[power][x] for x, power in enumerate(powers)]
            scale = multiply[self._p ** (k % exponent)]
            total = [add[so_far][scale[power]] for so_far, power in zip(total, powers, strict=True)]
            differences.append(total)
        super().__init__([0] * q, differences)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # The top digit never carries within a frame, so it needs no counter.
        digits = [Counter(self._p) for _ in self.differences[1:]]
        for k, digit in enumerate(digits):
            m.submodules[f"digit{k}"] = digit
        carries = _odometer(m, digits, self.step)
        stops = [carries[k] & ~digit.last for k, digit in enumerate(digits)]
        m.d.comb += self.select.eq(Cat(*stops, carries[-1]))
        return m


class CyclicWalk(Walk):
    """Steps through Q_k + b modulo p, for the columns b·ℓ + k of a cyclic DeVore matrix.

    Its digits count k + 1 in base p, and are the coefficients of Q_k. If the highest nonzero digit
    is in place t, it multiplies x^(t+2). A digit in a lower place i multiplies x^(i+1).

    Members, besides those of `Walk`:
        turn: k = ℓ − 1, so the next step rotates the matrix by one row.
        offset, group: b mod p and b div p.
    """

    def __init__(self, matrix: CyclicDevore) -> None:
        self._p = p = matrix.q
        self._places = _digit_count(min(matrix.classes, matrix.columns), p)

        def values(*powers: int) -> list[int]:
            return [sum(x**power for power in powers) % p for x in range(p)]

        # There are three cases for the digit c that stops the carry: it is the highest nonzero
        # digit, it is below that digit, or it becomes the highest. The last difference starts the
        # next block. `elaborate` lists its conditions in the same order.
        differences = []
        for c in range(self._places):
            differences.append(values(*range(1, c + 1), c + 2))
            if c + 1 < self._places:
                differences.append(values(*range(1, c + 2)))
            if c:
                differences.append(values(*range(1, c), c + 1, c + 2))
        differences.append(values(*range(1, self._places), self._places + 1, 2, 0))
        place = Out(index_bits(p))
        super().__init__(values(2), differences, turn=Out(1), offset=place, group=place)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        digits = [Counter(self._p, start=int(k == 0)) for k in range(self._places)]
        turned = self.step & self.turn
        for k, digit in enumerate(digits):
            m.submodules[f"digit{k}"] = ResetInserter(turned)(digit)
        carries = _odometer(m, digits, self.step)
        conditions = []
        for c, digit in enumerate(digits):
            stop = carries[c] & ~digit.last
            higher = [above.value for above in digits[c + 1 :]]
            top = stop & ~Cat(higher).any() if higher else stop
            conditions.append(top & digit.value.any() if c else top)
            if higher:
                conditions.append(stop & ~top)
            if c:
                conditions.append(top & ~digit.value.any())  # the degree rises
        offset = counter(m, "offset", self._p, turned)
        group = counter(m, "group", self._p, turned & offset.last)
        m.d.comb += [
            self.select.eq(Cat(*conditions, self.turn)),
            self.turn.eq(carries[-1]),
            self.offset.eq(offset.value),
            self.group.eq(group.value),
        ]
        return m
