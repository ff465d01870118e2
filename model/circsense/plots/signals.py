"""Drawing a signal before and after recovery, and turning a figure into the bytes of a file."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

# This metadata keeps the date and Matplotlib's version out of each format.
_UNSTAMPED: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "svg": {"Creator": None, "Date": None},
    "pdf": {"Creator": None, "Producer": None, "CreationDate": None},
}
FORMATS = tuple(_UNSTAMPED)


def rendered(figure: Figure, kind: str = "png") -> bytes:
    """Return the file of a figure. The same figure always gives the same bytes."""
    stream = io.BytesIO()
    with rc_context({"svg.hashsalt": "circsense"}):
        figure.savefig(stream, format=kind, dpi=120, metadata=_UNSTAMPED[kind])
    return stream.getvalue()


def before_and_after(original: ArrayLike, recovered: Mapping[str, ArrayLike]) -> Figure:
    """A panel for each recovered signal, under its title, drawn over the input.

    Frames, one a row, are joined end to end.
    """
    before = np.ravel(original)
    figure = Figure(figsize=(9, 1.9 * len(recovered) + 0.4), layout="constrained")
    panels = figure.subplots(len(recovered), sharex=True, squeeze=False)[:, 0]
    for axes, (title, signal) in zip(panels, recovered.items(), strict=True):
        axes.plot(before, color="0.7", linewidth=3, label="input")
        axes.plot(np.ravel(signal), color="C3", linewidth=0.9, label="recovered")
        axes.set_title(title, fontsize=10, loc="left", parse_math=False)
        axes.set(ylabel="ADC counts", xlim=(0, len(before)))
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower right", ncols=2, frameon=False
    )
    panels[-1].set_xlabel("sample")
    return figure
