"""Deterministic compressed-sensing matrices, and the golden model of their hardware samplers.

>>> import circsense
>>> circsense.matrix("kasami:m=6").shape
(63, 512)

The names in `__all__` are the public API. The modules behind them may change.
"""

from .analysis import Analysis, analyze, recovery_curve
from .decoders import Recovery, basis_pursuit, matching_pursuit, omp, subspace_pursuit
from .design import Design
from .errors import InputError, ToolError
from .matrices import Matrix, matrix
from .planning import Candidate, plan
from .recovery import prdn, recover

__all__ = [
    "Analysis",
    "Candidate",
    "Design",
    "InputError",
    "Matrix",
    "Recovery",
    "ToolError",
    "analyze",
    "basis_pursuit",
    "matching_pursuit",
    "matrix",
    "omp",
    "plan",
    "prdn",
    "recover",
    "recovery_curve",
    "subspace_pursuit",
]
