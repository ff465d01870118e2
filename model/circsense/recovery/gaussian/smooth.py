"""`--basis smooth`: the frame's own spectrum, changing slowly along the frame.

A patch of 12 samples is taken apart into the principal components of that spectrum, and each has
its own variance at every place. The variances are learned from the words by expectation
maximisation: each becomes the local mean square of its component, over the frames that are still
probable. Nothing here has a unit or a sample rate.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import Array
from .algebra import cosines, overlapped
from .posterior import Evidence, Posterior

_PATCH = 12
_WIDTH = 3.0  # samples over which a variance is averaged
_FLOOR = 1e-9  # of a variance, as a share of the frame's power
_CONFIDENCE = 1.6  # overlapping patches say a little more than one of them does
_EAGERNESS = 1.3  # the steps of expectation maximisation are too short
_TILT = 0.35  # fast cosines are mostly in a few bursts, so most places have less than their mean


class SmoothPrior:
    """The prior of one frame, which moves on with every round."""

    def __init__(self, evidence: Evidence, frequencies: Array, spectrum: Array) -> None:
        from scipy.linalg import toeplitz

        length, patch = len(spectrum), min(_PATCH, len(spectrum))
        usual = spectrum * np.exp(-_TILT * frequencies)
        covariance = toeplitz(np.cos(np.outer(range(patch), frequencies)) @ usual / length)
        varying = cosines(patch)
        variances, axes = np.linalg.eigh(varying @ covariance @ varying.T)
        self._evidence, self._floor = evidence, _FLOOR * evidence.power
        self._components = axes.T @ varying
        self._blocks = np.einsum("ki,kj->kij", self._components, self._components) / patch
        self._variances = np.outer(np.abs(variances) + self._floor, np.ones(length - patch + 1))
        self._last: Posterior | None = None

    def settle(self, rounds: int, *, trial: bool) -> Posterior:
        for _ in range(rounds):
            if self._last is not None:
                step = (self._mean_squares(self._last) + self._floor) / self._variances
                self._variances *= step**_EAGERNESS
            band = overlapped(self._blocks, _CONFIDENCE / (self._variances + self._floor))
            self._last = posterior = self._evidence.posterior(band, trial=trial)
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
