"""Holding a frame's output to the design: as forms for every input, or as numbers for one."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from circsense import Design
from circsense.common.arrays import Words
from circsense.common.wording import counted
from circsense.design.ports import beats
from circsense.design.words import with_level

from ...benches.transfers import word_bits, words_are_signed
from ..symbolic.bits import Bit
from ..symbolic.context import EvalContext, Unknown
from ..symbolic.forms import Form, Number, linear, sample, weighted_samples
from ..symbolic.terms import least_residue
from ..symbolic.words import from_bits, residue
from ..symbolic.wrapping import simplest
from .dut import Dut
from .fields import Bits, fields_of
from .narrowing import Narrowing
from .query import Query, Undecided, constant
from .solver import Solver
from .traffic import ProofFailure, Run

_NARROWING_SECONDS = 30
_WORD_SECONDS = 5
_EXACT_SUMMANDS = 2000  # up to here, a question that is left open is asked again of the samples
_ENTRIES_SHOWN = 3


class ForEveryInput:
    def __init__(self, design: Design, subject: Dut) -> None:
        self._design, self._subject = design, subject
        self._dense = design.matrix.dense()
        self._solver = Solver()
        self.longest = 0  # the highest number of a run of output

    def weights(self, row: int) -> Words:
        """Of a frame's samples in a row's exact sum."""
        weights = self._dense[row].astype(np.int64)
        return with_level(weights) if self._design.adaptive else weights

    def __call__(self, run: Run, context: EvalContext) -> None:
        design, width = self._design, self._subject.width("m_axis_tdata")
        seen = fields_of(design, self._subject, run)
        self.longest = max(self.longest, run.number)
        if width < (needed := word_bits(design)):
            raise ProofFailure(
                f"{self._subject.port('m_axis_tdata')} has {counted(width, 'bit')}, and "
                f"overflows: a word needs {needed}"
            )
        for level in seen.levels:
            self._require_equal(
                level, sample(run.start, design.input_range), "the level", 0, run, context
            )
        narrowed = design.rounded or design.adaptive
        count = design.matrix.rows if design.adaptive else len(seen.words)
        sums = (
            weighted_samples(run.start, self.weights(t), design.input_range) for t in range(count)
        )
        if not narrowed:
            for row, (word, total) in enumerate(zip(seen.words, sums, strict=True)):
                self._require_equal(word, total, f"word {row}", row, run, context)
            return
        fields = [*seen.words, *seen.marks]
        suspects = [bit for bits in fields for bit in bits if type(bit) is not int]
        _require_known(suspects, "a word")
        narrowing = Narrowing(design, list(sums), seen)
        with suppress(Undecided):
            if self._solver.never(narrowing.pieces(), _NARROWING_SECONDS):
                return
        what = f"a word or its {'shift' if design.adaptive else 'flag'} may be wrong"
        self._never(narrowing.whole, ProofFailure(what, suspects), _NARROWING_SECONDS)

    def _require_equal(
        self, bits: Bits, wanted: Number, what: str, row: int, run: Run, context: EvalContext
    ) -> None:
        _require_known(bits, what)
        width = len(bits)
        seen, _ = residue(from_bits(bits), width, context)
        error = simplest(linear(0, (1, seen), (-1, wanted)), width)
        if isinstance(error, int):
            if error:
                raise ProofFailure(f"{what} is always off by {error}")
        elif not error.mixed:
            raise ProofFailure(f"{what} {self._entries(error, row, run)}", [error])
        else:
            doubt = ProofFailure(f"{what} may be wrong", [error])
            self._never(partial(_is_not_zero, error, width), doubt, _WORD_SECONDS)

    def _entries(self, error: Form, row: int, run: Run) -> str:
        """What an affine error says of the matrix."""
        terms, weights = error.expanded().trimmed(), self.weights(row)
        offset = terms.start - run.start
        if offset < 0 or offset + len(terms.vector) > len(weights) or self._design.adaptive:
            return "depends on samples that it should not, such as another frame's"
        wrong = (offset + np.flatnonzero(terms.vector)).tolist()
        shown = [
            f"row {row}, column {j}: expected {weights[j]:+}, got "
            f"{int(weights[j]) + int(terms.vector[j - offset]):+}"
            for j in wrong[:_ENTRIES_SHOWN]
        ]
        shown += ["…"] * (len(wrong) > _ENTRIES_SHOWN)
        return f"has {counted(len(wrong), 'wrong entry', 'wrong entries')} ({'; '.join(shown)})"

    def _never(self, question: Callable[..., Query], doubt: ProofFailure, seconds: int) -> None:
        try:
            leads = self._solver.example(query := question(exact=False), seconds)
        except Undecided as reason:
            doubt.what += f" ({reason})"
            raise doubt from None
        if (
            leads is not None
            and sum(len(v.terms.vector) for v in query.variables) <= _EXACT_SUMMANDS
        ):
            with suppress(Undecided):
                leads = self._solver.example(question(exact=True), _WORD_SECONDS)
        if leads is not None:
            doubt.leads = leads
            raise doubt


def _is_not_zero(error: Form, width: int, *, exact: bool) -> Query:
    query = Query(exact=exact)
    query.faults.append(f"(distinct {query.number(error, width)} {constant(0, width)})")
    return query


def _require_known(bits: Sequence[Bit], what: str) -> None:
    if unknown := [bit for bit in bits if type(bit) is Unknown]:
        raise ProofFailure(f"{what} has unknown bits", unknown[:1])


class ForTheseSamples:
    """`values` are the samples of the whole run, which repeat if they are too few."""

    def __init__(self, design: Design, subject: Dut, values: Words) -> None:
        self._design, self._subject, self._values = design, subject, values

    def __call__(self, run: Run, context: EvalContext) -> None:
        design, subject = self._design, self._subject
        frame = self._values[run.start % len(self._values) :][: design.matrix.columns]
        width, unit = subject.width("m_axis_tdata"), "byte" if design.packets else "word"
        checked = {
            "m_axis_tdata": True,
            "m_axis_tlast": True,
            "m_axis_tuser": (design.rounded or design.adaptive) and not design.packets,
            "m_axis_tid": design.channels > 1 and not design.packets,
        }
        signed = words_are_signed(design)
        expected = beats(design, frame[None], run.number)
        for k, pair in enumerate(zip(run.beats, expected, strict=False)):
            for (ours, matters), seen, wanted in zip(checked.items(), *pair, strict=True):
                if not matters or not subject.width(ours) or type(seen) is not int:
                    continue
                if signed and ours == "m_axis_tdata":
                    seen = least_residue(seen, width)
                if seen != wanted:
                    channel = f" of channel {run.number % design.channels}" * (design.channels > 1)
                    raise ProofFailure(
                        f"{subject.port(ours)} is {seen} in {unit} {k}{channel}, "
                        f"and should be {wanted}"
                    )
