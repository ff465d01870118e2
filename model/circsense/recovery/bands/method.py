"""Deciding which frames of a pool share a spectrum.

Sharing helps only frames that are alike. So a pool is first divided by loudness, which sets a burst
apart from the noise before it. If the frames of a group then turn out to use different frequencies,
as when a carrier hops, it is divided again, provided that the held-out words agree.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ...common.arrays import Array
from ..gaussian.posterior import Equations, Observation
from ..holdout import Fit, Holdout
from ..words import Reading
from .spectrum import Decoded, Exponentials, decode

_SAME_LOUDNESS = 16.0  # the greatest ratio of powers within a group
_SAME_FREQUENCIES = 0.5  # the least overlap of two spectra within a group, from 0 to 1
_COMPARED_BANDS = 32
_SINGLE_PRECISION = 2e-5  # it is enough where rounding is more than this share of the words' power


class BandMethod:
    """The method of `--basis bands`. `noise` is the rms noise of a sample."""

    def __init__(self, noise: float) -> None:
        self._noise = noise
        self._equations = lru_cache(maxsize=2)(Equations)
        self._exponentials = lru_cache(maxsize=2)(Exponentials)

    def fit_pool(self, pool: list[list[Reading]], holdout: Holdout) -> list[list[Fit]]:
        """Return a fit for each reading. Every frame has one real reading, or else I and Q."""
        equations = self._equations(holdout)
        frames = [_FrameWords(equations, readings) for readings in pool]
        fits = [frame.constant_fits() for frame in frames]
        varying = sorted(
            (k for k, frame in enumerate(frames) if frame.power), key=lambda k: -frames[k].power
        )
        for group in _grouped(
            varying, lambda first, k: frames[first].power <= _SAME_LOUDNESS * frames[k].power
        ):
            found = self._fit_group([frames[k] for k in group], equations)
            for k, frame_fits in zip(group, found, strict=True):
                fits[k] = frame_fits
        return fits

    def _fit_group(self, frames: list["_FrameWords"], equations: Equations) -> list[list[Fit]]:
        """Decode frames of about the same loudness."""
        offset = _shared_offset(frames, equations)
        words = np.array([frame.less(offset) for frame in frames])
        rounding = np.array([frame.rounding for frame in frames])
        held = slice(equations.trial_count, None)

        def held_out_error(trials: Array, members: list[int]) -> float:
            return float(np.linalg.norm(words[members, held] - trials @ equations.weights[:, held]))

        together = self._decode(words, rounding, equations)
        x, trials = together.frames.copy(), together.trials.copy()
        overlaps = _overlaps(x)
        groups = _grouped(list(range(len(x))), lambda a, b: overlaps[a, b] >= _SAME_FREQUENCIES)
        for group in groups if len(groups) > 1 else []:
            apart = self._decode(words[group], rounding[group], equations)
            if held_out_error(apart.trials, group) < held_out_error(trials[group], group):
                x[group], trials[group] = apart.frames, apart.trials
        return [
            [
                Fit(
                    x=part(frame + offset),
                    trial=part(trial + offset),
                    iterations=together.rounds,
                    degrees_of_freedom=equations.count,
                )
                for part in (np.real, np.imag)[: frames[0].parts]
            ]
            for frame, trial in zip(x, trials, strict=True)
        ]

    def _decode(self, words: Array, rounding: Array, equations: Equations) -> Decoded:
        coarse = rounding.mean() > _SINGLE_PRECISION * np.mean(np.abs(words) ** 2)
        exponentials = self._exponentials(equations, np.float32 if coarse else np.float64)
        noise = self._noise**2 * (2 if np.iscomplexobj(words) else 1)
        return decode(exponentials, words, float(rounding.mean()), noise)


class _FrameWords:
    """The words of one real frame, or those of I and Q as complex numbers.

    Attributes:
        power: roughly the variance of the samples. It is 0 for a constant frame.
        rounding: the variance of a word's rounding error.
    """

    def __init__(self, equations: Equations, readings: list[Reading]) -> None:
        self._equations = equations
        self._observed = [Observation(equations, reading, 0.0) for reading in readings]
        self.parts = len(readings)
        self.power = sum(part.power for part in self._observed)
        self.rounding = sum(reading.variance for reading in readings)

    def less(self, offset: complex) -> Array:
        """Return the words that the frame would have with `offset` taken from each sample."""
        units = (1, 1j)[: self.parts]
        level = sum(unit * part.level for unit, part in zip(units, self._observed, strict=True))
        words = sum(unit * part.words for unit, part in zip(units, self._observed, strict=True))
        return words + (level - offset) * self._equations.sums

    def constant_fits(self) -> list[Fit]:
        """Return the fits that are right if the frame is constant."""
        levels = [np.full(len(self._equations.weights), part.level) for part in self._observed]
        return [Fit(x=x, trial=x, iterations=0, degrees_of_freedom=1) for x in levels]


def _shared_offset(frames: list[_FrameWords], equations: Equations) -> complex:
    """Return the frames' mean value if it clearly is not 0, as with an unsigned ADC. Else return 0.

    The estimate has an error of its own, which would add a line at 0 Hz to a signal that has none.
    """
    sums = equations.sums
    if sums @ sums <= 1e-12 * equations.energy:
        return 0.0  # the words do not measure an offset
    offset = np.mean([sums @ frame.less(0.0) for frame in frames]) / (sums @ sums)
    variance = np.mean([frame.power for frame in frames]) / (len(frames) * equations.count)
    return offset if abs(offset) ** 2 > 16 * variance else 0.0


def _overlaps(frames: Array) -> Array:
    """Compare the coarse spectra of each pair of frames: 1 is the same shape, and 0 is disjoint."""
    power = np.abs(np.fft.fft(frames)) ** 2
    bands = np.add.reduceat(
        power, np.arange(0, power.shape[1], max(1, power.shape[1] // _COMPARED_BANDS)), axis=1
    )
    bands += np.roll(bands, 1, axis=1)  # so that a carrier on the edge of a band is in both
    shapes = np.sqrt(bands / np.maximum(bands.sum(axis=1, keepdims=True), 1e-300))
    return shapes @ shapes.T


def _grouped(items: list[int], alike: Callable[[int, int], bool]) -> list[list[int]]:
    """Put each item into the first group whose first member it is like, or else into a new one."""
    groups: list[list[int]] = []
    for item in items:
        group = next((group for group in groups if alike(group[0], item)), None)
        if group is None:
            groups.append([item])
        else:
            group.append(item)
    return groups
