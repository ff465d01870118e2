"""Pictures, as PNG bytes."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from circsense import Matrix

_SHOWN_ROWS, _SHOWN_COLUMNS = 256, 768


def _png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=120, metadata={"Software": None})
    return stream.getvalue()


def ecg_plot(original: NDArray[Any], recovered: Mapping[str, NDArray[Any]]) -> bytes:
    figure = Figure(figsize=(9, 1.9 * len(recovered) + 0.4), layout="constrained")
    panels = figure.subplots(len(recovered), sharex=True, squeeze=False)[:, 0]
    for axes, (title, signal) in zip(panels, recovered.items(), strict=True):
        axes.plot(original, color="0.7", linewidth=3, label="input")
        axes.plot(signal, color="C3", linewidth=0.9, label="recovered")
        axes.set_title(title, fontsize=10, loc="left")
        axes.set(ylabel="ADC counts", xlim=(0, len(original)))
    panels[0].legend(loc="upper right", ncols=2, frameon=False)
    panels[-1].set_xlabel("sample")
    return _png(figure)


def matrix_plot(matrix: Matrix) -> bytes:
    """The matrix, or its top left corner if an entry would be smaller than a pixel."""
    entries = matrix.take(np.arange(min(matrix.columns, _SHOWN_COLUMNS)))[:_SHOWN_ROWS]
    rows, columns = entries.shape
    figure = Figure(figsize=(8, min(max(7.2 * rows / columns, 0.8), 4) + 0.9), layout="constrained")
    axes = figure.subplots()
    axes.imshow(entries, cmap="RdBu", vmin=-1.2, vmax=1.2, interpolation="none", aspect="auto")
    part = "" if entries.shape == matrix.shape else f"; the first {rows} × {columns} entries"
    axes.set_title(f"blue +1, red −1, white 0{part}", fontsize=10, loc="left")
    axes.set(xlabel="column", ylabel="row")
    axes.locator_params(integer=True)
    return _png(figure)


def recovery_plot(curves: Mapping[str, Mapping[int, float]]) -> bytes:
    figure = Figure(figsize=(8, 3), layout="constrained")
    axes = figure.subplots()
    for (label, curve), style in zip(curves.items(), ["o-", "s--"], strict=False):
        axes.plot(list(curve), [100 * share for share in curve.values()], style, label=label)
    axes.set(xlabel="nonzero samples in a frame", ylabel="recovered (%)", ylim=(-3, 103))
    axes.locator_params("x", integer=True)
    axes.grid(alpha=0.3)
    axes.legend()
    return _png(figure)
