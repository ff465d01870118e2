"""Decoding one frame under the smooth prior, or under a learned one."""

from functools import lru_cache

import numpy as np

from ..fit import Fit
from ..holdout import Holdout
from ..words import Reading
from .posterior import Equations, Evidence
from .smooth import SmoothPrior

_TRIAL_ROUNDS, _FINAL_ROUNDS = 4, 2


class GaussianMethod:
    """The prior first adapts without the held-out words, which gives the trial, then with them."""

    def __init__(self, noise: float) -> None:
        self._noise = noise
        self._equations = lru_cache(maxsize=2)(Equations)

    def fit(self, reading: Reading, holdout: Holdout, channel: int) -> Fit:
        length = holdout.matrix.columns
        evidence = Evidence(self._equations(holdout), reading, self._noise)
        if not evidence.power:
            constant = np.full(length, evidence.level)
            return Fit(x=constant, trial=constant, iterations=0, freedom=1)
        prior = SmoothPrior(length, evidence.power)
        trial = prior.settle(evidence, _TRIAL_ROUNDS, trial=True)
        final = prior.settle(evidence, _FINAL_ROUNDS, trial=False)
        return Fit(
            x=final.mean + evidence.level,
            trial=trial.mean + evidence.level,
            iterations=_TRIAL_ROUNDS + _FINAL_ROUNDS,
            freedom=final.freedom,
        )
