"""The circulant form of DeVore's matrices (his Theorem 3.4)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..fields import PRIMES
from .base import Array, chunks
from .graph import GraphMatrix
from .request import Request

_MAX_COHERENCE_WORK = 1 << 32


class CyclicDevore(GraphMatrix):
    """Column b·ℓ + k is the DeVore column of Q_k, rotated down by b.

    Q_0 < Q_1 < … are the polynomials of degree d = 2 … r with a₀ = a_(d−1) = 0: the smallest of
    each class under Q(x) → Q(x + a) + b. There are ℓ = p^(r−1) − 1 `classes`.
    """

    family = "cyclic-devore"
    required_keys = ("p", "r")
    example = "cyclic-devore:p=13,r=2"

    def __init__(self, request: Request) -> None:
        p = request.among("p", PRIMES[1:], "an odd prime")
        r = request.integer("r", 2, p - 1)
        super().__init__(request, q=p, r=r, available=(p ** (r - 1) - 1) * p * p)
        self.classes = p ** (r - 1) - 1

    def _nonzeros(self, indices: NDArray[np.int64]) -> tuple[Array, Array]:
        p = self.q
        turns, k = np.divmod(indices, min(self.classes, self.columns))
        # The base-p digits of k + 1 are a₁ … a_(d−2) and then a_d.
        powers = p ** np.arange(self._degree(self.columns) + 1)
        top = powers[np.searchsorted(powers, k + 1, side="right") - 1]
        leading, rest = np.divmod(k + 1, top)
        rows = (self._graphs((leading * top * p + rest) * p) + turns[:, None]) % self.rows
        return rows, np.ones_like(rows)

    def coherence(self) -> float:
        # Rotating two columns together keeps their product, so one may be in the first block.
        first = min(self.classes, self.columns)
        if first * self.columns * self.q > _MAX_COHERENCE_WORK:
            fit = max(_MAX_COHERENCE_WORK // (first * self.q), (1 << 16) // int(self.q**0.5 + 1))
            raise InputError(
                f"the exact coherence of {self.spec} with {self.columns} columns is past the work "
                f"limit; use --columns {fit} or fewer"
            )
        largest = 0.0
        for part in chunks(first, self.columns):
            own = np.arange(part.start, part.stop)
            products = self._adjoint(self._entries(own).T.astype(float))
            products[np.arange(len(own)), own] = 0
            largest = max(largest, products.max())
        return float(largest) / self.q

    def coherence_bound(self) -> tuple[float, str]:
        return 4 * self.r / self.q, "DeVore, Lemma 3.3"

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        for p in (p for p in PRIMES[1:] if p * p <= max_rows):
            enough = [r for r in range(2, p) if (p ** (r - 1) - 1) * p * p >= columns]
            yield from (f"cyclic-devore:p={p},r={r}" for r in enough[:1])
