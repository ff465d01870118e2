"""Sparse decoders: from y = Ax back to x, real or complex.

Each takes for A a `Matrix`, a linear operator, or a dense or sparse array, and returns a
`Recovery`. SciPy takes a while to import, so functions import it when called.
"""

from collections.abc import Callable

from .basis_pursuit import basis_pursuit
from .matching_pursuit import matching_pursuit
from .omp import omp
from .result import Recovery
from .subspace_pursuit import subspace_pursuit

# The decoders that choose columns one by one and take a sparsity, by their command-line names.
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
