"""The circulant form of DeVore's matrices (his Theorem 3.4)."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..algebra.fields import PRIMES
from ..common.arrays import Array
from ..common.errors import InputError
from .graph import GraphMatrix
from .spec import MatrixSpec

_MAX_COHERENCE_WORK = 1 << 28
_STEP_WORK = 1 << 17


class CyclicDevore(GraphMatrix):
    """A matrix that repeats ℓ DeVore columns, each time rotated down by one more row.

    Column b·ℓ + k is the DeVore column of the polynomial Q_k, rotated down by b. Polynomials that
    differ only by Q(x) → Q(x + a) + b form a class, and Q_0 < Q_1 < … are the smallest of each
    class. They have a degree d from 2 to r, and a₀ = a_(d−1) = 0. For r = 2 they are x², 2x², … (p
    − 1)x².

    Attributes:
        classes: ℓ = p^(r−1) − 1.
    """

    family = "cyclic-devore"
    required_keys = ("p", "r")
    example = "cyclic-devore:p=13,r=2"

    def __init__(self, spec: MatrixSpec) -> None:
        p = spec.among("p", PRIMES[1:], "an odd prime")
        r = spec.integer("r", 2, p - 1)
        super().__init__(spec, q=p, r=r, available=(p ** (r - 1) - 1) * p * p)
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
        # Rotating two columns together keeps their inner product, so one of them can be taken from
        # the first block. A rotation moves each 1 by g or g + 1 groups of p rows, and for each of
        # those two moves the polynomials agree at no more points than their degree. That gives a
        # ceiling on the overlap, and most searches end early by reaching it.
        p, first = self.q, min(self.classes, self.columns)
        ceiling = min(2 * (self._degree(first) + 2), p)
        pair_work = p * self._reach()
        budget = _MAX_COHERENCE_WORK
        if first * first * pair_work > budget:
            # The whole search is too long, so try briefly in case it reaches the ceiling.
            budget //= 16
        side = max(1, math.isqrt(_STEP_WORK // pair_work))
        starts = range((first - 1) // side * side, -1, -side)  # the highest degrees first
        largest = 0
        for own, other in ((a, b) for a in starts for b in starts):
            pairs = [np.arange(start, min(start + side, first)) for start in (own, other)]
            budget -= len(pairs[0]) * len(pairs[1]) * pair_work
            if budget < 0:
                raise InputError(
                    f"the exact coherence of {self.spec} with {self.columns} columns is past the "
                    f"work limit; use --columns {math.isqrt(_MAX_COHERENCE_WORK // (3 * p))} "
                    "or fewer"
                )
            largest = max(largest, self._largest_overlap(*pairs))
            if largest == ceiling:
                break
        return largest / p

    def _reach(self) -> int:
        """Count the different numbers of groups by which this matrix's rotations can move a 1."""
        return min(self.q, (self.columns - 1) // self.classes // self.q + 2)

    def _largest_overlap(self, own: NDArray[np.int64], others: NDArray[np.int64]) -> int:
        """Return the most ones that a column of `own` shares with a rotated column of `others`."""
        p, first = self.q, min(self.classes, self.columns)
        turns = (self.columns - 1) // first + 1
        groups = (np.arange(p) - np.arange(self._reach())[:, None]) % p
        # Two ones coincide when one column is rotated by the distance between them.
        above = self._nonzeros(others)[0].astype(np.int32)[:, groups]
        distances = self._nonzeros(own)[0].astype(np.int32)[:, None, None] - above
        distances += (distances < 0) * np.int32(self.rows)
        pairs = np.arange(len(own) * len(others)).reshape(len(own), -1, 1, 1)
        bins = pairs * (turns + 1) + np.minimum(distances, turns)
        counts = np.bincount(bins.ravel(), minlength=pairs.size * (turns + 1))
        counts = counts.reshape(len(own), len(others), turns + 1)
        counts[own[:, None] == others, 0] = 0  # a column with itself
        present = np.arange(turns + 1) * first + others[:, None] < self.columns
        return int(counts.max(axis=0)[present].max())

    def coherence_bound(self) -> tuple[float, str]:
        return 4 * self.r / self.q, "DeVore, Lemma 3.3"

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        for p in (p for p in PRIMES[1:] if p * p <= max_rows):
            enough = [r for r in range(2, p) if (p ** (r - 1) - 1) * p * p >= columns]
            yield from (f"cyclic-devore:p={p},r={r}" for r in enough[:1])
