"""A frame's posterior distribution, under a Gaussian prior with a banded precision matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array, chunks
from ...common.errors import InputError
from ...matrices import Matrix
from ..holdout import MAX_FACTORED_ROWS, Holdout
from ..words import Reading
from .algebra import factored, substituted

MAX_ENTRIES = 1 << 25
_DRAWS = 12
_LOOSE = 100  # the prior variance of a frame's level, over that of its samples
_TIGHT = 1e-12  # the same, where an adaptive core has sent the level


def require_size(matrix: Matrix, option: str, *, instead: str) -> None:
    """Refuse a matrix too large to store and factor, and suggest the basis `instead`."""
    rows, columns = matrix.shape
    if rows > MAX_FACTORED_ROWS or rows * columns > MAX_ENTRIES:
        raise InputError(
            f"{option} takes matrices of up to {MAX_FACTORED_ROWS} rows and {MAX_ENTRIES} entries, "
            f"and this is {rows} × {columns}; use --basis {instead}, or a design with fewer "
            "--columns"
        )


class Equations:
    """The equations that a frame must satisfy: orthonormal mixtures of the kept words.

    They are independent, and the held-out ones come last, so a trial uses the first `trial_count`.

    Attributes:
        mixtures: M × count. Its transpose takes a frame's words to the values of the equations.
        weights: N × count. Its transpose takes a frame's samples to those values.
        sums: the values for a frame of ones.
        energy: the sum of the squared weights.
    """

    def __init__(self, holdout: Holdout) -> None:
        matrix, axes = holdout.matrix, holdout.spectrum[1]
        held = holdout.held.shape[1]
        self.mixtures = axes @ np.linalg.qr(axes.T @ holdout.held, "complete")[0][:, ::-1]
        self.count = self.mixtures.shape[1]
        self.trial_count = self.count - held
        self.weights = np.empty((matrix.columns, self.count))  # a column for each equation
        for part in chunks(self.count, matrix.columns):
            self.weights[:, part] = matrix.adjoint(self.mixtures[:, part])
        self.sums = self.weights.sum(axis=0)
        self.energy = float(holdout.spectrum[0].sum())
        # The same draws for every frame, so that a result depends on its words alone.
        source = np.random.default_rng(0)
        self.prior_draws = source.standard_normal((matrix.columns, _DRAWS))
        self.rounding_draws = source.standard_normal((self.count, _DRAWS))
        self.noise_draws = self.weights.T @ source.standard_normal((matrix.columns, _DRAWS))

    @cached_property
    def gram(self) -> Array:
        return self.weights.T @ self.weights


@dataclass(frozen=True, kw_only=True, eq=False)
class Posterior:
    """The mean of a posterior. Adding any column of `deviations` gives a random draw from it."""

    mean: Array
    deviations: Array
    degrees_of_freedom: float


class Observation:
    """One frame's words, as values of the equations.

    The constant `level` is subtracted from the frame first, so that an offset costs no precision.
    Every frame that goes into or out of this class is relative to it.

    Attributes:
        words: the values of the equations.
        variance: the variance of their rounding error.
        power: roughly the variance of the samples. It is 0 for a constant frame.
    """

    def __init__(self, equations: Equations, reading: Reading, noise: float) -> None:
        self._equations, self.variance, self._noise = equations, reading.variance, noise
        sums, words = equations.sums, equations.mixtures.T @ reading.y
        measured = sums @ sums > 1e-12 * equations.energy
        mean = float(sums @ words / (sums @ sums)) if measured else 0.0
        varying = float(np.linalg.norm(words - mean * sums))
        constant = varying <= 1e-13 * np.linalg.norm(words) or len(equations.weights) == 1
        self.power = 0.0 if constant else varying**2 / equations.energy
        self.level = mean if reading.first is None else reading.first
        self.words = words - self.level * sums
        self._first_variance = (_LOOSE if reading.first is None else _TIGHT) * self.power + noise**2

    def held_out_error(self, x: Array) -> float:
        """Return the norm of the error with which the frame x predicts the held-out words."""
        held = slice(self._equations.trial_count, None)
        return float(np.linalg.norm(self.words[held] - x @ self._equations.weights[:, held]))

    def posterior(self, band: Array, pull: Array | None = None, *, trial: bool) -> Posterior:
        """Return the posterior under the prior exp(pull·x − xᵀPx/2). `band` is the lower band of P.

        P may leave the frame's offset free, because a prior on x[0] is added here. A `trial` leaves
        out the held-out words.
        """
        from scipy.linalg import blas, lapack

        equations = self._equations
        count = equations.trial_count if trial else equations.count
        band[0, 0] += 1 / self._first_variance
        band[0] *= 1 + 1e-13
        # With P = LLᵀ, the prior on Lᵀx is white, and the words are `seen`ᵀ times that.
        root = lapack.dpbtrf(band, lower=True)[0]
        seen = substituted(root, equations.weights[:, :count])
        starts = np.column_stack([np.zeros(len(seen)), equations.prior_draws])
        if pull is not None:
            starts[:, :1] = lapack.dtbtrs(root, pull[:, None], uplo="L")[0]
        covariance = blas.dsyrk(1.0, seen.T, lower=True)
        if self._noise:
            covariance += self._noise**2 * equations.gram[:count, :count]
        factor = factored(covariance, self.variance)
        errors = self.variance**0.5 * equations.rounding_draws + self._noise * equations.noise_draws
        residuals = np.column_stack([self.words, errors])[:count] - seen.T @ starts
        white = starts + seen @ lapack.dpotrs(factor, residuals, lower=True)[0]
        frames = lapack.dtbtrs(root, white, uplo="L", trans="T")[0]
        unfitted = (
            0.0 if trial or not self.variance else (lapack.dtrtri(factor, lower=True)[0] ** 2).sum()
        )
        return Posterior(
            mean=frames[:, 0],
            deviations=frames[:, 1:],
            degrees_of_freedom=count - self.variance * unfitted,
        )
