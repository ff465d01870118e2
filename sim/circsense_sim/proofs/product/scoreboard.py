"""Comparing a sampler's symbolic words with the design's, for every input at once."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial

import numpy as np

from circsense import Design
from circsense.common.arrays import Words
from circsense.common.wording import counted
from circsense.design.words import with_level

from ...benches.expected import word_bits
from ...interface.description import Interface
from ..symbolic.bits import Bit, Bits
from ..symbolic.context import EvalContext, Unknown
from ..symbolic.forms import Form, Number, linear, sample, weighted_samples
from ..symbolic.words import from_bits, residue
from ..symbolic.wrapping import simplest
from .buses import FrameWords
from .failure import ProofFailure
from .fields import Fields, fields_of
from .narrowing import Narrowing
from .query import Query, Undecided, constant
from .solver import Solver

_NARROWING_SECONDS = 30
_WORD_SECONDS = 5
_MAX_EXACT_SUMMANDS = 2000  # up to here, an open question is asked again of the samples themselves
_ENTRIES_SHOWN = 3


class DesignScoreboard:
    """A `SymbolicScoreboard` for a design. `highest_number` is the highest `FrameWords.number`."""

    def __init__(self, design: Design, interface: Interface) -> None:
        self._design, self._interface = design, interface
        self._dense, self._word_bits = design.matrix.dense(), word_bits(design)
        self._solver = Solver()
        self.highest_number = 0

    def weights(self, row: int) -> Words:
        """Return the weight of each of a frame's samples in a row's exact sum."""
        weights = self._dense[row].astype(np.int64)
        return with_level(weights) if self._design.adaptive else weights

    def __call__(self, output: FrameWords, context: EvalContext) -> None:
        design = self._design
        seen = fields_of(design, self._interface, output)
        self.highest_number = max(self.highest_number, output.number)
        if (width := min(len(word.data) for word in output.words)) < self._word_bits:
            raise ProofFailure(
                f"{self._interface.name('m_axis_tdata')} has {counted(width, 'bit')} for a word, "
                f"and overflows: a word needs {self._word_bits}"
            )

        @cache
        def exact_sum(row: int) -> Number:
            return weighted_samples(output.start, self.weights(row), design.input_range)

        for level in seen.levels:
            first_sample = sample(output.start, design.input_range)
            if self._error(level, first_sample, "the level", context) is not None:
                raise ProofFailure("the level is not the frame's first sample", level)
        if design.rounded or design.adaptive:
            self._require_narrowed(seen, exact_sum)
            return
        for row, word in seen.words.items():
            if error := self._error(word, exact_sum(row), f"word {row}", context):
                entries = self._wrong_entries(error, row, output.start)
                raise ProofFailure(f"word {row} {entries}", [error])

    def _require_narrowed(self, seen: Fields, exact_sum: Callable[[int], Number]) -> None:
        fields = [*seen.words.values(), *seen.shifts, *seen.saturated.values()]
        suspects = [bit for bits in fields for bit in bits if not isinstance(bit, int)]
        _require_known(suspects, "a word")
        narrowing = Narrowing(self._design, exact_sum, seen)
        with suppress(Undecided):
            if self._solver.never(narrowing.pieces(), _NARROWING_SECONDS):
                return
        what = f"a word or its {'shift' if self._design.adaptive else 'flag'} may be wrong"
        self._require_never(narrowing.whole, ProofFailure(what, suspects), _NARROWING_SECONDS)

    def _error(self, bits: Bits, wanted: Number, what: str, context: EvalContext) -> Form | None:
        """Return None if `bits` are those of `wanted`, or their difference if that is affine.

        Any other difference raises `ProofFailure`.
        """
        _require_known(bits, what)
        width = len(bits)
        seen, _ = residue(from_bits(bits), width, context)
        error = simplest(linear(0, (1, seen), (-1, wanted)), width)
        if isinstance(error, int):
            if error:
                raise ProofFailure(f"{what} is always off by {error}")
        elif error.mixed:
            failure = ProofFailure(f"{what} may be wrong", [error])
            self._require_never(partial(_is_not_zero, error, width), failure, _WORD_SECONDS)
        else:
            return error
        return None

    def _wrong_entries(self, error: Form, row: int, start: int) -> str:
        """Say what an affine error in a word means for the sampler's matrix."""
        terms, weights = error.expanded().trimmed(), self.weights(row)
        offset = terms.start - start
        if offset < 0 or offset + len(terms.vector) > len(weights):
            return "depends on samples that it should not, such as another frame's"
        wrong = (offset + np.flatnonzero(terms.vector)).tolist()
        shown = [
            f"row {row}, column {j}: expected {weights[j]:+}, got "
            f"{int(weights[j]) + int(terms.vector[j - offset]):+}"
            for j in wrong[:_ENTRIES_SHOWN]
        ]
        if len(wrong) > _ENTRIES_SHOWN:
            shown.append("…")
        return f"has {counted(len(wrong), 'wrong entry', 'wrong entries')} ({'; '.join(shown)})"

    def _require_never(
        self, question: Callable[..., Query], failure: ProofFailure, seconds: int
    ) -> None:
        """Raise `failure` unless the solver shows that the fault in question cannot happen."""
        try:
            leads = self._solver.example(query := question(exact=False), seconds)
        except Undecided as reason:
            failure.what += f" ({reason})"
            raise failure from None
        summands = sum(len(variable.terms.vector) for variable in query.variables)
        if leads is not None and summands <= _MAX_EXACT_SUMMANDS:
            with suppress(Undecided):
                leads = self._solver.example(question(exact=True), _WORD_SECONDS)
        if leads is not None:
            failure.leads = leads
            raise failure


def _is_not_zero(error: Form, width: int, *, exact: bool) -> Query:
    query = Query(exact=exact)
    query.faults.append(f"(distinct {query.number(error, width)} {constant(0, width)})")
    return query


def _require_known(bits: Sequence[Bit], what: str) -> None:
    if unknown := [bit for bit in bits if isinstance(bit, Unknown)]:
        raise ProofFailure(f"{what} has unknown bits", unknown[:1])
