"""The matrices of Amini and Marvasti, "Deterministic Construction of Compressed Sensing Matrices
using BCH Codes"."""

from collections.abc import Iterator

import numpy as np

from ..algebra import fields
from ..common.limits import MAX_DEGREE
from .code import CodeMatrix
from .spec import MatrixSpec


def root_exponents(m: int, i: int) -> list[int]:
    """Return the k for which h(α^k) = 0, by the paper's Theorem 2.

    They are the m-bit words whose ones, written around a circle, have at least i zeros between
    them. A word with a single one always counts, as in the paper's PN case.
    """
    words = np.arange((1 << m) - 1)
    spaced = np.ones(len(words), bool)
    for gap in range(1, min(i, m - 1) + 1):
        spaced &= words & (words << gap | words >> (m - gap)) == 0
    return words[spaced].tolist()


def codeword_count(m: int, i: int) -> int:
    """Return the number of even-weight codewords, 2^(deg h − 1)."""
    return 1 << (len(root_exponents(m, i)) - 1)


class Bch(CodeMatrix):
    """The even-weight words of the BCH code with check polynomial h = (x + 1)·poly·mask."""

    family = "bch"
    required_keys = ("m", "i")
    optional_keys = ("poly",)
    example = "bch:m=8,i=3"

    def __init__(self, spec: MatrixSpec) -> None:
        m = spec.integer("m", 2, MAX_DEGREE)
        self.i = spec.integer("i", 1, m)
        super().__init__(spec, m=m, rows=(1 << m) - 1, available=codeword_count(m, self.i))

    def _mask_polynomial(self, spec: MatrixSpec) -> int:
        # Leave out the roots of the other factors: k = 0 for x + 1, and powers of two for poly.
        exponents = [k for k in root_exponents(self.m, self.i) if k.bit_count() > 1]
        return fields.minimal_polynomial(self.poly, exponents)

    @property
    def check_polynomial(self) -> int:
        """The paper's h(x), as in its Table I."""
        return fields.minimal_polynomial(self.poly, root_exponents(self.m, self.i))

    def coherence_bound(self) -> tuple[float, str]:
        # The bound is (n − 2d)/n, with the distance d = 2^(m−1) − 2^(m−i−1). For i = m that formula
        # gives 0, but the code is then the same as for i = m − 1.
        overlap = (1 << max(self.m - self.i, 1)) - 1
        return overlap / self.period, "Amini and Marvasti, Theorem 1 with (14)"

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        for m in range(2, min(MAX_DEGREE, (max_rows + 1).bit_length() - 1) + 1):
            enough = [i for i in range(1, m) if codeword_count(m, i) >= columns]
            yield from (f"bch:m={m},i={i}" for i in enough[-1:])
