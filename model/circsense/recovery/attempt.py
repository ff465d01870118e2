"""One run of one sparse solver on one frame, allowing for the noise in its words."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Array
from ..matrices import Matrix
from ..solvers import GREEDY, Recovery, basis_pursuit
from ..solvers.problem import largest, least_squares
from .bases import Basis
from .holdout import Fit, Holdout
from .system import System
from .words import Reading, likely_norm

_NEGLIGIBLE = 1e-6  # as a share of the largest coefficient, or of ‖y‖
# ℓ1 uses any residual that it is allowed to shrink x. On ECGs, this share of the noise did best.
_L1_NOISE_SHARE = 0.8
_MAX_SAMPLE_NOISE = 0.01  # as a share of ‖y‖
_FALSE_ALARMS = 1e-3  # at most this share of frames keeps a coefficient that is only noise


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """A solver with its settings.

    Attributes:
        free_level: whether the frame may stand on a constant offset, which is fitted separately.
        limit: the most nonzero coefficients.
        noise: the rms noise of a sample, as the user stated it.
    """

    basis: Basis
    decoder: str
    free_level: bool
    limit: int | None
    noise: float

    def run(self, system: System, reading: Reading, holdout: Holdout) -> Fit:
        target = system.condition(reading.y)
        if np.linalg.norm(target) <= 1e-13 * np.linalg.norm(reading.y):
            target = np.zeros_like(target)  # a constant frame leaves only rounding error
        matrix = holdout.matrix
        rounding = likely_norm(reading.variance, system.count)
        stated = self.noise * system.noise_gain if self.noise else 0.0
        allowed = math.hypot(rounding, max(stated, self._sample_noise(matrix, target)))
        if self.decoder == "l1":
            result = self._minimise(system, target, math.hypot(rounding, stated), allowed)
        else:
            result = GREEDY[self.decoder](system.dictionary, target, self.limit, noise=allowed)
        if self.noise and (self.decoder != "l1" or self.basis.is_identity):
            # The norm of a few random errors is often above its mean, but rarely by this much.
            generous = allowed * (1 + 4 / math.sqrt(max(system.count, 1)))
            result = self._significant(system, target, result, reading.variance)
            result = replace(result, converged=result.residual <= generous)
        sizes = np.abs(result.x)
        nonzeros = int(np.count_nonzero(sizes > _NEGLIGIBLE * sizes.max()))
        x = system.samples(result.x, reading.y)
        # A fit can be trusted if it is unlikely to be chance. That is so if it has at most M/2
        # nonzeros (M/3 where the words are noisy), or if all its samples are whole numbers.
        off_whole = np.abs(x - np.round(x)).max()
        whole = self.basis.is_identity and not allowed and off_whole < _NEGLIGIBLE
        few = max(system.count // (3 if allowed else 2), 1)
        trusted = nonzeros <= few or (whole and nonzeros < holdout.rank)
        return Fit(
            x=x,
            converged=result.converged and system.count > 0,
            iterations=result.iterations,
            degrees_of_freedom=nonzeros,
            log_supports=_log_choices(system.columns, nonzeros) if trusted else None,
        )

    def _minimise(self, system: System, target: Array, noise: float, allowed: float) -> Recovery:
        """Minimise the ℓ1 norm. With a `limit`, keep the largest values and fit them again."""
        # HiGHS is exact but slow. It is worth that only in the identity basis, because rounding to
        # whole samples leaves a signal exactly sparse in no other.
        result = basis_pursuit(
            system.dictionary,
            target,
            noise=_L1_NOISE_SHARE * noise,
            weights=system.costs,
            solver=None if self.basis.is_identity else "spgl1",
        )
        if self.limit is None:
            return replace(result, converged=result.converged or result.residual <= noise)
        support = largest(result.x, min(self.limit, int(np.count_nonzero(result.x))))
        result = _refitted(system, target, result, support)
        exact = _NEGLIGIBLE * float(np.linalg.norm(target))
        return replace(result, converged=result.residual <= max(allowed, exact))

    def _significant(
        self, system: System, target: Array, result: Recovery, variance: float
    ) -> Recovery:
        """Drop the coefficients that noise could explain, the weakest first, and fit the rest."""
        threshold = math.sqrt(2 * math.log(system.columns / _FALSE_ALARMS))
        support = np.flatnonzero(result.x)
        if len(support) > system.count / 2:
            return result  # in so dense a fit, no single coefficient would seem significant
        solver = np.linalg.pinv(system.dictionary.take(support))
        values = solver @ target
        # The values are uncertain through the samples' noise and through the words' rounding.
        spread = self.noise * system.dictionary.correlate(solver.T)
        covariance = spread.T @ spread + variance * solver @ solver.T
        while len(support):
            scores = np.abs(values) / np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
            if scores[weakest := scores.argmin()] >= threshold:
                break
            # Given that this value is 0, the others are better known.
            share = covariance[weakest] / max(covariance[weakest, weakest], 1e-300)
            rest = np.arange(len(support)) != weakest
            support, values = support[rest], (values - share * values[weakest])[rest]
            covariance = (covariance - np.outer(share, covariance[weakest]))[rest][:, rest]
        return _refitted(system, target, result, support)

    def _sample_noise(self, matrix: Matrix, target: Array) -> float:
        """Return the norm that rounding the input to whole numbers adds to y.

        A signal that is sparse in a basis is no longer exactly so once an ADC has rounded it.
        """
        if self.basis.is_identity:
            return 0.0
        typical = matrix.norm * math.sqrt(matrix.columns / 12)
        return min(typical, _MAX_SAMPLE_NOISE * float(np.linalg.norm(target)))


def _refitted(system: System, target: Array, result: Recovery, support: Array) -> Recovery:
    columns = system.dictionary.take(support)
    x = np.zeros_like(result.x)
    x[support] = least_squares(columns, target)
    return replace(result, x=x, residual=float(np.linalg.norm(target - columns @ x[support])))


def _log_choices(count: int, chosen: int) -> float:
    """The logarithm of the binomial coefficient."""
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)
