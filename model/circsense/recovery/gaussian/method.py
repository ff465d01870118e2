"""Decoding one frame under the smooth prior, or under a learned one."""

from functools import lru_cache

import numpy as np

from ...common.arrays import Array
from ..fit import Fit
from ..holdout import Holdout
from ..words import Reading
from .learned import Mixture
from .posterior import Equations, Evidence, Posterior
from .prior import Prior
from .smooth import SmoothPrior
from .spectrum import Bands

_TRIAL_ROUNDS, _FINAL_ROUNDS = 4, 2
_LEARNED_ROUNDS = 2  # of each kind
_SAME_GAIN, _OTHER_GAIN = 1.3, 6  # factors within which a frame has, and may have, the prior's gain
_CLEARLY = 1.1  # how much better another gain must predict the held-out words
_MISFIT = 1.2  # a learned prior that predicts held-out words this much worse is set aside


class GaussianMethod:
    """A prior first adapts without the held-out words, which gives the trial, then with them."""

    def __init__(self, noise: float, prior: Prior | None) -> None:
        self._noise = noise
        self._mixtures = [Mixture(prior, c) for c in range(prior.channels)] if prior else []
        self._equations = lru_cache(maxsize=2)(Equations)
        self._bands = lru_cache(maxsize=2)(Bands)

    def fit(self, reading: Reading, holdout: Holdout, channel: int) -> Fit:
        length = holdout.matrix.columns
        equations = self._equations(holdout)
        evidence = Evidence(equations, reading, self._noise)
        if not evidence.power:
            constant = np.full(length, evidence.level)
            return Fit(x=constant, trial=constant, iterations=0, freedom=1)
        bands = self._bands(equations)
        smooth = SmoothPrior(evidence, bands.frequencies, bands.spectrum(evidence))
        trial = smooth.settle(_TRIAL_ROUNDS, trial=True)
        if self._mixtures:
            mixture = self._mixtures[channel % len(self._mixtures)]
            gain, learned = _learned_trial(mixture, evidence, trial.mean)
            if evidence.surprise(learned.mean) <= _MISFIT * evidence.surprise(trial.mean):
                final = learned
                for _ in range(_LEARNED_ROUNDS):
                    final = mixture.refine(evidence, final.mean, gain, trial=False)
                return _fit(evidence, learned, final, 2 * _LEARNED_ROUNDS)
        final = smooth.settle(_FINAL_ROUNDS, trial=False)
        return _fit(evidence, trial, final, _FINAL_ROUNDS)


def _learned_trial(mixture: Mixture, evidence: Evidence, x: Array) -> tuple[float, Posterior]:
    """The prior's gain is kept unless the frame suggests another, and held-out words agree."""
    likeliest = mixture.gain(x)
    gain = 1.0 if 1 / _OTHER_GAIN < abs(likeliest) < _OTHER_GAIN else abs(likeliest)
    best = mixture.refine(evidence, x, gain, trial=True)
    if not 1 / _SAME_GAIN < likeliest / gain < _SAME_GAIN:
        other = mixture.refine(evidence, x, likeliest, trial=True)
        if _CLEARLY * evidence.surprise(other.mean) < evidence.surprise(best.mean):
            gain, best = likeliest, other
    for _ in range(_LEARNED_ROUNDS - 1):
        best = mixture.refine(evidence, best.mean, gain, trial=True)
    return gain, best


def _fit(evidence: Evidence, trial: Posterior, final: Posterior, rounds: int) -> Fit:
    return Fit(
        x=final.mean + evidence.level,
        trial=trial.mean + evidence.level,
        iterations=_TRIAL_ROUNDS + rounds,
        freedom=final.freedom,
    )
