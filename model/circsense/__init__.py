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
    from .decoders.basis_pursuit import basis_pursuit
    from .decoders.matching_pursuit import matching_pursuit
    from .decoders.omp import omp
    from .decoders.result import Recovery
    from .decoders.subspace_pursuit import subspace_pursuit
    from .design import Design
    from .matrices import Matrix, matrix
    from .planning import Candidate, plan
    from .recovery import Prior, RecoveredFile, learn, prdn, recover, recover_file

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

# Imported on first use, cheapest first, so that the command's help does not wait for NumPy.
_MODULES = ["common.errors", "matrices", "design", "decoders", "recovery", "analysis", "planning"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"{__name__}.{module}") for module in _MODULES)
    globals()[name] = next(getattr(module, name) for module in modules if hasattr(module, name))
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
