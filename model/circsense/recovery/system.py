"""The equations that tie one frame's words to its coefficients."""

from functools import cached_property

import numpy as np

from ..common.arrays import Array
from ..matrices.table import TableMatrix
from ..solvers.dictionary import FAST_DENSE_ENTRIES, Dense, Dictionary
from .bases import Basis
from .holdout import Holdout

# The mean of the rows is damped where its gain is more than this many times the typical one.
_DOMINANT_GAIN = 2.0


class System(Dictionary):
    """The matrix PΦΨ that a sparse solver sees. Ψ is the basis, and P conditions the words.

    `condition` applies the same P to a frame's words. P does four things:

      - It drops the words that saturated.
      - It damps the mean of the words if that direction dominates, as it does in a matrix of
        zeros and ones, where it would slow the solvers.
      - With `free_level`, it removes the response to a constant, so an ADC's offset costs nothing.
      - For a `trial`, it removes the held-out words.

    P makes no vector longer, so a bound on the noise still holds after it.

    Attributes:
        count: the number of words that are left.
    """

    def __init__(self, holdout: Holdout, basis: Basis, *, free_level: bool, trial: bool) -> None:
        matrix, kept = holdout.matrix, holdout.kept
        super().__init__((matrix.rows, basis.size), np.float64)
        self._matrix, self._basis, self._kept = matrix, basis, kept.astype(float)
        self._held = holdout.held if trial else holdout.held[:, :0]
        self.count = int(kept.sum()) - self._held.shape[1]
        self._mean = _unit(self._visible(self._kept))
        gain = np.linalg.norm(matrix.adjoint(self._mean)) / matrix.norm
        typical = max(1.0, (matrix.columns / matrix.rows) ** 0.5)
        self._damping = 1 - typical / gain if gain > _DOMINANT_GAIN * typical else 0.0
        self._constant = np.zeros(matrix.rows)
        if free_level:
            self._constant = self._damp(matrix @ np.ones(matrix.columns))
        self._direction = _unit(self._constant)

    @cached_property
    def dictionary(self) -> Dictionary:
        """This system in its fastest form: with stored entries, if they are few."""
        return Dense(self.dense()) if self.rows * self.columns <= FAST_DENSE_ENTRIES else self

    @cached_property
    def noise_gain(self) -> float:
        """The norm of the conditioned words of noise that has 1 LSB rms on each sample."""
        return float(np.linalg.norm(self.dictionary.norms))

    @cached_property
    def costs(self) -> Array | None:
        """The weight of each coefficient in the ℓ1 norm, or None if all are equal.

        The columns of a matrix file may differ in norm, and unweighted ℓ1 would favour the long
        ones.
        """
        if self._basis.is_identity and isinstance(self._matrix, TableMatrix):
            return np.where(
                self.norms > 1e-9 * self._matrix.norm, self.norms, self._matrix.norm or 1
            )
        return self._basis.weights

    def condition(self, y: Array) -> Array:
        return _shrink(self._damp(y), self._direction, 1.0)

    def samples(self, coefficients: Array, y: Array) -> Array:
        """The frame with these coefficients, on the constant level that best explains y."""
        x = self._basis.synthesize(coefficients)
        if not self._direction.any():
            return x
        rest = self._damp(y - self._matrix @ x)
        return x + self._constant @ rest / (self._constant @ self._constant)

    def apply(self, x: Array) -> Array:
        return self.condition(self._matrix @ self._basis.synthesize(x))

    def correlate(self, y: Array) -> Array:
        words = self._damp(_shrink(y, self._direction, 1.0))
        return self._basis.adjoint(self._matrix.adjoint(words))

    def take(self, indices: Array) -> Array:
        if not self._basis.is_identity:
            return super().take(indices)
        return self.condition(self._matrix.take(indices))

    @cached_property
    def norms(self) -> Array:
        if not self._basis.is_identity or isinstance(self._matrix, TableMatrix):
            return super().norms
        # P shortens all of Φ's columns about equally, and the solvers use norms only for ranking.
        return np.broadcast_to(self._matrix.norm, self.columns)

    def _damp(self, y: Array) -> Array:
        return _shrink(self._visible(y), self._mean, self._damping)

    def _visible(self, y: Array) -> Array:
        kept = (y.T * self._kept).T
        return kept - self._held @ (self._held.T @ kept) if self._held.size else kept


def _unit(vector: Array) -> Array:
    return vector / (np.linalg.norm(vector) or 1.0)


def _shrink(y: Array, direction: Array, share: float) -> Array:
    """Subtract from y a `share` of its component along the unit vector `direction`."""
    return y - np.multiply.outer(share * direction, direction @ y)
