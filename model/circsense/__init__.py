"""Deterministic compressed-sensing matrices, and the golden model of their hardware samplers.

>>> import circsense
>>> circsense.matrix("kasami:m=6").shape
(63, 512)

The names in `__all__` are the public API. The modules behind them may change.
"""

from .decoders import Recovery, basis_pursuit, matching_pursuit, omp, subspace_pursuit
from .design import Design
from .errors import InputError, ToolError
from .matrices import Matrix, matrix
from .recovery import prdn, recover

__all__ = [
    "Design",
    "InputError",
    "Matrix",
    "Recovery",
    "ToolError",
    "basis_pursuit",
    "matching_pursuit",
    "matrix",
    "omp",
    "prdn",
    "recover",
    "subspace_pursuit",
]
