"""A core's datasheet as one HTML page."""

import base64

import circsense
from circsense import Matrix
from circsense.common.limits import MAX_RANDOM_ENTRIES
from circsense.storage import records
from circsense.storage.stored import StoredDesign

from ..emit.render import render
from . import plots, waveform

# A trial costs about M² · N operations on the Bernoulli matrix; this allows some ten seconds.
_CURVE_WORK = 1e10
_MOST_TRIALS, _LEAST_TRIALS = 100, 10


def datasheet(stored: StoredDesign) -> str:
    design, matrix = stored.design, stored.design.matrix
    drawable = matrix.columns <= waveform.MAX_COLUMNS
    return render(
        "datasheet.html",
        design,
        package="circsense_hw.datasheet",
        digest=records.verilog_digest(stored),
        edited=not records.verilog_is_untouched(stored),
        matrix_picture=_data_url(plots.matrix_plot(matrix)),
        figures=circsense.analyze(matrix).figures,
        signals=waveform.SIGNALS,
        stretches=waveform.one_frame(design) if drawable else [],
        curve=_curve(matrix),
        checks=records.current(stored, "check", {"name", "passed", "detail"}),
        syntheses=records.current(
            stored, "synth", {"target", "luts", "ffs", "brams", "fmax_mhz", "shortage"}
        ),
    )


def _curve(matrix: Matrix) -> dict[str, object] | None:
    """OMP on the matrix and on Bernoulli; None where even a few trials would take minutes."""
    rows, columns = matrix.shape
    trials = min(_MOST_TRIALS, max(_LEAST_TRIALS, int(_CURVE_WORK / (rows * rows * columns))))
    if rows * columns > MAX_RANDOM_ENTRIES or trials * rows * rows * columns > 40 * _CURVE_WORK:
        return None
    own = circsense.recovery_curve(matrix, trials=trials)
    peer = circsense.matrix(f"bernoulli:rows={rows},columns={columns}")
    curves = {matrix.spec: own, "Bernoulli": circsense.recovery_curve(peer, own, trials=trials)}
    return {"picture": _data_url(plots.recovery_plot(curves)), "trials": trials}


def _data_url(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
