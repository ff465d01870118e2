"""Learning a spectrum from the words of several frames, and decoding the frames with it.

A frame of N samples is modelled as a sum of 2N complex exponentials, on a grid twice as fine as
that of its DFT. Exponential k has a random amplitude with the variance γ[k], and gives the words
a[k]. The words of a frame then have the covariance C = Σ γ[k]·a[k]·a[k]ᴴ, plus their rounding.

The variances are found by sparse Bayesian learning. Each round multiplies γ[k] by the power that
the words show along a[k], over the power that C predicts there (MacKay, "Bayesian interpolation").
Frequencies that the signal does not use fade away. The result is the posterior mean of the frame.

Three things make a round fast. C is built from real products, since the words of frequency −k are
the conjugates of those of k. The predicted powers are estimated from a few random vectors, which
go through the same FFT as the frames. And coarse words need only single precision.
"""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, chunks
from ..gaussian.posterior import Equations

_MOST_ROUNDS = 30
_CONVERGED = 0.01  # the gain in log-likelihood, for each word, below which a round is the last
_FINAL_ROUNDS = 2  # with the held-out words too
_PROBES = 16  # random vectors that estimate the predicted powers
_OVERRELAXATION = 1.3  # MacKay's steps are too short
_FLOOR_WIDTH = 12.0  # grid points over which weak frequencies share their evidence
_FLOOR_WEIGHT = 0.12  # of that shared evidence, against a frequency's own
_LEAST_VARIANCE = 1e-12  # as a share of the mean, so that a frequency can come back


class Exponentials:
    """The words of every exponential on the grid, in real numbers of the type `precision`."""

    def __init__(self, equations: Equations, precision: type) -> None:
        from scipy import fft

        self.trial_count = equations.trial_count
        self.phi: Array = equations.weights.T.astype(precision)
        count, self.length = self.phi.shape
        self.gain = equations.energy / count  # the mean square of a word, for white unit samples
        # The words of cos and sin at each frequency from 0 to half the sample rate.
        self._waves: Array = np.empty((count, 2, self.length + 1), precision)
        for part in chunks(count, 2 * self.length):
            transform = fft.rfft(self.phi[part], 2 * self.length)
            self._waves[part, 0], self._waves[part, 1] = transform.real, -transform.imag

    def covariance(self, variances: Array, count: int, *, real: bool) -> Array:
        """Return Σ variances[k]·a[k]·a[k]ᴴ for the first `count` words."""
        positive = variances[: self.length + 1].astype(self.phi.dtype)
        negative = np.roll(variances[::-1], 1)[: self.length + 1].astype(self.phi.dtype)
        even, odd = positive + negative, positive - negative
        even[[0, -1]] /= 2  # these two frequencies are their own negatives
        symmetric, cross = np.zeros((2, count, count), self.phi.dtype)
        for part in chunks(self.length + 1, count):
            waves = self._waves[:count, :, part]
            scaled = (waves * np.sqrt(even[part])).reshape(count, -1)
            symmetric += scaled @ scaled.T
            if not real:
                cross += (waves[:, 1] * odd[part]) @ waves[:, 0].T
        return symmetric if real else symmetric + 1j * (cross - cross.T)

    def correlate(self, columns: Array) -> Array:
        """Return a[k]ᴴ·column for every k, as one row for each of the columns."""
        from scipy import fft

        # Viewing a complex column as two real ones halves the work of the product.
        pairs = np.ascontiguousarray(columns).view(self.phi.dtype)
        samples = (self.phi[: len(columns)].T @ pairs).view(columns.dtype)
        return fft.fft(samples.T, 2 * self.length)


@dataclass(frozen=True, eq=False)
class Decoded:
    """Frames, one in each row: from all their words, and from all but the held-out ones."""

    frames: Array
    trials: Array
    rounds: int


@dataclass(frozen=True, eq=False)
class _Solution:
    """What one spectrum makes of the words y."""

    factor: Array  # the Cholesky factor of C
    correlations: Array  # a[k]ᴴ·C⁻¹·y, with a row for each frame
    cost: float  # the negative log-likelihood, for each word


def decode(exponentials: Exponentials, words: Array, rounding: float, noise: float) -> Decoded:
    """Decode frames that share a spectrum. `words` has a row for each, real or complex.

    `rounding` is the variance of a word's rounding error, and `noise` that of a sample's noise.
    """
    scale = float(np.sqrt(np.mean(np.abs(words) ** 2)))
    learner = _Learner(exponentials, words / scale, rounding / scale**2, noise / scale**2)
    solution = learner.solve(exponentials.trial_count)
    rounds, gain = 0, np.inf
    while rounds < _MOST_ROUNDS and gain > _CONVERGED:
        learner.update(solution)
        before, solution = solution, learner.solve(exponentials.trial_count)
        rounds, gain = rounds + 1, before.cost - solution.cost
    trials = learner.frames(solution)
    for _ in range(_FINAL_ROUNDS):
        learner.update(solution)
        solution = learner.solve(words.shape[1])
    return Decoded(scale * learner.frames(solution), scale * trials, rounds + _FINAL_ROUNDS)


