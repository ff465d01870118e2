"""Turning rows of words into frames of samples, with whichever method the options choose."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Words
from ..design import Design
from .bands.method import BandMethod
from .holdout import Fit, Holdout
from .options import Options
from .tones import ToneMethod
from .words import Reading, read

_MAX_SHORTFALL = 0.1  # as a share of the norm of the saturated words
_MAX_ESTIMATE = 999.0


class Job(NamedTuple):
    """Rows of words that are decoded together.

    `frames` has an entry for each of some consecutive frames; only `bands` takes more than one. An
    entry holds the row of `channel`, or the rows of I and Q. A lost row is None.
    """

    channel: int
    frames: list[list[Words | None]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    """The samples of one frame of one channel. If it was lost, they and the error are NaN."""

    x: Array
    error: float = math.nan  # the estimated norm of the error
    estimated_prdn: float = math.nan
    converged: bool = True
    iterations: int = 0
    residual: float = 0.0
    saturated: int = 0
    blank: bool = False  # every word was rounded to 0


class Decoder:
    """Decodes jobs, and keeps the design's equations from one to the next.

    The equations are not pickled. A copy in a worker process makes its own.
    """

    def __init__(self, design: Design, options: Options) -> None:
        self._design, self._options = design, options
        self._method = options.method(design)
        self._row_sums = design.matrix @ np.ones(design.matrix.columns)
        self._holdout = lru_cache(maxsize=2)(self._make_holdout)

    def __reduce__(self) -> tuple[type, tuple[Design, Options]]:
        return Decoder, (self._design, self._options)

    def __call__(self, job: Job) -> list[list[Frame]]:
        """Return a `Frame` in the place of each row of the job."""
        readings = [self._read(rows) for rows in job.frames]
        # Frames can be fitted together only if they have the same rows, and the same usable words.
        pools: dict[tuple[tuple[int, ...], bytes], list[int]] = {}
        for k, present in enumerate(readings):
            if present:
                kept = next(iter(present.values())).kept
                pools.setdefault((tuple(present), kept.tobytes()), []).append(k)
        lost = Frame(x=np.full(self._design.matrix.columns, np.nan))
        frames = [[lost] * len(rows) for rows in job.frames]
        for members in pools.values():
            fitted = self._fit([list(readings[k].values()) for k in members], job.channel)
            for k, fits in zip(members, fitted, strict=True):
                made = [
                    self._checked_frame(fit, reading, job.channel)
                    for fit, reading in zip(fits, readings[k].values(), strict=True)
                ]
                for row, frame in zip(readings[k], self._with_prdn(made), strict=True):
                    frames[k][row] = frame
        return frames

    def _read(self, rows: list[Words | None]) -> dict[int, Reading]:
        """Read the rows that were not lost. A word that saturated in I or Q is dropped in both."""
        present = {
            k: read(self._design, row, self._row_sums)
            for k, row in enumerate(rows)
            if row is not None
        }
        if len(present) < 2:
            return present
        kept = present[0].kept & present[1].kept
        return {k: replace(reading, kept=kept) for k, reading in present.items()}

    def _make_holdout(self, kept: bytes) -> Holdout:
        return Holdout(self._design.matrix, np.frombuffer(kept, bool))

    def _fit(self, pool: list[list[Reading]], channel: int) -> list[list[Fit]]:
        method, holdout = self._method, self._holdout(pool[0][0].kept.tobytes())
        if isinstance(method, BandMethod):
            return method.fit_pool(pool, holdout)
        if isinstance(method, ToneMethod):
            return [method.fit(readings, holdout) for readings in pool]
        return [[method.fit(reading, holdout, channel)] for (reading,) in pool]

    def _checked_frame(self, fit: Fit, reading: Reading, channel: int) -> Frame:
        """Make the frame, after checking the fit of a real signal against its saturated words.

        Such a word says that y is at least that large, which the fit did not know. If the fit falls
        well short of that, the frame is fitted again with those words as they stand.
        """
        y, kept = reading.y, reading.kept
        if not kept.all() and not (self._options.iq and channel == 0):
            shortfall = np.maximum(np.copysign(1, y) * (y - self._design.matrix @ fit.x), 0) * ~kept
            if np.linalg.norm(shortfall) > _MAX_SHORTFALL * np.linalg.norm(y[~kept]):
                reading = replace(reading, kept=kept | (shortfall > 0))
                fit = replace(self._fit([[reading]], channel)[0][0], converged=False)
        return replace(self._frame(fit, reading), saturated=int((~kept).sum()))

    def _frame(self, fit: Fit, reading: Reading) -> Frame:
        """Put a fit into the input's range, make it whole if that is exact, and judge its error."""
        matrix, x = self._design.matrix, fit.x
        if reading.first is not None and not self._row_sums.any():
            # These words do not measure an offset, so only the level x[0] shows it. Spikes are
            # left standing on zero unless the level clearly says otherwise.
            uncertainty = math.hypot(
                self._options.noise, reading.variance**0.5 / (matrix.norm or 1)
            )
            if self._options.basis != "identity" or abs(reading.first - x[0]) > 5 * uncertainty:
                x = x + (reading.first - x[0])
        x = np.clip(x, *self._design.input_range)
        whole = np.round(x) + 0.0  # the sum turns −0 into 0
        if not reading.variance and (matrix @ whole == reading.y)[reading.kept].all():
            x = whole
        residual = (reading.y - matrix @ x)[reading.kept]
        error = self._holdout(reading.kept.tobytes()).error(replace(fit, x=x), reading)
        return Frame(
            x=x,
            error=error,
            converged=fit.converged,
            iterations=fit.iterations,
            residual=float(np.linalg.norm(residual)),
            blank=bool(reading.variance) and reading.first is None and not reading.y.any(),
        )

    def _with_prdn(self, frames: list[Frame]) -> list[Frame]:
        """Express the estimated errors of one real frame, or of I and Q, as PRDN."""
        if not isinstance(self._method, BandMethod):
            return [replace(f, estimated_prdn=_as_prdn(f.error, f.x, 0.0)) for f in frames]
        # `bands` treats I and Q alike, so their mean is a steadier estimate for both. Its error is
        # signal that it left out, so the true frame varies by that much more than its result.
        error = math.sqrt(sum(frame.error**2 for frame in frames) / len(frames))
        return [replace(f, estimated_prdn=_as_prdn(error, f.x, error)) for f in frames]


def _as_prdn(error: float, x: Array, missed: float) -> float:
    """Divide the error by the true frame's spread, which is that of x and of what it `missed`."""
    spread = float(np.linalg.norm(x - x.mean()))
    resolution = 1e-9 * float(np.linalg.norm(x))
    if spread <= resolution:  # a constant frame is either right or 100% wrong
        return 0.0 if error <= resolution else 100.0
    return min(100 * error / math.hypot(spread, missed), _MAX_ESTIMATE)
