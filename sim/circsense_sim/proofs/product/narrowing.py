"""What narrowing must make of exact sums, as questions whether it can do otherwise."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce

from circsense import Design
from circsense.design.words import value_range

from ..symbolic.bits import Bit, or_, xor
from ..symbolic.forms import Form, Number
from ..symbolic.context import EvalContext
from .fields import Bits, Fields
from .query import Query, constant


class Narrowing:
    """`sums` has those of the words that were `seen`, or of every row if it is adaptive."""

    def __init__(self, design: Design, sums: Sequence[Number], seen: Fields) -> None:
        self._design, self._sums, self._seen = design, sums, seen
        self._width = max(design.exact_bits + 2, design.output_bits + 1, 8, *map(len, seen.words))

    def whole(self, *, exact: bool = False) -> Query:
        query = Query(exact=exact)
        shift = self._check_shifts(query) if self._design.adaptive else ""
        for row in range(len(self._seen.words)):
            self._check_word(query, row, shift)
        return query

    def pieces(self) -> Iterator[Query]:
        """Small questions that together are enough: the shift, and each word for any shift."""
        design, marks, width = self._design, self._seen.marks, self._width
        if design.adaptive:
            self._check_shifts(query := Query())
            yield query
        for row in range(len(self._seen.words)):
            query, shift = Query(), ""
            if design.adaptive:
                query.free(bits := marks[0])
                shift = query.define(query.word((*bits, *[0] * (width - len(bits)))), width)
                query.assume(f"(bvule {shift} {constant(design.max_shift, width)})")
                word = f"(bvashr {query.number(self._sums[row], width)} {shift})"
                query.assume(f"(not (or {' '.join(self._outside(word))}))")
            self._check_word(query, row, shift)
            yield query

    def _check_word(self, query: Query, row: int, shift: str) -> None:
        design, width = self._design, self._width
        word, total = self._seen.words[row], query.number(self._sums[row], width)
        if design.adaptive:
            return _compare(query, word, f"(bvashr {total} {shift})")
        half, shift = (
            constant(1 << design.output_shift >> 1, width),
            constant(design.output_shift, width),
        )
        rounded = query.define(f"(bvashr (bvadd {total} {half}) {shift})", width)
        low, high = (constant(end, width) for end in value_range(design.output_bits))
        under, over = self._outside(rounded)
        _compare(query, word, f"(ite {under} {low} (ite {over} {high} {rounded}))")
        for flag in self._seen.marks[row : row + 1]:
            _compare(query, flag, f"(ite (or {under} {over}) #b1 #b0)")

    def _outside(self, value: str) -> tuple[str, str]:
        low, high = (constant(end, self._width) for end in value_range(self._design.output_bits))
        return f"(bvslt {value} {low})", f"(bvsgt {value} {high})"

    def _check_shifts(self, query: Query) -> str:
        """Returns the right shift: k + 1 for the highest bit k at which some sum is too large."""
        design, width, here = self._design, self._width, EvalContext()
        shift = constant(0, width)
        for k in range(design.max_shift):
            excess = [_differs_from_sign(y, design.output_bits - 1 + k, here) for y in self._sums]
            in_any = query.word([reduce(partial(or_, context=here), excess)])
            shift = query.define(f"(ite (= {in_any} #b1) {constant(k + 1, width)} {shift})", width)
        for bits in self._seen.marks:
            _compare(query, bits, shift)
        return shift


def _differs_from_sign(total: Number, k: int, here: EvalContext) -> Bit:
    if not isinstance(total, Form):
        return total >> k & 1 ^ (total < 0)
    return xor((total, k, 0), (total, total.sign_bit, 0), here)


def _compare(query: Query, seen: Bits, wanted: str) -> None:
    query.faults.append(f"(distinct {query.word(seen)} ((_ extract {len(seen) - 1} 0) {wanted}))")
