"""What all solvers share: their checked arguments, their result, and least squares."""

import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Array
from ..common.errors import InputError, require_range
from ..common.limits import MAX_DENSE_ENTRIES
from .dictionary import as_dictionary

# A residual below this share of ‖y‖ is rounding error.
EXACT = 1e-11
# The normal equations square the condition number, so they serve only up to about this one.
_MAX_CHOLESKY_CONDITION = 1e3


@dataclass(frozen=True, kw_only=True, eq=False)
class Recovery:
    """The result of a solver, or of `recover`.

    Attributes:
        x: the recovered signal.
        converged: whether x explains the measurements, to within the stated noise, and the solver
            ended by its own test. It does not prove that x is the signal that was measured.
        iterations: the steps that the solver took.
        residual: ‖y − Ax‖, in the units of y.
        estimated_prdn: from `recover`, each frame's error in percent, estimated from the words
            alone. It is NaN for a lost frame. The solvers leave it None.
    """

    x: Array
    converged: bool
    iterations: int
    residual: float
    estimated_prdn: Array | None = None


class Problem:
    """The problem of finding an x with ‖y − Ax‖ ≤ noise.

    `y` and `noise` are divided by ‖y‖, so that a solver's tolerances need no unit. `answer` scales
    the result back.
    """

    def __init__(self, operator: Any, measurements: ArrayLike, noise: float) -> None:
        self.dictionary = as_dictionary(operator)
        y = _require_measurements(measurements, self.dictionary.rows)
        if not isinstance(noise, numbers.Real) or not 0 <= float(noise) < math.inf:
            raise InputError(f"noise is the norm of the error in y: give 0 or more, not {noise!r}")
        y = y.astype(np.result_type(y, self.dictionary.dtype))
        peak = float(np.abs(y).max())  # dividing by it first keeps the squares in range
        self._scale: float = peak * float(np.linalg.norm(y / peak)) if peak else 1.0
        self.y: Array = y / self._scale
        self.noise: float = float(noise) / self._scale
        self.tolerance: float = max(self.noise, EXACT)

    def require_sparsity(self, sparsity: int | None) -> int:
        """Return `sparsity` if it is in range. For None, return the greatest that is."""
        most = most_columns(self.dictionary.rows, self.dictionary.columns)
        return most if sparsity is None else require_range("sparsity", sparsity, 0, most)

    def fit(self, support: Array) -> tuple[Array, Array]:
        """The least-squares values on the chosen columns, and the residual that they leave."""
        columns = self.dictionary.take(support)
        values = least_squares(columns, self.y)
        return values, self.y - columns @ values

    def spread(self, support: Array, values: Array) -> Array:
        """Return the x that has `values` on `support` and is zero elsewhere."""
        x = np.zeros(self.dictionary.columns, self.y.dtype)
        x[support] = values
        return x

    def answer(
        self, x: Array, residual: Array, iterations: int, converged: bool | None = None
    ) -> Recovery:
        """Undo the scaling. By default a decoder has converged if the residual is within noise."""
        size = float(np.linalg.norm(residual))
        return Recovery(
            x=x * self._scale,
            converged=size <= self.tolerance if converged is None else converged,
            iterations=iterations,
            residual=size * self._scale,
        )


def most_columns(rows: int, columns: int) -> int:
    """Return the greatest sparsity: at most one a measurement, and few enough columns to store."""
    return min(rows, columns, MAX_DENSE_ENTRIES // (2 * rows))


def largest(values: Array, count: int) -> Array:
    """The places of the `count` values of greatest magnitude, ascending."""
    if count == 0:
        return np.zeros(0, np.intp)
    return np.sort(np.argpartition(np.abs(values), -count)[-count:])


def least_squares(columns: Array, y: Array) -> Array:
    """Solve by least squares. If the columns are dependent, take the solution of least norm."""
    from scipy import linalg

    if columns.shape[1] == 0:
        return np.zeros(0, y.dtype)
    adjoint = columns.conj().T
    try:
        factor = linalg.cho_factor(adjoint @ columns, check_finite=False)
        pivots = np.abs(factor[0].diagonal())
        if pivots.max() < _MAX_CHOLESKY_CONDITION * pivots.min():
            values = linalg.cho_solve(factor, adjoint @ y, check_finite=False)
            # One step of iterative refinement wins back the digits that were lost.
            rest = adjoint @ (y - columns @ values)
            return values + linalg.cho_solve(factor, rest, check_finite=False)
    except linalg.LinAlgError:
        pass
    return linalg.lstsq(columns, y, cond=EXACT, lapack_driver="gelsy", check_finite=False)[0]


def _require_measurements(measurements: ArrayLike, rows: int) -> Array:
    y = np.asarray(measurements)
    if y.shape != (rows,):
        raise InputError(
            f"the matrix has {rows} rows, but the measurements have shape {y.shape}; "
            f"give one vector of {rows} values"
        )
    if y.dtype.kind == "O" and all(isinstance(value, numbers.Real) for value in y):
        y = y.astype(float)  # an exact product too wide for int64
    if y.dtype.kind not in "biufc":
        raise InputError(f"the measurements must be numbers, not {y.dtype}")
    if len(bad := np.flatnonzero(~np.isfinite(y))):
        raise InputError(f"measurement {bad[0]} is {y[bad[0]]}; give finite values, without NaN")
    return y
