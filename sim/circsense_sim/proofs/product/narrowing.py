"""What narrowing must make of exact sums, as conditions under which it does not."""

from collections.abc import Sequence

from circsense import Design
from circsense.design.words import value_range

from ..symbolic.forms import Number
from .fields import Fields
from .solver import Query, constant


def faults(query: Query, design: Design, sums: Sequence[Number], seen: Fields) -> list[str]:
    """`sums` has every row's, however many words were seen."""
    width = max(design.exact_bits + 2, design.output_bits + 1, 8, *map(len, seen.words))
    exact = [query.define(query.number(total, width), width) for total in sums]
    pairs = _adaptive if design.adaptive else _rounded
    wanted_words, wanted_marks = pairs(query, design, exact, width)
    marks = [(bits, wanted_marks[row]) for row, bits in seen.marks]
    compared = [*zip(seen.words, wanted_words, strict=False), *marks]
    return [
        f"(distinct {query.word(bits)} ((_ extract {len(bits) - 1} 0) {wanted}))"
        for bits, wanted in compared
    ]


def _rounded(
    query: Query, design: Design, exact: list[str], width: int
) -> tuple[list[str], list[str]]:
    """Each row's word, and whether it saturated."""
    half, shift = (constant(n, width) for n in (1 << design.output_shift >> 1, design.output_shift))
    low, high = (constant(end, width) for end in value_range(design.output_bits))
    words, flags = [], []
    for total in exact:
        rounded = query.define(f"(bvashr (bvadd {total} {half}) {shift})", width)
        under, over = f"(bvslt {rounded} {low})", f"(bvsgt {rounded} {high})"
        words.append(f"(ite {under} {low} (ite {over} {high} {rounded}))")
        flags.append(f"(ite (or {under} {over}) #b1 #b0)")
    return words, flags


def _adaptive(
    query: Query, design: Design, exact: list[str], width: int
) -> tuple[list[str], list[str]]:
    """Each row's word, and the shift that goes with it."""
    shift = constant(design.max_shift, width)  # at which every sum fits
    for trial in reversed(range(design.max_shift)):
        sign = design.output_bits - 1 + trial
        tops = [f"((_ extract {width - 1} {sign}) {total})" for total in exact]
        zeros, ones = constant(0, width - sign), constant(-1, width - sign)
        all_fit = " ".join(f"(or (= {top} {zeros}) (= {top} {ones}))" for top in tops)
        shift = query.define(f"(ite (and true {all_fit}) {constant(trial, width)} {shift})", width)
    return [f"(bvashr {total} {shift})" for total in exact], [shift] * len(exact)
