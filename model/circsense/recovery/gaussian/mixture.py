"""`--prior`: decoding with a learned Gaussian mixture of the signal's patches.

Each patch of the frame is pulled towards the components that it most resembles. Choosing the
components and solving for the frame take turns. This maximises the expected patch log-likelihood of
Zoran and Weiss, "From learning models of natural image patches to whole image restoration".
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import Array
from .algebra import cosines, overlapped
from .posterior import Observation, Posterior
from .prior import Prior

_TEMPERATURE = 2.0  # a patch is itself only an estimate, so it commits less to one component
_SLOW, _GAIN_PATCHES = 6, 64  # the cosines and the patches from which a gain is found


class Mixture:
    """One channel of a prior, in the form that decoding needs."""

    def __init__(self, prior: Prior, channel: int) -> None:
        weights, means = prior.weights[channel], prior.means[channel]
        self._patch = prior.patch
        roots = np.linalg.inv(np.linalg.cholesky(prior.covariances[channel]))
        # Under component k, whiteners[k] @ patch is normal, with mean centres[k] and variance 1.
        self._whiteners = roots @ cosines(prior.patch)
        self._centres = np.einsum("kij,kj->ki", roots, means)
        self._log_weights, self._log_roots = np.log(weights), np.log(np.einsum("kii->ki", roots))
        # Each sample lies in P patches, so each patch counts for 1/P.
        self._blocks = self._whiteners.transpose(0, 2, 1) @ self._whiteners / prior.patch
        self._pulls = np.einsum("kij,ki->kj", self._whiteners, self._centres) / prior.patch
        traces = np.einsum("kii->k", prior.covariances[channel])
        self._size = float(np.sqrt(weights @ (traces + (means**2).sum(axis=1))))

    def gain(self, x: Array) -> float:
        """Return the likeliest signed gain of the frame x, relative to the learned signal."""
        from scipy.special import logsumexp

        patches = sliding_window_view(x, self._patch)[:: max(1, len(x) // _GAIN_PATCHES)]
        size = float(np.sqrt(patches.var(axis=1).mean() * self._patch)) or self._size
        octaves = np.round(np.log2(size / self._size)) + np.arange(-2, 2.1, 0.25)
        gains = np.concatenate([2**octaves, -(2**octaves)])
        # x is only a first estimate, so only its slow cosines are used. The whiteners are
        # triangular, so their first rows describe the mixture of those cosines alone.
        slow = min(_SLOW, self._patch - 1)
        white = np.einsum("kij,nj->nki", self._whiteners[:, :slow], patches)
        squares = (white**2).sum(axis=2) / gains[:, None, None] ** 2
        overlaps = (white * self._centres[:, :slow]).sum(axis=2) / gains[:, None, None]
        distances = squares - 2 * overlaps + (self._centres[:, :slow] ** 2).sum(axis=1)
        logs = self._log_weights + self._log_roots[:, :slow].sum(axis=1) - distances / 2
        scores = logsumexp(logs, axis=2).mean(axis=1) - slow * np.log(np.abs(gains))
        return float(gains[scores.argmax()])

    def refine(self, observation: Observation, x: Array, gain: float, *, trial: bool) -> Posterior:
        """Weigh the components for each patch of x, and decode the frame under that prior."""
        from scipy.special import softmax

        patches = sliding_window_view(x / gain, self._patch)
        white = patches @ self._whiteners.reshape(-1, self._patch).T - self._centres.ravel()
        white = white.reshape(len(patches), *self._centres.shape)
        distances = np.einsum("nki,nki->kn", white, white)
        logs = (self._log_weights + self._log_roots.sum(axis=1))[:, None] - distances / 2
        shares = softmax(logs / _TEMPERATURE, axis=0)
        pull = np.zeros(len(x))
        for i, part in enumerate(self._pulls.T @ shares / gain):
            pull[i : i + len(part)] += part
        return observation.posterior(overlapped(self._blocks, shares / gain**2), pull, trial=trial)
