"""Deterministic compressed-sensing matrices, and the golden model of their hardware samplers.

>>> import circsense
>>> circsense.matrix("kasami:m=6").shape
(63, 512)

The names in `__all__` are the public API. The modules behind them may change.
"""

from .design import Design
from .errors import InputError, ToolError
from .matrices import Matrix, matrix

__all__ = ["Design", "InputError", "Matrix", "ToolError", "matrix"]
