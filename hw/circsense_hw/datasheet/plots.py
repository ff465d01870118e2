"""The datasheet's pictures."""

import base64
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from circsense import Matrix, prdn
from circsense.plots import before_and_after, rendered

from .trial import SignalTrial

_SHOWN_ROWS, _SHOWN_COLUMNS = 128, 320
_PHONE_INCHES = 4.4


class Picture(NamedTuple):
    """One figure as two data URLs. The narrow one is for phones, so that its text stays legible."""

    wide: str
    narrow: str


def _picture(figure: Figure) -> Picture:
    wide = rendered(figure)
    figure.set_figwidth(_PHONE_INCHES)
    urls = (
        f"data:image/png;base64,{base64.b64encode(png).decode()}"
        for png in (wide, rendered(figure))
    )
    return Picture(*urls)


def signal_plots(trial: SignalTrial) -> list[Picture]:
    """Draw each channel before and after, under its name."""
    pictures = []
    for name, before, after in zip(trial.channel_names, trial.before, trial.after, strict=True):
        title = f"{f'{name}: ' if name else ''}PRDN {prdn(before, after):.1f}%"
        pictures.append(_picture(before_and_after(before, {title: after})))
    return pictures


def matrix_plot(matrix: Matrix) -> Picture:
    """The matrix, or its top left corner if an entry would be smaller than a pixel."""
    entries = matrix.take(np.arange(min(matrix.columns, _SHOWN_COLUMNS)))[:_SHOWN_ROWS]
    rows, columns = entries.shape
    figure = Figure(figsize=(9, min(max(8 * rows / columns, 0.8), 2) + 0.9), layout="constrained")
    axes = figure.subplots()
    limit = 1.2 * max(1, np.abs(entries).max())
    axes.imshow(entries, cmap="RdBu", vmin=-limit, vmax=limit, interpolation="none", aspect="auto")
    part = "" if entries.shape == matrix.shape else f"; the first {rows} × {columns}"
    axes.set_title(f"blue +, red −, white 0{part}", fontsize=10, loc="left")
    axes.set(xlabel="column", ylabel="row")
    axes.locator_params(integer=True, min_n_ticks=1)
    return _picture(figure)


def recovery_plot(curves: Mapping[str, Mapping[int, float]]) -> Picture:
    figure = Figure(figsize=(9, 2.8), layout="constrained")
    axes = figure.subplots()
    for (label, curve), style in zip(curves.items(), ["o-", "s--"], strict=False):
        axes.plot(list(curve), [100 * share for share in curve.values()], style, label=label)
    axes.set(xlabel="nonzero samples in a frame", ylabel="recovered (%)", ylim=(-3, 103))
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.grid(alpha=0.3)
    axes.legend()
    return _picture(figure)
