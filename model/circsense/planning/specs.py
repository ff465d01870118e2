"""Finding the matrix specs that fit a number of rows, and ranking them by coherence."""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from ..analysis.coherence import Coherence, guaranteed_sparsity
from ..common.limits import MAX_ROWS
from ..matrices import FAMILIES, Matrix, family_matrix

_COMPARED_ENTRIES = 1 << 22


def nearest_budget(columns: int, sparsity: int | None) -> int | None:
    """The least `max_rows` at which `plan` finds a matrix, if there is one."""

    def fits(budget: int) -> bool:
        return any(fitting(columns, budget, sparsity or 1))

    high = next((1 << k for k in range(MAX_ROWS.bit_length()) if fits(1 << k)), None)
    return high and bisect.bisect_left(range(high), True, lo=high // 2, key=fits)


def best_guarantee(columns: int, max_rows: int | None) -> int:
    """The greatest `sparsity` at which `plan` finds a matrix; 0 if there is none."""
    specs = fitting(columns, max_rows or columns - 1, 1)
    return max((merit_of(spec, columns).sparsity for spec in specs), default=0)


@dataclass(frozen=True)
class _Merit:
    rows: int
    coherence: Coherence
    sparsity: int
    polynomials: dict[str, int]


@lru_cache(maxsize=1024)
def merit_of(spec: str, columns: int) -> _Merit:
    """Compute the size, coherence and guaranteed sparsity of a spec. This can take seconds."""
    phi = family_matrix(spec, columns)
    mu = Coherence.of(phi)
    return _Merit(phi.rows, mu, guaranteed_sparsity(phi, mu), phi.polynomials)


def build_matrix(spec: str, columns: int, scramble: bool) -> Matrix:
    """Build the matrix, reusing the polynomials that `merit_of` found for it."""
    return family_matrix(spec, columns, scramble, merit_of(spec, columns).polynomials)


def fitting(columns: int, budget: int, sparsity: int) -> Iterator[str]:
    """Yield the specs that have at most `budget` rows and guarantee `sparsity`."""
    for family in FAMILIES.values():
        for spec in family.planning_specs(columns, min(budget, MAX_ROWS)):
            if merit_of(spec, columns).sparsity >= sparsity:
                yield spec


def distinct(specs: Iterator[str], columns: int) -> list[str]:
    """Sort the specs by coherence. Of those that give the same matrix, keep only the first."""

    def rank(spec: str) -> tuple[float, int]:
        merit = merit_of(spec, columns)
        return merit.coherence.value, merit.rows

    @cache
    def fingerprint(spec: str) -> int:
        # Different constructions differ in most columns, so a random sample of them is enough.
        phi = build_matrix(spec, columns, False)
        count = min(columns, _COMPARED_ENTRIES // phi.rows)
        chosen = np.random.default_rng(0).choice(columns, count, replace=False)
        return hash(phi.take(chosen).tobytes())

    kept: list[str] = []
    for spec in sorted(specs, key=rank):
        if not any(rank(k) == rank(spec) and fingerprint(k) == fingerprint(spec) for k in kept):
            kept.append(spec)
    return kept
