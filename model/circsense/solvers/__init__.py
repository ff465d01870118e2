"""Sparse solvers, which find x from y = Ax. Both may be real or complex.

A may be a `Matrix`, a linear operator, or a dense or sparse array. Every solver returns a
`Recovery`. They know nothing of cores or words: `circsense.recovery` builds on them for that. SciPy
is slow to import, so each function imports it when it is called.
"""

from collections.abc import Callable

from .basis_pursuit import basis_pursuit
from .matching_pursuit import matching_pursuit
from .omp import omp
from .problem import Recovery
from .subspace_pursuit import subspace_pursuit

# The greedy solvers, under the names that `recover --decoder` takes.
GREEDY: dict[str, Callable[..., Recovery]] = {
    "omp": omp,
    "sp": subspace_pursuit,
    "mp": matching_pursuit,
}
NAMES = ("l1", *GREEDY)

__all__ = [
    "GREEDY",
    "NAMES",
    "Recovery",
    "basis_pursuit",
    "matching_pursuit",
    "omp",
    "subspace_pursuit",
]
