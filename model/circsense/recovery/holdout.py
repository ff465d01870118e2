"""Estimating a frame's error from its words alone, by cross-validation.

Each frame is first decoded without a few of its words. That result is called the trial. How badly
the trial predicts the held-out words shows its error in a few directions that the decoder did not
see. On average the error is just as large in each of the directions that no word measures (Ward,
"Compressed sensing with cross validation").

What is held out is not single words, but a few fixed mixtures of all the words. A single word of a
DeVore matrix would be a poor test: it follows from the others, and it ignores most samples.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..common.arrays import Array, chunks
from ..matrices import Matrix
from .words import Reading

MAX_FACTORED_ROWS = 2048
_MAX_GRAM_WORK = 1 << 30
_NEGLIGIBLE_GAIN = 1e-10


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """The samples that a method found for one frame, and what the error estimate needs.

    Attributes:
        degrees_of_freedom: how many numbers were fitted to the words.
        log_supports: for a sparse fit, the logarithm of the number of supports that it was chosen
            from. It is None if the fit left too few words unused for them to check it.
        trial: the frame as it was decoded without the held-out words.
    """

    x: Array
    converged: bool = True
    iterations: int
    degrees_of_freedom: float
    log_supports: float | None = None
    trial: Array | None = None


class Holdout:
    """Chooses the words to hold out of those that are `kept`, and estimates the error from them.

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
            # Hold out little of a weak direction, which is mostly rounding error, and no more of
            # a dominant one than of a typical one, because the decoder needs it.
            mixtures = source.standard_normal((self.rank, _held_count(self.rank)))
            weights = np.sqrt(np.minimum(gains, self.gain))
            unseen = np.linalg.qr(mixtures * weights[:, None])[0]
            self.held = np.linalg.qr((axes * np.sqrt(gains)) @ unseen)[0]
            self._probe = (axes / np.sqrt(gains)) @ unseen
        else:
            # ΦΦᵀ is too large to factor. Assume that it is a multiple of the identity, apart from
            # the mean of the rows, which is therefore kept out of the mixtures.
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
        """Estimate ‖x − fit.x‖: the part that the words measure, plus the part that they do not."""
        residual, count = self._misfit(fit.x, reading), int(self.kept.sum())
        # The measured part is Stein's unbiased estimate, with a floor for the words' rounding.
        excess = max(residual - (count - fit.degrees_of_freedom) * reading.variance, 0.0)
        seen = (excess + (fit.degrees_of_freedom + math.sqrt(count)) * reading.variance) / self.gain
        if self.rank == self.matrix.columns:
            return math.sqrt(seen)
        power = min(self._held_out_power(fit, reading), self._spare_power(fit, reading))
        return math.sqrt(seen + power * (self.matrix.columns - self.rank))

    def is_exact(self, fit: Fit, reading: Reading) -> bool:
        """Tell whether the spare words confirm a sparse fit so well that it needs no trial."""
        power = float(reading.y @ reading.y) / (max(self.rank, 1) * self.gain)
        return self._spare_power(fit, reading) <= 1e-14 * power

    def _spare_power(self, fit: Fit, reading: Reading) -> float:
        """Bound the squared error in one direction, from the words that a sparse fit left spare.

        A fit of k values uses up k words, and the other words check it as held-out ones would. But
        the best of many supports fits better by chance, by a factor of at most supports^(1 / spare
        words), so the misfit is scaled up by that.
        """
        spare = self.rank - fit.degrees_of_freedom
        if fit.log_supports is None or spare < 1:
            return math.inf
        chance = math.exp(min(2 * fit.log_supports / spare, 500))
        rounding = spare * reading.variance
        precision = (1e-12 * float(np.linalg.norm(reading.y))) ** 2
        misfit = max(self._misfit(fit.x, reading), rounding, precision)
        return (chance * misfit - rounding) / (spare * self.gain)

    def _held_out_power(self, fit: Fit, reading: Reading) -> float:
        """Estimate the squared error in one direction, from how the trial predicts those words."""
        count = self.held.shape[1]
        if fit.trial is None or not count:
            return math.inf
        errors = self._probe.T @ (reading.y - self.matrix @ fit.trial)
        rounding = reading.variance * float((self._probe**2).sum())
        # The final fit had more words than the trial, and the error falls about in proportion.
        share = 1 - count / self.rank
        return share**2 * max(float(errors @ errors) - rounding, 0.0) / count

    def _misfit(self, x: Array, reading: Reading) -> float:
        residual = (reading.y - self.matrix @ x)[self.kept]
        return float(residual @ residual)


@lru_cache(maxsize=1)
def _gram(matrix: Matrix) -> Array:
    """Return ΦΦᵀ. It is cached, because every frame with saturated words needs a part of it."""
    units, parts = np.eye(matrix.rows), chunks(matrix.rows, matrix.columns)
    return np.hstack([matrix @ matrix.adjoint(units[:, part]) for part in parts])


def _held_count(rank: int) -> int:
    """Sixteen mixtures give the error to about 20%. A small matrix must hold out fewer."""
    return max(min(rank // 6, 16), min(rank // 4, 4), min(rank // 2, 1))
