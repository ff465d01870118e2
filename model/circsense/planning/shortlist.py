"""`plan --columns`: the matrices of one frame length, with exact words."""

from contextlib import closing
from dataclasses import replace

from ..common.arrays import Words
from ..common.progress import tracked
from ..common.workers import mapped
from ..matrices import Matrix
from .candidate import Candidate, describe, model_of
from .request import PlanRequest
from .samples import padded, segments
from .specs import build_matrix, distinct, fitting
from .trial import Trial, best_options

_TRIED_FRAMES, _TRIED_SAMPLES = 4, 1024


def shortlist(request: PlanRequest, columns: int) -> list[Candidate]:
    """Return the candidates with the lowest coherence first, and a given matrix last."""
    specs = distinct(fitting(columns, request.max_rows or columns - 1, request.sparsity), columns)
    found: dict[Matrix, Candidate] = {}
    for spec in tracked(specs, "matrix", request.progress):
        phi = build_matrix(spec, columns, request.scramble)
        if candidate := describe(phi, request.front):
            found[phi] = candidate
    if request.given and (candidate := describe(request.given, request.front, given=True)):
        found[request.given] = candidate
    if request.signal is None or not found:
        return list(found.values())
    return _tried(found, request, padded(request.signal, columns), columns)


def _tried(
    found: dict[Matrix, Candidate], request: PlanRequest, signal: Words, columns: int
) -> list[Candidate]:
    """Add each candidate's error on a few frames of the signal."""
    count = min(_TRIED_FRAMES, max(1, _TRIED_SAMPLES // columns))
    chosen = segments(signal, columns, count, request.iq)
    options = request.choices[0]
    if len(request.choices) > 1:
        largest = model_of(max(found, key=lambda phi: phi.rows), request.front, None)
        options = best_options(largest, request.choices, signal, chosen)[0]
    designs = (model_of(phi, request.front, None) for phi in found)
    trials = (Trial.on(design, options, signal, chosen) for design in designs)
    command = f"circsense recover core y.csv -o x.csv {options.flags}"
    with closing(mapped(Trial.error, trials, request.jobs)) as errors:
        candidates = tracked(list(found.values()), "matrix", request.progress)
        return [
            replace(candidate, prdn=error, recover_command=command)
            for candidate, error in zip(candidates, errors, strict=True)
        ]
