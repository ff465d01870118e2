"""A frame's error, from the words alone (Ward, "Compressed sensing with cross validation").

The frame is decoded once without a few of the words, and how badly that trial predicts them is
the error in a few directions that the decoder did not see. The error is as large, on average, in
each of the directions that no word sees. What is held out is a few fixed mixtures of all words:
a single word of a DeVore matrix follows from the others, and is blind to most samples.
"""

import math
from functools import cached_property, lru_cache

import numpy as np

from ..common.arrays import Array, chunks
from ..matrices import Matrix
from .fit import Fit
from .words import Reading

MAX_FACTORED_ROWS = 2048
_MAX_GRAM_WORK = 1 << 30
_NEGLIGIBLE_GAIN = 1e-10


class Holdout:
    """The space of a matrix's `kept` words, and the part of it that a trial does without.

    Attributes:
        rank: the number of independent words.
        gain: the typical eigenvalue of ΦΦᵀ.
        held: the held-out mixtures, as orthonormal columns.
    """

    def __init__(self, matrix: Matrix, kept: Array) -> None:
        self.matrix, self.kept = matrix, kept
        cheap = matrix.rows * matrix.product_work <= _MAX_GRAM_WORK
        source = np.random.default_rng(0)
        if cheap and matrix.rows <= MAX_FACTORED_ROWS:
            gains, axes = self.spectrum
            self.rank = len(gains)
            self.gain = float(np.median(gains)) if self.rank else 1.0
            # Weak directions are mostly rounding, and a dominant one is too dear to do without.
            mixtures = source.standard_normal((self.rank, _held_count(self.rank)))
            weights = np.sqrt(np.minimum(gains, self.gain))
            unseen = np.linalg.qr(mixtures * weights[:, None])[0]
            self.held = np.linalg.qr((axes * np.sqrt(gains)) @ unseen)[0]
            self._probe = (axes / np.sqrt(gains)) @ unseen
        else:  # a matrix this large is taken for a tight frame, but for the mean of its rows
            self.rank = min(int(kept.sum()), matrix.columns)
            self.gain = matrix.norm**2 * max(matrix.columns / matrix.rows, 1)
            mixtures = source.standard_normal((matrix.rows, _held_count(self.rank))) * kept[:, None]
            mixtures[kept] -= mixtures.sum(axis=0) / max(kept.sum(), 1)
            self.held = np.linalg.qr(mixtures)[0]
            self._probe = self.held / math.sqrt(self.gain)

    @cached_property
    def spectrum(self) -> tuple[Array, Array]:
        """The nonzero eigenvalues of ΦΦᵀ, and their eigenvectors as columns."""
        gains, axes = np.linalg.eigh(_gram(self.matrix) * np.outer(self.kept, self.kept))
        real = gains > _NEGLIGIBLE_GAIN * gains[-1]
        return gains[real], axes[:, real]

    def error(self, fit: Fit, reading: Reading) -> float:
        """The estimate of ‖x − fit.x‖."""
        residual, count = self._misfit(fit.x, reading), int(self.kept.sum())
        # Stein's unbiased estimate of the error that the words see, but no less than they resolve.
        excess = max(residual - (count - fit.freedom) * reading.variance, 0.0)
        seen = (excess + (fit.freedom + math.sqrt(count)) * reading.variance) / self.gain
        if self.rank == self.matrix.columns:
            return math.sqrt(seen)
        power = min(self._held_out_power(fit, reading), self._spare_power(fit, reading))
        return math.sqrt(seen + power * (self.matrix.columns - self.rank))

    def is_exact(self, fit: Fit, reading: Reading) -> bool:
        """Whether the words that a sparse fit spares leave no doubt of it."""
        power = float(reading.y @ reading.y) / (max(self.rank, 1) * self.gain)
        return self._spare_power(fit, reading) <= 1e-14 * power

    def _spare_power(self, fit: Fit, reading: Reading) -> float:
        """A bound on the squared error in one direction, from the words that a sparse fit spares.

        Its k values use up k words, and the rest are as good as held out, except that the best of
        many supports fits better by chance: by a factor of at most choices^(1 / spare words).
        """
        spare = self.rank - fit.freedom
        if fit.choices is None or spare < 1:
            return math.inf
        luck = math.exp(min(2 * fit.choices / spare, 500))
        rounding = spare * reading.variance
        precision = (1e-12 * float(np.linalg.norm(reading.y))) ** 2
        misfit = max(self._misfit(fit.x, reading), rounding, precision)
        return (luck * misfit - rounding) / (spare * self.gain)

    def _held_out_power(self, fit: Fit, reading: Reading) -> float:
        count = self.held.shape[1]
        if fit.trial is None or not count:
            return math.inf
        errors = self._probe.T @ (reading.y - self.matrix @ fit.trial)
        rounding = reading.variance * float((self._probe**2).sum())
        # An error falls about as the words grow in number, and the fit has more than the trial.
        share = 1 - count / self.rank
        return share**2 * max(float(errors @ errors) - rounding, 0.0) / count

    def _misfit(self, x: Array, reading: Reading) -> float:
        residual = (reading.y - self.matrix @ x)[self.kept]
        return float(residual @ residual)


@lru_cache(maxsize=1)
def _gram(matrix: Matrix) -> Array:
    """ΦΦᵀ. It is kept, as each frame that saturates keeps other rows of it."""
    units, parts = np.eye(matrix.rows), chunks(matrix.rows, matrix.columns)
    return np.hstack([matrix @ matrix.adjoint(units[:, part]) for part in parts])


def _held_count(rank: int) -> int:
    """Sixteen tell the error to about 20%. A small matrix cannot spare so many."""
    return max(min(rank // 6, 16), min(rank // 4, 4), min(rank // 2, 1))
