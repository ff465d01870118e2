"""Reading a row of the matrix off the form of an output word."""

from typing import NamedTuple

import numpy as np

from circsense.common.arrays import Words

from ..proofs.product.buses import FrameWords
from ..proofs.product.failure import ProofFailure
from ..proofs.symbolic.bits import Bits
from ..proofs.symbolic.context import EvalContext, Site
from ..proofs.symbolic.forms import Form
from ..proofs.symbolic.terms import NOTHING, least_residue, trailing_zeros
from ..proofs.symbolic.words import from_bits, residue
from ..proofs.symbolic.wrapping import simplest

_MAX_ENTRY = 1 << 31


class Row(NamedTuple):
    """The word is (weights·x + offset) >> shift, unless a sum on the way overflows at `wrap`."""

    weights: Words
    offset: int
    shift: int
    wrap: Site | None


class RowReader:
    """A `SymbolicScoreboard` that learns each row from the first frame, and holds later ones to it.

    Its failures have suspects only where the sampler is not linear.
    """

    def __init__(self, columns: int) -> None:
        self._columns = columns
        self.rows: dict[int, Row] = {}

    def __call__(self, output: FrameWords, context: EvalContext) -> None:
        for t, word in enumerate(output.words, output.first):
            row = self._read(word.data, t, output.start, context)
            first = self.rows.setdefault(t, row)
            if (row.offset, row.shift) != first[1:3] or (row.weights != first.weights).any():
                raise ProofFailure(f"word {t} is another sum than in the first frame")
            if row.shift != self.rows[0].shift:
                raise ProofFailure("its words drop different numbers of low bits", word.data[:1])
            if row.wrap and not first.wrap:
                what = f"word {t} can overflow, which it could not in the first frame"
                raise ProofFailure(what, word.data)

    def _read(self, bits: Bits, t: int, start: int, context: EvalContext) -> Row:
        number, known = residue(from_bits(bits), len(bits), context)
        if known < len(bits):
            raise ProofFailure(f"word {t} has unknown bits", [bits[known]])
        number = whole = simplest(number, len(bits))
        offset, shift, wrap = 0, 0, None
        while True:
            terms = NOTHING if isinstance(number, int) else number.expanded().trimmed()
            const, others = number if isinstance(number, int) else number.const, {}
            for (source, k), weight in terms.atoms.items():
                if isinstance(source, Form) and _counts_wraps(source, k, weight):
                    # The constant is then only known modulo the wrap.
                    const, wrap = least_residue(const, trailing_zeros(weight)), wrap or source.cut
                else:
                    others[source, k] = weight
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


def _counts_wraps(source: Form, k: int, weight: int) -> bool:
    """Tell whether an atom counts how often a sum wraps, and is not some other part of that sum."""
    bits = source.overflows
    return 0 < bits <= trailing_zeros(weight) and k >= min(bits, source.sign_bit)
