"""`--basis smooth`: a prior that has the frame's own spectrum, and varies slowly along the frame.

First `CoarseSpectrum` estimates the frame's spectrum from its words. `SmoothPrior` then splits each
patch of 12 samples into the principal components of that spectrum, and gives each component its own
variance at every place in the frame. It learns those variances by expectation maximisation: each
becomes the local mean square of its component under the last posterior. No constant here has a unit
or depends on the sample rate.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import Array
from .algebra import cosines, factored, overlapped
from .posterior import Equations, Observation, Posterior

_PATCH = 12
_WIDTH = 3.0  # samples over which a variance is averaged
_FLOOR = 1e-9  # of a variance, as a share of the frame's power
_CONFIDENCE = 1.6  # overlapping patches say a little more than one of them does
_OVERRELAXATION = 1.3  # plain expectation maximisation converges too slowly
_TILT = 0.35  # fast cosines come in a few bursts, so at most places they are below their mean

_BANDS = 13
_KNEE = 0.06  # radians a sample, above which the first guess falls by 12 dB an octave
_STEPS = 3
_DAMPING = 0.5  # a band hardly moves if the words fix fewer than this many of its cosines
_LOOSE = 100  # the variance of the frame's mean, over that of its samples


class CoarseSpectrum:
    """Estimates a frame's power in a dozen bands of cosines, from the words of its trial.

    It starts from a spectrum that falls with frequency, and takes a few steps of MacKay's update
    ("Bayesian interpolation"). Neighbouring bands share their evidence, because a low band has only
    a few cosines.
    """

    def __init__(self, equations: Equations) -> None:
        from scipy.fft import dct

        length = len(equations.weights)
        spaced = np.geomspace(min(4, length), length, _BANDS).round().astype(int)
        edges = np.unique([0, 1, *spaced])  # the first band is the constant
        cosines = dct(equations.weights[:, : equations.trial_count], axis=0, norm="ortho")
        # What each band adds to the covariance of the words, for a variance of 1.
        self._grams = np.array([(part.T @ part).ravel() for part in np.split(cosines, edges[1:-1])])
        self._widths = np.diff(edges)[1:]
        self._centres = np.sqrt(edges[1:-1] * edges[2:]) * np.pi / length
        self.frequencies = (np.arange(length) + 0.5) * np.pi / length

    def spectrum(self, observation: Observation) -> Array:
        """The variance of the frame's cosine at each of `frequencies`."""
        from scipy.linalg import lapack
        from scipy.ndimage import gaussian_filter1d

        count, energy = (
            round(self._grams.shape[1] ** 0.5),
            observation.power * len(self.frequencies),
        )
        levels = (_KNEE**2 + self._centres**2) ** -2
        levels *= energy / (levels @ self._widths)
        for _ in range(_STEPS):
            covariance = (np.append(_LOOSE * energy, levels) @ self._grams).reshape(count, count)
            factor = factored(covariance, observation.variance)
            weights = lapack.dpotrs(factor, observation.words[:count], lower=True)[0]
            lower = lapack.dpotri(factor, lower=True)[0]
            # LAPACK gives one triangle. Doubling it gives the same sums against a symmetric matrix.
            inverse = 2 * lower - np.diag(lower.diagonal())
            pair = np.column_stack([np.outer(weights, weights).ravel(), inverse.ravel()])
            shares = np.maximum(levels[:, None] * (self._grams[1:] @ pair), 0)
            found, expected = gaussian_filter1d(shares, 1, axis=0, mode="nearest").T
            levels *= (found + _DAMPING) / (expected + _DAMPING)
        return np.exp(np.interp(np.log(self.frequencies), np.log(self._centres), np.log(levels)))


class SmoothPrior:
    """The prior of one frame. Each round of `iterate` adapts it further."""

    def __init__(self, observation: Observation, frequencies: Array, spectrum: Array) -> None:
        from scipy.linalg import toeplitz

        length, patch = len(spectrum), min(_PATCH, len(spectrum))
        usual = spectrum * np.exp(-_TILT * frequencies)
        covariance = toeplitz(np.cos(np.outer(range(patch), frequencies)) @ usual / length)
        varying = cosines(patch)
        variances, axes = np.linalg.eigh(varying @ covariance @ varying.T)
        self._observation, self._floor = observation, _FLOOR * observation.power
        self._components = axes.T @ varying
        self._blocks = np.einsum("ki,kj->kij", self._components, self._components) / patch
        self._variances = np.outer(np.abs(variances) + self._floor, np.ones(length - patch + 1))
        self._last: Posterior | None = None

    def iterate(self, rounds: int, *, trial: bool) -> Posterior:
        for _ in range(rounds):
            if self._last is not None:
                step = (self._mean_squares(self._last) + self._floor) / self._variances
                self._variances *= step**_OVERRELAXATION
            band = overlapped(self._blocks, _CONFIDENCE / (self._variances + self._floor))
            self._last = posterior = self._observation.posterior(band, trial=trial)
        return posterior

    def _mean_squares(self, posterior: Posterior) -> Array:
        from scipy.ndimage import gaussian_filter1d

        count, places = self._variances.shape
        weight = (_CONFIDENCE / posterior.deviations.shape[1]) ** 0.5
        frames = np.column_stack([posterior.mean, weight * posterior.deviations])
        # Row i is every frame from its sample i on, so that one product filters them all.
        shifted = sliding_window_view(frames, places, axis=0).transpose(0, 2, 1)
        values = (self._components @ shifted.reshape(count + 1, -1)).reshape(count, places, -1)
        return gaussian_filter1d(np.einsum("knf,knf->kn", values, values), _WIDTH, mode="nearest")
