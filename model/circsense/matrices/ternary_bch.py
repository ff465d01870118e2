"""DeVore columns signed by a BCH matrix (Amini and Marvasti, section V)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..algebra.fields import PRIMES
from ..common.arrays import Array
from .bch import Bch, codeword_count
from .graph import GraphMatrix
from .spec import MatrixSpec

_MERSENNE_PRIMES = [p for p in PRIMES if p & (p + 1) == 0]


class TernaryBch(GraphMatrix):
    """Each DeVore column appears S times, with the signs of each column of a p × S BCH matrix.

    Column Q·S + s is DeVore column Q with its x-th one signed by entry (x, s) of that matrix,
    `code`.
    """

    family = "ternary-bch"
    required_keys = ("p", "r", "i")
    example = "ternary-bch:p=7,r=1,i=2"

    def __init__(self, spec: MatrixSpec) -> None:
        p = spec.among("p", _MERSENNE_PRIMES, "a Mersenne prime")
        r = spec.integer("r", 1, p - 1)
        m = p.bit_length()
        i = spec.integer("i", 1, m)
        words = codeword_count(m, i)
        super().__init__(spec, q=p, r=r, available=p ** (r + 1) * words)
        used = min(words, self.columns)
        self.code = Bch(MatrixSpec(self.spec, {"m": m, "i": i}, used, False, spec.polynomials))

    def _nonzeros(self, indices: NDArray[np.int64]) -> tuple[Array, Array]:
        polynomials, s = np.divmod(indices, self.code.columns)
        return self._graphs(polynomials), self.code.take(s).T

    def coherence(self) -> float:
        # The worst pair is either two polynomials with the same signs, which have DeVore's
        # coherence, or one polynomial with two sets of signs, which have the code's.
        overlap = self._degree((self.columns - 1) // self.code.columns)
        return max(overlap / self.q, self.code.coherence())

    def coherence_bound(self) -> tuple[float, str]:
        bound = max(self.r / self.q, self.code.coherence_bound()[0])
        return bound, "Amini and Marvasti, (37) and (38)"

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        for p in (p for p in _MERSENNE_PRIMES if p * p <= max_rows):
            m = p.bit_length()
            for i in range(m - 1, 0, -1):
                enough = [r for r in range(1, p) if p ** (r + 1) * codeword_count(m, i) >= columns]
                yield from (f"ternary-bch:p={p},r={r},i={i}" for r in enough[:1])
