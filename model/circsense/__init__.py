"""Deterministic compressed-sensing matrices, and the golden model of their hardware samplers.

>>> import circsense
>>> circsense.matrix("kasami:m=6").shape
(63, 512)

The names in `__all__` are the public API. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .analysis import Analysis, analyze, recovery_curve
    from .common.errors import InputError, ToolError
    from .design import Design
    from .files.matrix import matrix
    from .matrices import Matrix
    from .planning import Candidate, plan
    from .recovery import Prior, RecoveredFile, learn, prdn, recover, recover_file
    from .solvers.basis_pursuit import basis_pursuit
    from .solvers.matching_pursuit import matching_pursuit
    from .solvers.omp import omp
    from .solvers.problem import Recovery
    from .solvers.subspace_pursuit import subspace_pursuit

__all__ = [
    "Analysis",
    "Candidate",
    "Design",
    "InputError",
    "Matrix",
    "Prior",
    "RecoveredFile",
    "Recovery",
    "ToolError",
    "analyze",
    "basis_pursuit",
    "learn",
    "matching_pursuit",
    "matrix",
    "omp",
    "plan",
    "prdn",
    "recover",
    "recover_file",
    "recovery_curve",
    "subspace_pursuit",
]

# Each name is imported on first use, so that the command's help does not wait for NumPy.
_MODULES = {
    "common.errors": ["InputError", "ToolError"],
    "matrices": ["Matrix"],
    "files.matrix": ["matrix"],
    "design": ["Design"],
    "solvers": ["Recovery", "basis_pursuit", "matching_pursuit", "omp", "subspace_pursuit"],
    "recovery": ["Prior", "RecoveredFile", "learn", "prdn", "recover", "recover_file"],
    "analysis": ["Analysis", "analyze", "recovery_curve"],
    "planning": ["Candidate", "plan"],
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