class _Learner:
    """The spectrum of some frames whose words have a mean square of 1. It starts out flat."""

    def __init__(
        self, exponentials: Exponentials, words: Array, rounding: float, noise: float
    ) -> None:
        self._exponentials, self._rounding = exponentials, rounding
        self._real = not np.iscomplexobj(words)
        precision = exponentials.phi.dtype
        self._words = words.T.astype(precision if self._real else np.result_type(precision, 1j))
        size = 2 * exponentials.length
        self._variances = np.full(size, 1 / (exponentials.gain * size))
        self._noise = noise / size  # white noise adds this much to every variance
        self._random = np.random.default_rng(0)

    def solve(self, count: int) -> _Solution:
        """Apply the present spectrum to the first `count` words of each frame."""
        from scipy.linalg import cho_solve

        variances, words = self._variances + self._noise, self._words[:count]
        covariance = self._exponentials.covariance(variances, count, real=self._real)
        factor = _cholesky(covariance, self._rounding)
        weights = cho_solve((factor, True), words, check_finite=False)
        log_determinant = 2 * np.log(factor.diagonal().real).sum()
        distance = np.vdot(words, weights).real / words.shape[1]
        cost = float(log_determinant + distance) / count
        return _Solution(factor, self._exponentials.correlate(weights), cost)

    def update(self, solution: _Solution) -> None:
        """Take one step of MacKay's update, and smooth the result."""
        shown, predicted = _mean_power(solution.correlations), self._predicted(solution)
        # A frequency that no word measures predicts nothing, and is left to fade.
        predicted += 1e-12 * predicted.mean()
        variances = self._variances * (shown / predicted) ** _OVERRELAXATION
        variances = (np.roll(variances, 1) + 2 * variances + np.roll(variances, -1)) / 4
        variances = self._with_floor(variances, predicted)
        self._variances = np.maximum(variances, _LEAST_VARIANCE * variances.mean())

    def frames(self, solution: _Solution) -> Array:
        """Return the posterior mean of each frame."""
        from scipy import fft

        waves = fft.ifft(self._variances * solution.correlations, norm="forward")
        frames = waves[:, : self._exponentials.length]
        return frames.real if self._real else frames

    def _predicted(self, solution: _Solution) -> Array:
        """Estimate a[k]ᴴ·C⁻¹·a[k], as the power that random words of covariance C would show."""
        from scipy.linalg import solve_triangular

        factor = solution.factor
        units = [1, -1] if self._real else [1, -1, 1j, -1j]
        white = self._random.choice(np.array(units, factor.dtype), (len(factor), _PROBES))
        weights = solve_triangular(factor, white, trans="C", lower=True, check_finite=False)
        return _mean_power(self._exponentials.correlate(weights))

    def _with_floor(self, variances: Array, predicted: Array) -> Array:
        """Move each weak frequency towards the mean of its weak neighbours.

        The words say little about one weak frequency, so its variance would follow chance. Taken
        together, such frequencies show the noise floor and the skirts of the carriers. A strong
        frequency has a small `predicted`, so it hardly enters the mean, and it keeps its variance.
        """
        from scipy.ndimage import gaussian_filter1d

        weights = predicted**2
        total, weight = gaussian_filter1d([variances * weights, weights], _FLOOR_WIDTH, mode="wrap")
        evidence = self._words.shape[1] * (self._variances * predicted) ** 2
        return (evidence * variances + _FLOOR_WEIGHT * total / weight) / (evidence + _FLOOR_WEIGHT)


def _mean_power(rows: Array) -> Array:
    return (rows.real**2 + rows.imag**2).mean(axis=0, dtype=float)


def _cholesky(covariance: Array, rounding: float) -> Array:
    """Factor the covariance with `rounding` on its diagonal, and as much as the precision needs."""
    from scipy.linalg import LinAlgError, cholesky

    diagonal = covariance.diagonal().real.copy()
    margin = 10 * np.finfo(covariance.dtype).eps * diagonal.mean()
    while True:
        np.fill_diagonal(covariance, diagonal + rounding + margin)
        try:
            return cholesky(covariance, lower=True, check_finite=False)
        except LinAlgError:
            if not 0 < margin < diagonal.mean():
                raise
            margin *= 10
