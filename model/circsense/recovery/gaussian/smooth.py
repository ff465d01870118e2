"""`--basis smooth`: a spectrum that falls with frequency, and changes slowly along the frame.

Every patch of 12 samples has its own variance for each cosine. They start from a falling spectrum
with the frame's power, and are then learned from the words by expectation maximisation: each
becomes the local mean square of its coefficient over the frames that are still probable.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import Array
from .posterior import Evidence, Posterior, cosines, overlapped

_PATCH = 12
_KNEE = 0.15  # radians a sample, above which the first spectrum falls by 12 dB an octave
_WIDTH = 2.5  # samples over which a variance is averaged
_FLOOR = 1e-9  # of a variance, as a share of the frame's power
_CONFIDENCE = 1.3  # overlapping patches say a little more than one of them does


class SmoothPrior:
    """The prior of one frame of `length` samples."""

    def __init__(self, length: int, power: float) -> None:
        patch = min(_PATCH, length)
        self._cosines = cosines(patch)
        self._blocks = np.einsum("ki,kj->kij", self._cosines, self._cosines) * _CONFIDENCE / patch
        self._floor = _FLOOR * power
        frequencies = np.linspace(0.02, np.pi, 200)
        spectrum = (_KNEE**2 + frequencies**2) ** -2
        responses = np.abs(self._cosines @ np.exp(1j * np.outer(range(patch), frequencies))) ** 2
        variances = power * responses @ spectrum / spectrum.sum()
        self._variances = np.repeat(variances[:, None], length - patch + 1, axis=1)

    def band(self) -> Array:
        return overlapped(self._blocks, 1 / self._variances)

    def adapt(self, posterior: Posterior) -> None:
        from scipy.ndimage import gaussian_filter1d

        deviations = posterior.deviations
        frames = np.column_stack(
            [posterior.mean, deviations * (_CONFIDENCE / deviations.shape[1]) ** 0.5]
        )
        patches = sliding_window_view(frames, self._cosines.shape[1], axis=0)
        squares = ((patches @ self._cosines.T) ** 2).sum(axis=1).T
        self._variances = gaussian_filter1d(squares, _WIDTH, mode="nearest") + self._floor

    def settle(self, evidence: Evidence, rounds: int, *, trial: bool) -> Posterior:
        for _ in range(rounds):
            posterior = evidence.posterior(self.band(), trial=trial)
            self.adapt(posterior)
        return posterior
