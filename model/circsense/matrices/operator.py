"""A matrix as the linear operator that SciPy and solver libraries expect.

The solvers of PyLops ask for a little more than SciPy defines: `dims`, `apply_columns`, and the
`eigs` of A*A.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator, aslinearoperator, eigsh

from ..common.arrays import Array


class UnitOperator(LinearOperator):
    """A `Matrix` divided by its `norm`. It uses the fast products, and stores no entries."""

    def __init__(self, matrix: Any) -> None:
        super().__init__(np.result_type(matrix.dtype, np.float64), matrix.shape)
        self.matrix = matrix
        self.dims, self.dimsd = (matrix.columns,), (matrix.rows,)

    def _matmat(self, x: Array) -> Array:
        return self.matrix @ np.asarray(x, np.result_type(x, np.float64)) / self.matrix.norm

    def _rmatmat(self, y: Array) -> Array:
        return self.matrix.adjoint(np.asarray(y) / self.matrix.norm)

    _matvec = _matmat
    _rmatvec = _rmatmat

    def _adjoint(self) -> LinearOperator:
        return _Adjoint(self)

    def apply_columns(self, cols: ArrayLike) -> LinearOperator:
        """Return the operator that has only the chosen columns."""
        return aslinearoperator(self.matrix.take(cols) / self.matrix.norm)


class _Adjoint(LinearOperator):
    def __init__(self, forward: UnitOperator) -> None:
        super().__init__(forward.dtype, forward.shape[::-1])
        self._forward = forward

    def _matmat(self, y: Array) -> Array:
        return self._forward._rmatmat(y)

    _matvec = _matmat

    def _adjoint(self) -> LinearOperator:
        return self._forward

    def dot(self, x: Any) -> Any:
        return _Gram(x) if x is self._forward else super().dot(x)


class _Gram(LinearOperator):
    def __init__(self, forward: UnitOperator) -> None:
        super().__init__(forward.dtype, (forward.shape[1],) * 2)
        self._forward = forward

    def _matmat(self, x: Array) -> Array:
        return self._forward._rmatmat(self._forward._matmat(x))

    _matvec = _matmat

    def _adjoint(self) -> LinearOperator:
        return self

    def eigs(self, neigs: int = 1, niter: int | None = None, tol: float = 0, **_: Any) -> Array:
        """Return the largest eigenvalues, descending. ISTA takes its step size from the first."""
        return np.sort(eigsh(self, neigs, maxiter=niter, tol=tol, return_eigenvectors=False))[::-1]
