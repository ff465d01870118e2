"""The waveform of a recovered signal of any length, above each frame's estimated error."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ..common.arrays import Array

_POINTS = 1 << 13  # the most that are kept of each channel
_DETAIL = 2048  # samples at the start that are also shown one by one
_CHANNELS = 16


@dataclass(frozen=True)
class TimeAxis:
    """Time is in seconds if the sample rate is known, and otherwise in samples."""

    sample_rate: float | None

    def of(self, samples: Any) -> Any:
        return samples / (self.sample_rate or 1)

    def label(self, axes: Axes) -> None:
        axes.set_xlabel("time" if self.sample_rate else "sample")
        if self.sample_rate:
            axes.xaxis.set_major_formatter(EngFormatter("s"))


class Outline:
    """The envelope of a signal, gathered in a fixed amount of memory.

    It keeps the least and the greatest sample of each run of `step` samples. When the runs are
    full, neighbours are merged and `step` doubles.
    """

    def __init__(self) -> None:
        self.step, self.length, self.channels = 1, 0, 0
        self.start = np.zeros((0, 0))
        self.low, self.high = np.zeros((2, 0, 0))

    def add(self, frames: Array) -> None:
        """Take the next frame of every channel, as channels × N. Lost samples are NaN."""
        samples = frames[:_CHANNELS].T
        if not self.length:
            self.channels, self.start = len(frames), samples[:0]
            self.low, self.high = np.full((2, _POINTS, samples.shape[1]), np.nan)
        self.start = np.vstack([self.start, samples[: _DETAIL - len(self.start)]])
        while self.length + len(samples) > self.step * _POINTS:
            self.step *= 2
            for bound, join in ((self.low, np.fmin), (self.high, np.fmax)):
                bound[: _POINTS // 2], bound[_POINTS // 2 :] = join(bound[::2], bound[1::2]), np.nan
        runs = (self.length + np.arange(len(samples))) // self.step
        starts = np.flatnonzero(np.diff(runs, prepend=-1))
        for bound, join in ((self.low, np.fmin), (self.high, np.fmax)):
            bound[runs[starts]] = join(bound[runs[starts]], join.reduceat(samples, starts))
        self.length += len(samples)

    def figure(self, estimates: Array, poor: float, sample_rate: float | None) -> Figure:
        """`estimates` has a PRDN for each row of words, and `poor` is where warnings begin."""
        shown, time = self.low.shape[1], TimeAxis(sample_rate)
        # A long signal gets a second column of panels, which shows its start.
        widths = [2, 1] if self.length > 2 * _DETAIL else [2]
        height = 2.2 + (2.4 if shown < 3 else 1.1) * shown
        figure = Figure(figsize=(11, height), layout="constrained")
        panels = figure.subplots(
            shown + 1, len(widths), sharex="col", squeeze=False, width_ratios=widths
        )
        times = time.of(np.repeat(np.arange(_POINTS) * self.step, 2))
        for channel, (whole, *detail) in enumerate(panels[:-1]):
            style: dict[str, Any] = {"color": f"C{channel}", "linewidth": 0.7}
            bounds = np.column_stack([self.low[:, channel], self.high[:, channel]])
            whole.plot(times, bounds.ravel(), **style)
            whole.set_ylabel(f"channel {channel}" if self.channels > 1 else "ADC counts")
            for axes in detail:
                axes.plot(time.of(np.arange(len(self.start))), self.start[:, channel], **style)
        part = f" (the first {shown} of {self.channels} channels)" if shown < self.channels else ""
        panels[0, 0].set_title(f"Recovered signal{part}", fontsize=10, loc="left")
        draw_errors(panels[-1], estimates.reshape(-1, self.channels), poor, self.length, time)
        if len(widths) > 1:
            panels[0, 1].set_title("Its start", fontsize=10, loc="left")
            panels[-1, 1].set_xlim(0, time.of(_DETAIL))
        return figure


def draw_errors(
    panels: Sequence[Axes], errors: Array, poor: float, length: int, time: TimeAxis
) -> None:
    """Draw the estimates, frames × channels, of a signal of `length` samples on each panel."""
    # If there are more frames than points, each point shows the worst frame of its run.
    firsts = np.arange(0, len(errors), -(-len(errors) // _POINTS))
    edges = time.of(np.append(firsts, len(errors)) * length / len(errors))
    for axes in panels:
        for channel, worst in enumerate(np.fmax.reduceat(errors, firsts).T):
            axes.stairs(worst, edges, baseline=None, color=f"C{channel}")
        axes.axhline(poor, color="0.5", linestyle="--", linewidth=0.8)
        axes.set(xlim=(0, time.of(length)), ylim=(0, None))
        time.label(axes)
    panels[0].set_ylabel("estimated\nPRDN (%)")
