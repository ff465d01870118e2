"""`--basis tones`: a few sinusoids at any frequencies, on a constant level.

The strongest tone in what is left is added, and all frequencies are then refined together, as in
Mamandipoor, Ramasamy and Madhow, "Newtonized orthogonal matching pursuit". It ends when the next
tone is no stronger than noise would make one. I and Q are one complex signal, whose tones may have
either sign of frequency.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..common.arrays import Array
from ..common.errors import InputError, require_range
from ..matrices import Matrix
from ..solvers.problem import least_squares
from .bases import Basis
from .holdout import Fit, Holdout
from .system import System
from .words import Reading

MAX_COLUMNS = 1 << 18
MAX_TONES = 64
_USUAL_TONES = 24
_OVERSAMPLING = 8
_STEPS = 8
_PATIENCE = 10  # tones that may be added without evidence, while much is still unexplained
_FALSE_ALARMS = 1e-3


class ToneMethod:
    """The method of `--basis tones`. It finds up to `limit` tones, in `noise` LSB rms."""

    def __init__(self, matrix: Matrix, limit: int | None, noise: float) -> None:
        if matrix.columns > MAX_COLUMNS:
            raise InputError(
                f"--basis tones takes frames of up to {MAX_COLUMNS} samples, and this design has "
                f"{matrix.columns}; use --basis dct, or fewer --columns"
            )
        most = min(max(matrix.rows // 3, 1), MAX_TONES)
        self._limit = _USUAL_TONES if limit is None else require_range("--sparsity", limit, 1, most)
        self._basis, self._noise = Basis(matrix.columns), noise
        self._system = lru_cache(maxsize=4)(System)

    def fit(self, readings: list[Reading], holdout: Holdout) -> list[Fit]:
        """Fit one real channel, or I and Q as one complex signal. Return a fit for each."""
        y = readings[0].y if len(readings) == 1 else readings[0].y + 1j * readings[1].y
        rounding = sum(reading.variance for reading in readings) / len(readings)
        frequencies, frames = np.zeros(0), []
        for trial in (True, False):
            system = self._system(holdout, self._basis, free_level=True, trial=trial)
            search = _Search(system, y, rounding + self._noise**2 * holdout.gain)
            tones = search.grow(frequencies, self._limit)
            frequencies = tones.frequencies
            frames.append(system.samples(search.synthesize(tones), y))
        count = len(frequencies)
        return [
            Fit(
                x=part(frames[1]),
                trial=part(frames[0]),
                iterations=count,
                degrees_of_freedom=3 * count / len(readings),
                log_supports=count * math.log(self._basis.length) / len(readings),
            )
            for part in (np.real, np.imag)[: len(readings)]
        ]


@dataclass(frozen=True)
class _Tones:
    """Some tones, fitted to the words."""

    frequencies: Array  # radians a sample
    amplitudes: Array
    columns: Array  # the words of each tone's two phases
    residual: Array

    @property
    def misfit(self) -> float:
        return float(self.residual @ self.residual)


class _Search:
    """The search for the tones of one frame.

    It works in real numbers. For I and Q, a vector holds the real parts and then the imaginary
    ones.
    """

    def __init__(self, system: System, y: Array, variance: float) -> None:
        self._system, self._complex, self._variance = system, np.iscomplexobj(y), variance
        self._times = np.arange(system.columns) - (system.columns - 1) / 2
        self._target = self._real(system.condition(y))
        self._count = (system.count - 1) * (1 + self._complex)
        self._precision = 1e-24 * float(np.linalg.norm(y)) ** 2

    def grow(self, frequencies: Array, limit: int) -> _Tones:
        """Add tones to those at `frequencies` for as long as they explain more than chance."""
        best = found = self._refined(frequencies)
        threshold = 2 * math.log(self._system.columns / _FALSE_ALARMS)
        for count in range(len(frequencies) + 1, limit + 1):
            spare = self._count - 3 * count
            if spare < self._count / 4 or best.misfit <= self._precision:
                break
            found = self._added(found)
            left = max(found.misfit, spare * self._variance, self._precision)
            evidence = spare * math.log1p(max(best.misfit - found.misfit, 0) / left)
            unproved = count - len(best.frequencies)
            # Among several equal tones and few words, one alone does not stand out.
            patience = _PATIENCE if best.misfit > 0.01 * (self._target @ self._target) else 2
            if evidence > unproved * threshold:
                best = found
            elif unproved >= patience:
                break
        return best

    def synthesize(self, tones: _Tones) -> Array:
        x = self._waves(tones.frequencies) @ tones.amplitudes
        return x if self._complex else x.real

    def _added(self, tones: _Tones) -> _Tones:
        """Add the tone at the peak of what is still unexplained."""
        halves = np.split(tones.residual, 1 + self._complex)
        residual = halves[0] + 1j * halves[1] if self._complex else halves[0]
        size = _OVERSAMPLING * self._system.columns
        spectrum = np.abs(np.fft.fft(self._system.dictionary.correlate(residual), size))
        peak = 2 * np.pi * spectrum[: size if self._complex else size // 2 + 1].argmax() / size
        return self._refined(np.append(tones.frequencies, peak))

    def _refined(self, frequencies: Array) -> _Tones:
        """Refine all frequencies by Gauss-Newton steps, each of at most a quarter of a bin."""
        tones, reach = self._fitted(frequencies), np.pi / (2 * self._system.columns)
        for _ in range(_STEPS if len(frequencies) else 0):
            slopes = 1j * self._times[:, None] * self._waves(tones.frequencies) * tones.amplitudes
            jacobian = np.hstack([self._real(self._words(slopes)), tones.columns])
            step = _solve(jacobian, tones.residual)[: len(frequencies)]
            moved = self._fitted(tones.frequencies + np.clip(step, -reach, reach))
            gain = tones.misfit - moved.misfit
            if gain > 0:
                tones = moved
            if gain * self._count < moved.misfit:  # less than one word's share of the noise
                break
        return tones

    def _fitted(self, frequencies: Array) -> _Tones:
        """Fit the amplitudes and phases of tones at these frequencies."""
        if not len(frequencies):
            return _Tones(frequencies, np.zeros(0, complex), np.zeros(0), self._target)
        words = self._words(self._waves(frequencies))
        columns = self._real(np.hstack([words, 1j * words]))
        values = _solve(columns, self._target)
        real, imaginary = np.split(values, 2)
        return _Tones(frequencies, real + 1j * imaginary, columns, self._target - columns @ values)

    def _waves(self, frequencies: Array) -> Array:
        return np.exp(1j * np.outer(self._times, frequencies))

    def _words(self, frames: Array) -> Array:
        both = self._system.dictionary.apply(np.ascontiguousarray(frames).view(float))
        return np.ascontiguousarray(both).view(complex)

    def _real(self, words: Array) -> Array:
        return np.concatenate([words.real, words.imag]) if self._complex else words.real


def _solve(columns: Array, y: Array) -> Array:
    """Least squares, for columns of any size that may be nearly dependent."""
    sizes = np.linalg.norm(columns, axis=0)
    sizes = np.maximum(sizes, 1e-9 * sizes.max() + 1e-300)
    return least_squares(columns / sizes, y) / sizes
