"""Questions for the solver: can rounding or the adaptive shift give other words than the model?"""

from collections.abc import Callable, Iterator
from functools import partial, reduce

from circsense import Design
from circsense.design.words import value_range

from ...benches.expected import rounding_offset
from ..symbolic.bits import Bit, Bits, or_, xor
from ..symbolic.context import EvalContext
from ..symbolic.forms import Form, Number
from .fields import Fields
from .query import Query, constant


class Narrowing:
    """Compares the words that were `seen` with the model's. `sums` gives a row's exact sum."""

    def __init__(self, design: Design, sums: Callable[[int], Number], seen: Fields) -> None:
        self._design, self._sums, self._seen = design, sums, seen
        self._width = max(
            design.exact_bits + 2, design.output_bits + 1, 8, *map(len, seen.words.values())
        )

    def whole(self, *, exact: bool = False) -> Query:
        """Ask about everything at once. An answer to this is a lead for a counterexample."""
        query = Query(exact=exact)
        shift = self._check_shifts(query) if self._design.adaptive else ""
        for row in self._seen.words:
            self._check_word(query, row, shift)
        return query

    def pieces(self) -> Iterator[Query]:
        """Ask in small, quick steps: whether the shift is right, and each word for any shift."""
        design, shifts, width = self._design, self._seen.shifts, self._width
        if design.adaptive:
            self._check_shifts(query := Query())
            yield query
        for row in self._seen.words:
            query, shift = Query(), ""
            if design.adaptive:
                query.free(bits := shifts[0])
                shift = query.define(query.word((*bits, *[0] * (width - len(bits)))), width)
                query.assume(f"(bvule {shift} {constant(design.max_shift, width)})")
                word = f"(bvashr {query.number(self._sums(row), width)} {shift})"
                query.assume(f"(not (or {' '.join(self._outside(word))}))")
            self._check_word(query, row, shift)
            yield query

    def _check_word(self, query: Query, row: int, shift: str) -> None:
        design, width = self._design, self._width
        word, total = self._seen.words[row], query.number(self._sums(row), width)
        if design.adaptive:
            return _compare(query, word, f"(bvashr {total} {shift})")
        half, shift = (
            constant(rounding_offset(design), width),
            constant(design.output_shift, width),
        )
        rounded = query.define(f"(bvashr (bvadd {total} {half}) {shift})", width)
        low, high = (constant(end, width) for end in value_range(design.output_bits))
        under, over = self._outside(rounded)
        _compare(query, word, f"(ite {under} {low} (ite {over} {high} {rounded}))")
        if row in self._seen.saturated:
            _compare(query, self._seen.saturated[row], f"(ite (or {under} {over}) #b1 #b0)")

    def _outside(self, value: str) -> tuple[str, str]:
        low, high = (constant(end, self._width) for end in value_range(self._design.output_bits))
        return f"(bvslt {value} {low})", f"(bvsgt {value} {high})"

    def _check_shifts(self, query: Query) -> str:
        """Return the correct shift: k + 1 for the highest k at which some sum does not fit."""
        design, width, context = self._design, self._width, EvalContext()
        sums = [self._sums(row) for row in range(design.matrix.rows)]
        shift = constant(0, width)
        for k in range(design.max_shift):
            excess = [_differs_from_sign(y, design.output_bits - 1 + k, context) for y in sums]
            in_any = query.word([reduce(partial(or_, context=context), excess)])
            shift = query.define(f"(ite (= {in_any} #b1) {constant(k + 1, width)} {shift})", width)
        for bits in self._seen.shifts:
            _compare(query, bits, shift)
        return shift


def _differs_from_sign(total: Number, k: int, context: EvalContext) -> Bit:
    if not isinstance(total, Form):
        return total >> k & 1 ^ (total < 0)
    return xor((total, k, 0), (total, total.sign_bit, 0), context)


def _compare(query: Query, seen: Bits, wanted: str) -> None:
    query.faults.append(f"(distinct {query.word(seen)} ((_ extract {len(seen) - 1} 0) {wanted}))")
