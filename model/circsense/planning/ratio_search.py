"""`plan --ratio`: all design_points on a little of the signal, then the best of them on more."""

import math
import time
import warnings
from contextlib import closing
from dataclasses import dataclass, replace

from ..common.arrays import Words
from ..common.progress import tracked
from ..common.workers import mapped
from ..recovery.bases import GENERAL
from ..recovery.options import Options
from .baselines import decimation_error
from .candidate import Candidate, describe, model_of
from .design_space import Budget, DesignPoint, design_points, frame_lengths
from .request import PlanRequest
from .samples import Segment, padded, segments
from .trial import Trial

_HEAT_SAMPLES, _FINAL_SAMPLES = 1 << 11, 1 << 14
_FINALISTS = 10
_ROUND_SECONDS = 25  # a slow decoder or machine gets a smaller search, not a longer one


def best_for_ratio(
    request: PlanRequest, columns: int | None, ratio: float, *, any_basis: bool
) -> list[Candidate]:
    """The designs with the least error, best first."""
    assert request.signal is not None
    front = request.front
    lengths = [columns] if columns else frame_lengths(front, ratio, len(request.signal))
    field = design_points(request, [Budget(front, length, ratio) for length in lengths])
    described = {c: describe(c.matrix, front, c.bits, given=c.given) for c in field}
    if not (field := [point for point in field if described[point]]):
        return []
    search = _RatioSearch(request, padded(request.signal, lengths[-1]), lengths[-1])
    options = request.options
    choices = [replace(options, basis=basis) for basis in GENERAL] if any_basis else [options]
    options, pace = search.pilot(field[0], choices)
    errors, chosen = search.run(field, options, pace)
    baseline = decimation_error(search.signal, chosen, ratio)
    command = f"circsense recover core y.bin -o x.csv {options.flags}"
    return [
        replace(candidate, prdn=errors[c], decimation_prdn=baseline, recover_command=command)
        for c in sorted(errors, key=errors.__getitem__)
        if (candidate := described[c])
    ]


@dataclass(frozen=True, eq=False)
class _RatioSearch:
    """Every design is judged on the same segments of `length`, a multiple of its frame's."""

    request: PlanRequest
    signal: Words
    length: int

    def pilot(self, point: DesignPoint, choices: list[Options]) -> tuple[Options, float]:
        """The options that suit the signal best, and the seconds that they take for a sample."""
        chosen, results = self._segments(_HEAT_SAMPLES), []
        for options in choices:
            start = time.perf_counter()
            (error,) = mapped(Trial.error, [self._trial(point, options, chosen)])
            results.append((error, options, time.perf_counter() - start))
        _, best, seconds = min(results, key=lambda result: result[0])
        return best, seconds / (len(chosen) * self.length)

    def run(
        self, field: list[DesignPoint], options: Options, pace: float
    ) -> tuple[dict[DesignPoint, float], list[Segment]]:
        """The finalists' errors, and the segments that those are for."""
        heat = self._segments(min(_HEAT_SAMPLES, _ROUND_SECONDS / (2 * _FINALISTS * pace)))
        start = time.perf_counter()
        errors = self._errors(field, options, heat, start + _ROUND_SECONDS)
        pace = (time.perf_counter() - start) / (len(errors) * len(heat) * self.length)
        if len(errors) < len(field):
            warnings.warn(
                f"there was time to try the likeliest {len(errors)} of {len(field)} designs; "
                "--columns or --max-rows narrows the search",
                stacklevel=4,
            )
        ranked = sorted(errors, key=errors.__getitem__)
        finalists = [c for place, c in enumerate(ranked) if place < _FINALISTS or c.given]
        # The best are among the largest, and so slower than the mean.
        final = self._segments(min(_FINAL_SAMPLES, _ROUND_SECONDS / (1.5 * len(finalists) * pace)))
        if len(final) <= len(heat):
            return {point: errors[point] for point in finalists}, heat
        return self._errors(finalists, options, final, math.inf), final

    def _segments(self, samples: float) -> list[Segment]:
        count = max(1, int(samples / self.length))
        return segments(self.signal, self.length, count, self.request.options.iq)

    def _trial(self, point: DesignPoint, options: Options, chosen: list[Segment]) -> Trial:
        design = model_of(point.matrix, self.request.front, point.bits)
        return Trial.on(design, options, self.signal, chosen)

    def _errors(
        self, field: list[DesignPoint], options: Options, chosen: list[Segment], deadline: float
    ) -> dict[DesignPoint, float]:
        errors = {}
        trials = (self._trial(point, options, chosen) for point in field)
        with closing(mapped(Trial.error, trials, self.request.jobs)) as results:
            for point in tracked(field, "design", self.request.progress):
                errors[point] = next(results)
                if time.perf_counter() > deadline:
                    break
        return errors
