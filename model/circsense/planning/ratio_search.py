"""`plan --ratio`: searching for the designs with the least error at a bit ratio.

The search has three steps. The likeliest design chooses the basis. Then every design is screened on
a little of the signal. Last, the best few are measured on more of it, and so are the baselines.
"""

import math
import time
import warnings
from contextlib import closing
from dataclasses import dataclass, replace

from ..common.arrays import Words
from ..common.progress import tracked
from ..common.workers import mapped
from ..design import Design
from ..recovery.options import Options
from .baselines import baseline_errors, decimation_error
from .candidate import Candidate, describe, model_of
from .design_space import Budget, DesignPoint, design_points, frame_lengths
from .request import PlanRequest
from .samples import Segment, padded, segments
from .trial import Trial, best_options

_SCREENING_SAMPLES, _FINAL_SAMPLES = 1 << 11, 1 << 14
_KEPT = 10
_STEP_SECONDS = 25  # a slow decoder or machine gets a smaller search, not a longer one


def best_for_ratio(request: PlanRequest, columns: int | None, ratio: float) -> list[Candidate]:
    """Return the designs with the least error, the best first."""
    assert request.signal is not None
    front = request.front
    lengths = [columns] if columns else frame_lengths(front, ratio, len(request.signal))
    points = design_points(request, [Budget(front, length, ratio) for length in lengths])
    described = {p: describe(p.matrix, front, p.bits, given=p.given) for p in points}
    if not (points := [point for point in points if described[point]]):
        return []
    signal = padded(request.signal, lengths[-1])
    search = _RatioSearch(request, signal, lengths[-1])
    options, pace = search.choose_basis(points[0])
    errors, chosen = search.run(points, options, pace)
    baselines = baseline_errors(signal, chosen, ratio, front.input_bits)
    decimation = decimation_error(signal, chosen, ratio)
    return [
        replace(
            candidate,
            prdn=errors[point],
            baselines=dict(baselines),
            decimation_prdn=decimation,
            recover_command=f"circsense recover core y.bin -o x.csv {options.flags}",
        )
        for point in sorted(errors, key=errors.__getitem__)
        if (candidate := described[point])
    ]


@dataclass(frozen=True, eq=False)
class _RatioSearch:
    """Every design is judged on the same segments, whose `length` is a multiple of its frame's.

    The pace of a decoder is the seconds that it takes for each sample of those segments.
    """

    request: PlanRequest
    signal: Words
    length: int

    def choose_basis(self, point: DesignPoint) -> tuple[Options, float]:
        """Return the options that suit the signal best, and their pace."""
        chosen = self._segments(_SCREENING_SAMPLES)
        best, seconds = best_options(self._design(point), self.request.choices, self.signal, chosen)
        return best, seconds / (len(chosen) * self.length)

    def run(
        self, points: list[DesignPoint], options: Options, pace: float
    ) -> tuple[dict[DesignPoint, float], list[Segment]]:
        """Return the errors of the best designs, and the segments that they were measured on."""
        screening = self._segments(min(_SCREENING_SAMPLES, _STEP_SECONDS / (2 * _KEPT * pace)))
        start = time.perf_counter()
        errors = self._errors(points, options, screening, start + _STEP_SECONDS)
        pace = (time.perf_counter() - start) / (len(errors) * len(screening) * self.length)
        if len(errors) < len(points):
            warnings.warn(
                f"there was time to try the likeliest {len(errors)} of {len(points)} designs; "
                "--columns or --max-rows narrows the search",
                stacklevel=4,
            )
        ranked = sorted(errors, key=errors.__getitem__)
        kept = [point for place, point in enumerate(ranked) if place < _KEPT or point.given]
        # The best designs tend to be the largest, so they are slower than the mean.
        final = self._segments(min(_FINAL_SAMPLES, _STEP_SECONDS / (1.5 * len(kept) * pace)))
        if len(final) <= len(screening):
            return {point: errors[point] for point in kept}, screening
        return self._errors(kept, options, final, math.inf), final

    def _segments(self, samples: float) -> list[Segment]:
        count = max(1, int(samples / self.length))
        return segments(self.signal, self.length, count, self.request.iq)

    def _design(self, point: DesignPoint) -> Design:
        return model_of(point.matrix, self.request.front, point.bits)

    def _errors(
        self, points: list[DesignPoint], options: Options, chosen: list[Segment], deadline: float
    ) -> dict[DesignPoint, float]:
        """Try the points in order, until all are done or the deadline has passed."""
        errors = {}
        trials = (Trial.on(self._design(point), options, self.signal, chosen) for point in points)
        with closing(mapped(Trial.error, trials, self.request.jobs)) as results:
            for point in tracked(points, "design", self.request.progress):
                errors[point] = next(results)
                if time.perf_counter() > deadline:
                    break
        return errors
