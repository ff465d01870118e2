"""A row of the matrix, from the form of an output word."""

from typing import NamedTuple

import numpy as np

from circsense.common.arrays import Words

from ..proofs.product.dut import Dut
from ..proofs.product.traffic import ProofFailure, Run
from ..proofs.symbolic.context import EvalContext, Site
from ..proofs.symbolic.forms import Form
from ..proofs.symbolic.terms import NOTHING, Atom, least_residue, trailing_zeros
from ..proofs.symbolic.words import Value, residue
from ..proofs.symbolic.wrapping import simplest

_MAX_ENTRY = 1 << 31


class Row(NamedTuple):
    """The word is (weights·x + offset) >> shift, unless a sum on the way overflows at `wrap`."""

    weights: Words
    offset: int
    shift: int
    wrap: Site | None


class RowReader:
    """A judge for the bench. Its doubts have suspects only where the sampler is not linear."""

    def __init__(self, subject: Dut, columns: int) -> None:
        self._width, self._columns = subject.width("m_axis_tdata"), columns
        self.rows: list[Row] = []

    def __call__(self, run: Run, context: EvalContext) -> None:
        for t, beat in enumerate(run.beats):
            row = self._read(beat.data, t, run.start, context)
            if t == len(self.rows):
                self.rows.append(row)
            first = self.rows[t]
            if (row.offset, row.shift) != first[1:3] or (row.weights != first.weights).any():
                raise ProofFailure(
                    f"word {t} is another sum by clock {context.clock} than in the first frame"
                )
            if row.wrap and not first.wrap:
                self.rows[t] = row

    def _read(self, word: Value, t: int, start: int, context: EvalContext) -> Row:
        number, known = residue(word, self._width, context)
        if known < self._width:
            raise ProofFailure(f"word {t} has unknown bits", [word.bits[known]])
        number = whole = simplest(number, self._width)
        offset, shift, wrap = 0, 0, None
        while True:
            terms = NOTHING if isinstance(number, int) else number.expanded().trimmed()
            const, others = number if isinstance(number, int) else number.const, {}
            for atom, weight in terms.atoms.items():
                if _is_a_wrap(atom, weight):
                    # The constant is then only known modulo the wrap.
                    const, wrap = least_residue(const, trailing_zeros(weight)), wrap or atom[0].cut
                else:
                    others[atom] = weight
            offset += const
            if not others:
                break
            # All that is left to be linear is a sum without its low bits.
            (source, k), *rest = others
            if rest or len(terms.vector) or others[source, k] != 1 or not isinstance(source, Form):
                raise ProofFailure(f"word {t} is not a weighted sum", [whole])
            number, shift, offset = source, shift + k, offset << k
        first = terms.start - start
        if len(terms.vector) and not 0 <= first <= self._columns - len(terms.vector):
            raise ProofFailure(f"word {t} depends on samples of another frame")
        if np.abs(terms.vector).max(initial=0) >= _MAX_ENTRY:
            raise ProofFailure(f"word {t} weights a sample by 2^31 or more")
        weights = np.zeros(self._columns, np.int64)
        weights[max(first, 0) :][: len(terms.vector)] = terms.vector
        return Row(weights, offset, shift, wrap)


def _is_a_wrap(atom: Atom, weight: int) -> bool:
    """Whether it counts how often a sum wraps, and is not some other part of that sum."""
    source, k = atom
    bits = source.overflows if isinstance(source, Form) else 0
    return 0 < bits <= trailing_zeros(weight) and k >= min(bits, source.sign_bit)
