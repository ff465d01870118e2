"""A frame's power spectrum, from its words: the likeliest level in each of a dozen bands.

It starts from one that falls with frequency, and takes a few steps of MacKay's update ("Bayesian
interpolation"). Neighbouring bands pool their evidence, as a low one has only a few cosines.
"""

import numpy as np

from ...common.arrays import Array
from .algebra import factored
from .posterior import Equations, Evidence

_BANDS = 13
_KNEE = 0.06  # radians a sample, above which the first guess falls by 12 dB an octave
_STEPS = 3
_DOUBT = 0.5  # a band that the words say less of than this many numbers hardly moves
_LOOSE = 100  # the variance of the frame's mean, over that of its samples


class Bands:
    """What each band of a frame's cosines adds to the covariance of the words of a trial."""

    def __init__(self, equations: Equations) -> None:
        from scipy.fft import dct

        length = len(equations.weights)
        spaced = np.geomspace(min(4, length), length, _BANDS).round().astype(int)
        edges = np.unique([0, 1, *spaced])  # the first band is the constant
        cosines = dct(equations.weights[:, : equations.trial_count], axis=0, norm="ortho")
        self._grams = np.array([(part.T @ part).ravel() for part in np.split(cosines, edges[1:-1])])
        self._widths = np.diff(edges)[1:]
        self._centres = np.sqrt(edges[1:-1] * edges[2:]) * np.pi / length
        self.frequencies = (np.arange(length) + 0.5) * np.pi / length

    def spectrum(self, evidence: Evidence) -> Array:
        """The variance of the frame's cosine at each of `frequencies`."""
        from scipy.linalg import lapack
        from scipy.ndimage import gaussian_filter1d

        count, energy = round(self._grams.shape[1] ** 0.5), evidence.power * len(self.frequencies)
        levels = (_KNEE**2 + self._centres**2) ** -2
        levels *= energy / (levels @ self._widths)
        for _ in range(_STEPS):
            covariance = (np.append(_LOOSE * energy, levels) @ self._grams).reshape(count, count)
            factor = factored(covariance, evidence.variance)
            weights = lapack.dpotrs(factor, evidence.words[:count], lower=True)[0]
            lower = lapack.dpotri(factor, lower=True)[0]
            inverse = 2 * lower - np.diag(lower.diagonal())  # as good, against a symmetric matrix
            pair = np.column_stack([np.outer(weights, weights).ravel(), inverse.ravel()])
            shares = np.maximum(levels[:, None] * (self._grams[1:] @ pair), 0)
            found, expected = gaussian_filter1d(shares, 1, axis=0, mode="nearest").T
            levels *= (found + _DOUBT) / (expected + _DOUBT)
        return np.exp(np.interp(np.log(self.frequencies), np.log(self._centres), np.log(levels)))
