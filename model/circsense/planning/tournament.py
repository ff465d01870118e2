"""`plan --ratio`: all contenders on a little of the signal, then the best of them on more."""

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
from .candidate import Candidate, describe, model_of
from .contenders import Budget, Contender, contenders, frame_lengths
from .decimation import decimation_error
from .request import Request
from .samples import Stretch, padded, stretches
from .trial import Trial

_HEAT_SAMPLES, _FINAL_SAMPLES = 1 << 11, 1 << 14
_FINALISTS = 10
_ROUND_SECONDS = 25  # a slow decoder or machine gets a smaller search, not a longer one


def winners(
    request: Request, columns: int | None, ratio: float, *, any_basis: bool
) -> list[Candidate]:
    """The designs with the least error, best first."""
    assert request.signal is not None
    front = request.front
    lengths = [columns] if columns else frame_lengths(front, ratio, len(request.signal))
    field = contenders(request, [Budget(front, length, ratio) for length in lengths])
    described = {c: describe(c.matrix, front, c.bits, given=c.given) for c in field}
    if not (field := [contender for contender in field if described[contender]]):
        return []
    tournament = _Tournament(request, padded(request.signal, lengths[-1]), lengths[-1])
    options = request.options
    choices = [replace(options, basis=basis) for basis in GENERAL] if any_basis else [options]
    options, pace = tournament.pilot(field[0], choices)
    errors, chosen = tournament.run(field, options, pace)
    baseline = decimation_error(tournament.signal, chosen, ratio)
    command = f"circsense recover core y.bin -o x.csv {options.flags}"
    return [
        replace(candidate, prdn=errors[c], decimation_prdn=baseline, recover_command=command)
        for c in sorted(errors, key=errors.__getitem__)
        if (candidate := described[c])
    ]


@dataclass(frozen=True, eq=False)
class _Tournament:
    """Every design is judged on the same stretches of `length`, a multiple of its frame's."""

    request: Request
    signal: Words
    length: int

    def pilot(self, contender: Contender, choices: list[Options]) -> tuple[Options, float]:
        """The options that suit the signal best, and the seconds that they take for a sample."""
        chosen, results = self._stretches(_HEAT_SAMPLES), []
        for options in choices:
            start = time.perf_counter()
            (error,) = mapped(Trial.error, [self._trial(contender, options, chosen)])
            results.append((error, options, time.perf_counter() - start))
        _, best, seconds = min(results, key=lambda result: result[0])
        return best, seconds / (len(chosen) * self.length)

    def run(
        self, field: list[Contender], options: Options, pace: float
    ) -> tuple[dict[Contender, float], list[Stretch]]:
        """The finalists' errors, and the stretches that those are for."""
        heat = self._stretches(min(_HEAT_SAMPLES, _ROUND_SECONDS / (2 * _FINALISTS * pace)))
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
        final = self._stretches(min(_FINAL_SAMPLES, _ROUND_SECONDS / (1.5 * len(finalists) * pace)))
        if len(final) <= len(heat):
            return {contender: errors[contender] for contender in finalists}, heat
        return self._errors(finalists, options, final, math.inf), final

    def _stretches(self, samples: float) -> list[Stretch]:
        count = max(1, int(samples / self.length))
        return stretches(self.signal, self.length, count, self.request.options.iq)

    def _trial(self, contender: Contender, options: Options, chosen: list[Stretch]) -> Trial:
        design = model_of(contender.matrix, self.request.front, contender.bits)
        return Trial.on(design, options, self.signal, chosen)

    def _errors(
        self, field: list[Contender], options: Options, chosen: list[Stretch], deadline: float
    ) -> dict[Contender, float]:
        errors = {}
        trials = (self._trial(contender, options, chosen) for contender in field)
        with closing(mapped(Trial.error, trials, self.request.jobs)) as results:
            for contender in tracked(field, "design", self.request.progress):
                errors[contender] = next(results)
                if time.perf_counter() > deadline:
                    break
        return errors
