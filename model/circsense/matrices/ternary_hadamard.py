"""DeVore columns signed by a Walsh-Hadamard matrix (Amini and Marvasti, section V)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..algebra.fields import PRIME_POWERS
from ..algebra.hadamard import hadamard_entries
from ..common.arrays import Array
from .graph import GraphMatrix
from .spec import MatrixSpec

_ORDERS = sorted(q for q in PRIME_POWERS if q % 2 == 0)


class TernaryHadamard(GraphMatrix):
    """Column Q·q + s is DeVore column Q with its x-th one signed (−1)^popcount(x & s)."""

    family = "ternary-hadamard"
    required_keys = ("q", "r")
    example = "ternary-hadamard:q=8,r=1"

    def __init__(self, spec: MatrixSpec) -> None:
        q = spec.among("q", _ORDERS, "a power of two")
        r = spec.integer("r", 1, q - 1)
        super().__init__(spec, q=q, r=r, available=q ** (r + 2))

    def _nonzeros(self, indices: NDArray[np.int64]) -> tuple[Array, Array]:
        polynomials, s = np.divmod(indices, self.q)
        return self._graphs(polynomials), hadamard_entries(s, np.arange(self.q))

    def coherence(self) -> float:
        # Two signed copies of one polynomial are orthogonal. So the worst pair is two polynomials
        # with the same signs, which have DeVore's coherence.
        return self._degree((self.columns - 1) // self.q) / self.q

    def coherence_bound(self) -> tuple[float, str]:
        return self.r / self.q, "Amini and Marvasti, section V"

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        for q in (q for q in _ORDERS if q * q <= max_rows):
            enough = [r for r in range(1, q) if q ** (r + 2) >= columns]
            yield from (f"ternary-hadamard:q={q},r={r}" for r in enough[:1])
