"""The columns of the DeVore families: one nonzero for each x, at Q(x) in its group of q rows."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data
from amaranth.lib.wiring import Component, In, Out

from circsense.algebra.fields import PRIME_POWERS
from circsense.design.words import index_bits
from circsense.matrices.cyclic_devore import CyclicDevore
from circsense.matrices.graph import GraphMatrix

from ..parts.counter import counter
from ..parts.logic import delayed, lookup, named, one_hot_select, times
from .entries import Entries
from .signs import sign_columns
from .walks import CyclicWalk, PolynomialWalk, Walk


class _Polynomials:
    """Adds to a module the generators that step through a matrix's polynomials and signs.

    Attributes:
        moves: the next column has another polynomial. In a ternary matrix, several columns in a row
            have the same polynomial and differ only in their signs.
        negative: for each x, whether this column's nonzero is −1.
    """

    def __init__(self, m: Module, matrix: GraphMatrix, next_column: Value) -> None:
        self.p, self.exponent = PRIME_POWERS[matrix.q]
        signs, copies = sign_columns(matrix)
        self.moves, self.negative = Const(1, 1), Const(0, matrix.q)
        if signs is not None:
            m.submodules.signs = signs
            m.d.comb += signs.step.eq(next_column)
            self.moves, self.negative = signs.last, ~signs.bits
        self.walk: Walk = (
            CyclicWalk(matrix)
            if isinstance(matrix, CyclicDevore)
            else PolynomialWalk(matrix.q, -(-matrix.columns // copies))
        )
        m.submodules.walk = self.walk
        m.d.comb += self.walk.step.eq(next_column & self.moves)

    def digit(self, element: int, k: int) -> int:
        return int(element // self.p**k % self.p)

    def number(self, digits: list[Value]) -> Value:
        """Return a field element as an integer, given its base-p digits."""
        if self.p == 2:
            return Cat(digits)
        return sum((times(digit, self.p**k) for k, digit in enumerate(digits) if k), digits[0])


class GraphLanes(Component):
    """Gives all q nonzeros of a column at once, from a register for each value Q(x).

    Members:
        step: go to the next column.
        values: Q(x) for each x; for the cyclic family (Q_k(x) + b) mod p.
        negative: for each x, whether the nonzero is −1.
        turn, offset, group: for the cyclic family only, as in `CyclicWalk`.
    """

    def __init__(self, matrix: GraphMatrix) -> None:
        self._matrix = matrix
        width = index_bits(matrix.q)
        members = {
            "step": In(1),
            "values": Out(data.ArrayLayout(width, matrix.q)),
            "negative": Out(matrix.q),
        }
        if isinstance(matrix, CyclicDevore):
            members |= {"turn": Out(1), "offset": Out(width), "group": Out(width)}
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        source = _Polynomials(m, self._matrix, self.step)
        walk, p = source.walk, source.p
        for x, value in enumerate(self.values):
            digits = []
            for k in range(source.exponent):
                digit = Signal(range(p), init=source.digit(walk.first[x], k), name=f"at{x}_{k}")
                changes = (source.digit(difference[x], k) for difference in walk.differences)
                sums = (
                    lookup([(v + change) % p for v in range(p)], digit, len(digit))
                    for change in changes
                )
                with m.If(walk.step):
                    m.d.sync += digit.eq(one_hot_select(walk.select, sums))
                digits.append(digit)
            m.d.comb += value.eq(source.number(digits))
        m.d.comb += self.negative.eq(source.negative)
        if isinstance(walk, CyclicWalk):
            m.d.comb += [
                self.turn.eq(walk.turn),
                self.offset.eq(walk.offset),
                self.group.eq(walk.group),
            ]
        return m


class CyclicColumns(Component):
    """Gives all p² entries of a cyclic DeVore column at once; see `whole_columns`.

    It rotates the p values of Q, which have a few bits each. Rotating the accumulators instead
    would cost a multiplexer on every bit of every sum.
    """

    bipolar = False

    def __init__(self, matrix: GraphMatrix) -> None:
        self._matrix = matrix
        p = matrix.q
        self.first = [int(y == x * x % p) for x in range(p) for y in range(p)]
        super().__init__({"step": In(1), "bits": Out(matrix.rows)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        p = self._matrix.q
        m.submodules.lanes = lanes = GraphLanes(self._matrix)
        m.d.comb += lanes.step.eq(self.step)
        width, values = len(lanes.group), lanes.values.as_value()
        for k, bit in enumerate(lanes.group):
            values = named(m, Mux(bit, values.rotate_left(width << k), values), f"rotated{k}")
        places = (values.word_select(g, width) == y for g in range(p) for y in range(p))
        ones = named(m, Cat(places), "ones")
        # A value below the offset has wrapped round modulo p: it belongs to the next group.
        wrapped = named(m, lookup([(1 << b) - 1 for b in range(p)], lanes.offset, p), "wrapped")
        moved = wrapped.replicate(p)
        m.d.comb += self.bits.eq(ones & ~moved | ones.rotate_left(p) & moved)
        return m


class GraphEntries(Entries):
    """Gives Q(x) for one x at a time. The q values circulate past one modular adder."""

    def __init__(self, matrix: GraphMatrix) -> None:
        self._matrix = matrix
        super().__init__(matrix.rows)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        q = self._matrix.q
        x = counter(m, "x", q, self.step)
        source = _Polynomials(m, self._matrix, self.step & x.last & self.advance)
        walk, p = source.walk, source.p
        width, digits = index_bits(p), []
        for k in range(source.exponent):
            first = sum(source.digit(value, k) << n * width for n, value in enumerate(walk.first))
            ring = Signal(q * width, init=first, name=f"ring{k}")
            changes = (
                lookup([source.digit(value, k) for value in difference], x.value, width)
                for difference in walk.differences
            )
            change = Mux(source.moves & self.advance, one_hot_select(walk.select, changes), 0)
            with m.If(self.step):
                m.d.sync += ring.eq(Cat(ring[width:], _add_modulo(ring[:width], change, p)))
            digits.append(ring[:width])
        value = source.number(digits)
        cyclic = isinstance(walk, CyclicWalk)
        start = self._rotated_group(m, walk, value) if cyclic else times(x.value, q)
        m.d.comb += [
            self.row.eq(start + value),
            self.negative.eq((source.negative >> x.value)[0]),
            self.last.eq(x.last),
        ]
        return m

    def _rotated_group(self, m: Module, walk: Walk, value: Value) -> Value:
        """Return the first row of the group that holds this nonzero of a cyclic matrix."""
        p = self._matrix.q
        own = Signal.like(self.row, name="own_group")
        following = Signal(own.shape(), init=p)
        # Every p turns the matrix has moved by a whole group: skip one, between two columns.
        skip = delayed(m, walk.step & walk.turn & (walk.offset == p - 1), "skip", reset=True)
        with m.If(self.step | skip):
            m.d.sync += own.eq(following)
            m.d.sync += following.eq(Mux(following == p * p - p, 0, following + p))
        # A value below the offset has wrapped round modulo p: it belongs to the next group.
        return Mux(value < walk.offset, following, own)


def _add_modulo(a: Value, b: Value, p: int) -> Value:
    """Return (a + b) mod p, for a sum below 2p."""
    total = a + b
    reduced = total - p
    return Mux(reduced[-1], total, reduced)[: index_bits(p)]
