"""The datasheet's last section: the figures of `analyze` that hold for this design's words."""

from dataclasses import dataclass

import circsense
from circsense import Design, Matrix
from circsense.analysis import Figure
from circsense.common.limits import MAX_RANDOM_ENTRIES

from . import plots
from .summary import is_narrowed

# A trial costs about M² · N operations on the Bernoulli matrix; this allows some ten seconds.
_CURVE_WORK = 1e10
_MOST_TRIALS, _LEAST_TRIALS = 100, 10
_OF_EXACT_WORDS = ("guaranteed_sparsity", "instance_optimality")


@dataclass(frozen=True, kw_only=True)
class Theory:
    narrowed: bool
    figures: list[Figure]
    entries: plots.Picture
    curve: plots.Picture | None
    trials: int


def theory(design: Design) -> Theory:
    matrix, narrowed = design.matrix, is_narrowed(design)
    figures = [
        figure
        for figure in circsense.analyze(matrix).figures
        if figure.status not in ("vacuous", "does not apply")
        if not (narrowed and figure.key in _OF_EXACT_WORDS)
    ]
    if any(figure.key == "rip_constant" for figure in figures):
        figures = [figure for figure in figures if figure.key != "rip_bound"]
    trials = 0 if narrowed else _trials(matrix)
    return Theory(
        narrowed=narrowed,
        figures=figures,
        entries=plots.matrix_plot(matrix),
        curve=_curve(matrix, trials) if trials else None,
        trials=trials,
    )


def _trials(matrix: Matrix) -> int:
    """Return the trials for each point of the recovery curve, or 0 if it would take minutes."""
    rows, columns = matrix.shape
    work = rows * rows * columns
    trials = min(_MOST_TRIALS, max(_LEAST_TRIALS, int(_CURVE_WORK / work)))
    return 0 if rows * columns > MAX_RANDOM_ENTRIES or trials * work > 40 * _CURVE_WORK else trials


def _curve(matrix: Matrix, trials: int) -> plots.Picture:
    """Plot how often sparse signals are recovered, beside a random matrix of the same size."""
    own = circsense.recovery_curve(matrix, trials=trials)
    peer = circsense.matrix(f"bernoulli:rows={matrix.rows},columns={matrix.columns}")
    random = circsense.recovery_curve(peer, own, trials=trials)
    return plots.recovery_plot({"this matrix": own, "Bernoulli": random})
