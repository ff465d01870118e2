"""A matrix as the linear operator that SciPy and solver libraries expect."""

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .base import Array, Matrix


class UnitOperator(LinearOperator):
    """`matrix` scaled to unit-norm columns. It is never formed."""

    def __init__(self, matrix: Matrix) -> None:
        super().__init__(np.result_type(matrix.dtype, np.float64), matrix.shape)
        self.matrix = matrix

    def _matmat(self, x: Array) -> Array:
        return self.matrix @ np.asarray(x, np.result_type(x, np.float64)) / self.matrix.norm

    def _rmatmat(self, y: Array) -> Array:
        return self.matrix.adjoint(np.asarray(y) / self.matrix.norm)

    _matvec = _matmat
    _rmatvec = _rmatmat
