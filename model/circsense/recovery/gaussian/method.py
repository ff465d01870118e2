"""Decoding one frame under the smooth prior, or under a learned one."""

from functools import lru_cache

import numpy as np

from ...common.arrays import Array
from ..holdout import Fit, Holdout
from ..words import Reading
from .mixture import Mixture
from .posterior import Equations, Observation, Posterior
from .prior import Prior
from .smooth import CoarseSpectrum, SmoothPrior

_TRIAL_ROUNDS, _FINAL_ROUNDS = 4, 2
_LEARNED_ROUNDS = 2  # of each kind
_SAME_GAIN = 1.3  # gains within this factor of each other count as the same
_OTHER_GAIN = 6  # beyond this factor, a frame certainly does not have the learned gain
_CLEARLY = 1.1  # how much better another gain must predict the held-out words
_MISFIT = 1.2  # a learned prior that predicts held-out words this much worse is set aside


class GaussianMethod:
    """The method of `--basis smooth` and of `--prior`.

    The prior first adapts to the frame without the held-out words, which gives the trial. It then
    goes on adapting with all the words.
    """

    def __init__(self, noise: float, prior: Prior | None) -> None:
        self._noise = noise
        self._mixtures = [Mixture(prior, c) for c in range(prior.channels)] if prior else []
        self._equations = lru_cache(maxsize=2)(Equations)
        self._coarse_spectrum = lru_cache(maxsize=2)(CoarseSpectrum)

    def fit(self, reading: Reading, holdout: Holdout, channel: int) -> Fit:
        length = holdout.matrix.columns
        equations = self._equations(holdout)
        observation = Observation(equations, reading, self._noise)
        if not observation.power:
            constant = np.full(length, observation.level)
            return Fit(x=constant, trial=constant, iterations=0, degrees_of_freedom=1)
        coarse = self._coarse_spectrum(equations)
        smooth = SmoothPrior(observation, coarse.frequencies, coarse.spectrum(observation))
        trial = smooth.iterate(_TRIAL_ROUNDS, trial=True)
        if self._mixtures:
            mixture = self._mixtures[channel % len(self._mixtures)]
            gain, learned = _learned_trial(mixture, observation, trial.mean)
            if observation.held_out_error(learned.mean) <= _MISFIT * observation.held_out_error(
                trial.mean
            ):
                final = learned
                for _ in range(_LEARNED_ROUNDS):
                    final = mixture.refine(observation, final.mean, gain, trial=False)
                return _fit(observation, learned, final, 2 * _LEARNED_ROUNDS)
        final = smooth.iterate(_FINAL_ROUNDS, trial=False)
        return _fit(observation, trial, final, _FINAL_ROUNDS)


def _learned_trial(mixture: Mixture, observation: Observation, x: Array) -> tuple[float, Posterior]:
    """Return the gain to use, and the trial under the mixture, starting from the estimate x.

    The learned gain is kept unless x suggests another that also predicts the held-out words better.
    """
    likeliest = mixture.gain(x)
    gain = 1.0 if 1 / _OTHER_GAIN < abs(likeliest) < _OTHER_GAIN else abs(likeliest)
    best = mixture.refine(observation, x, gain, trial=True)
    if not 1 / _SAME_GAIN < likeliest / gain < _SAME_GAIN:
        other = mixture.refine(observation, x, likeliest, trial=True)
        if _CLEARLY * observation.held_out_error(other.mean) < observation.held_out_error(
            best.mean
        ):
            gain, best = likeliest, other
    for _ in range(_LEARNED_ROUNDS - 1):
        best = mixture.refine(observation, best.mean, gain, trial=True)
    return gain, best


def _fit(observation: Observation, trial: Posterior, final: Posterior, rounds: int) -> Fit:
    return Fit(
        x=final.mean + observation.level,
        trial=trial.mean + observation.level,
        iterations=_TRIAL_ROUNDS + rounds,
        degrees_of_freedom=final.degrees_of_freedom,
    )
