"""From rows of measurements to frames, by any method."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..common.arrays import Array, Words
from ..design import Design
from .holdout import Fit, Holdout
from .options import Options
from .tones import ToneMethod
from .words import Reading, read

_MAX_SHORTFALL = 0.1  # as a share of the norm of the saturated words
_MAX_ESTIMATE = 999.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    """One channel's samples. A lost frame has NaN for them and for its error."""

    x: Array
    estimated_prdn: float = math.nan
    converged: bool = True
    iterations: int = 0
    residual: float = 0.0
    saturated: int = 0
    blank: bool = False  # every word is 0, though they are rounded


class Decoder:
    """Keeps a design's equations from frame to frame. A copy in another process makes its own."""

    def __init__(self, design: Design, options: Options) -> None:
        self._design, self._options = design, options
        self._method = options.method(design)
        self._row_sums = design.matrix @ np.ones(design.matrix.columns)
        self._holdout = lru_cache(maxsize=2)(self._make_holdout)

    def __reduce__(self) -> tuple[type, tuple[Design, Options]]:
        return Decoder, (self._design, self._options)

    def __call__(self, job: tuple[int, list[Words | None]]) -> list[Frame]:
        """The frames of a channel's row, or of the rows of I and Q. A lost row is None."""
        channel, rows = job
        readings = [
            None if row is None else read(self._design, row, self._row_sums) for row in rows
        ]
        if isinstance(self._method, ToneMethod) and len(rows) == 2 and all(readings):
            kept = np.logical_and(*(reading.kept for reading in readings if reading))
            pair = [replace(reading, kept=kept) for reading in readings if reading]
            fits = self._method.fit_together(pair, self._holdout(kept.tobytes()))
            return [self._frame(*both) for both in zip(fits, pair, strict=True)]
        lost = Frame(x=np.full(self._design.matrix.columns, np.nan))
        return [self._decode(reading, channel) if reading else lost for reading in readings]

    def _make_holdout(self, kept: bytes) -> Holdout:
        return Holdout(self._design.matrix, np.frombuffer(kept, bool))

    def _fit(self, reading: Reading, channel: int) -> Fit:
        return self._method.fit(reading, self._holdout(reading.kept.tobytes()), channel)

    def _decode(self, reading: Reading, channel: int) -> Frame:
        fit, y, kept = self._fit(reading, channel), reading.y, reading.kept
        if not kept.all():
            # A saturated word says that y is at least that large, which the fit did not know.
            shortfall = np.maximum(np.copysign(1, y) * (y - self._design.matrix @ fit.x), 0) * ~kept
            if np.linalg.norm(shortfall) > _MAX_SHORTFALL * np.linalg.norm(y[~kept]):
                reading = replace(reading, kept=kept | (shortfall > 0))
                fit = replace(self._fit(reading, channel), converged=False)
        return replace(self._frame(fit, reading), saturated=int((~kept).sum()))

    def _frame(self, fit: Fit, reading: Reading) -> Frame:
        matrix, x = self._design.matrix, fit.x
        if reading.first is not None and not self._row_sums.any():
            # Only the level tells the offset. Spikes stay on zero unless it is clearly another.
            uncertainty = math.hypot(
                self._options.noise, reading.variance**0.5 / (matrix.norm or 1)
            )
            if self._options.basis != "identity" or abs(reading.first - x[0]) > 5 * uncertainty:
                x = x + (reading.first - x[0])
        x = np.clip(x, *self._design.input_range)
        whole = np.round(x) + 0.0  # the sum turns −0 into 0
        if not reading.variance and (matrix @ whole == reading.y)[reading.kept].all():
            x = whole
        error = self._holdout(reading.kept.tobytes()).error(replace(fit, x=x), reading)
        return Frame(
            x=x,
            estimated_prdn=_share(error, x),
            converged=fit.converged,
            iterations=fit.iterations,
            residual=float(np.linalg.norm((reading.y - matrix @ x)[reading.kept])),
            saturated=int((~reading.kept).sum()),
            blank=bool(reading.variance) and reading.first is None and not reading.y.any(),
        )


def _share(error: float, x: Array) -> float:
    """The error as a PRDN. A constant is either right, or 100% wrong at least."""
    spread = float(np.linalg.norm(x - x.mean()))
    resolution = 1e-9 * float(np.linalg.norm(x))
    if spread <= resolution:
        return 0.0 if error <= resolution else 100.0
    return min(100 * error / spread, _MAX_ESTIMATE)
