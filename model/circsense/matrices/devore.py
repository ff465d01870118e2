"""The binary matrices of DeVore, "Deterministic constructions of compressed sensing matrices"."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..algebra.fields import PRIME_POWERS
from ..common.arrays import Array
from .graph import GraphMatrix
from .spec import MatrixSpec


class Devore(GraphMatrix):
    """Column j has ones in the rows x·q + Q(x), where Q's coefficients are j's digits in base q."""

    family = "devore"
    required_keys = ("q", "r")
    example = "devore:q=8,r=2"

    def __init__(self, spec: MatrixSpec) -> None:
        q = spec.among("q", PRIME_POWERS, "a prime power")
        r = spec.integer("r", 1, q - 1)
        super().__init__(spec, q=q, r=r, available=q ** (r + 1))

    def _nonzeros(self, indices: NDArray[np.int64]) -> tuple[Array, Array]:
        rows = self._graphs(indices)
        return rows, np.ones_like(rows)

    def coherence(self) -> float:
        # If a column has degree d, all lower polynomials are columns too. Some two columns then
        # differ by a polynomial with d roots, and so share d ones.
        return self._degree(self.columns - 1) / self.q

    def coherence_bound(self) -> tuple[float, str]:
        return self.r / self.q, "DeVore, Theorem 3.1"

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        for q in sorted(q for q in PRIME_POWERS if q * q <= max_rows):
            enough = [r for r in range(1, q) if q ** (r + 1) >= columns]
            yield from (f"devore:q={q},r={r}" for r in enough[:1])
