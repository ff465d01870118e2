"""A recovered signal of any length, above each frame's estimated error."""

import numpy as np
from matplotlib.figure import Figure

from ..common.arrays import Array

_POINTS = 1 << 13  # of each channel that are kept
_DETAIL = 2048  # samples at the start that are also shown one by one
_CHANNELS = 16


class Outline:
    """The least and the greatest sample in each run of `step`, which doubles as need be."""

    def __init__(self) -> None:
        self.step, self.length, self.channels = 1, 0, 0
        self.start = np.zeros((0, 0))
        self.low, self.high = np.zeros((2, 0, 0))

    def add(self, frames: Array) -> None:
        """The next frame of every channel, as channels × N."""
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


def overview(outline: Outline, estimates: Array, poor: float) -> Figure:
    """`estimates` has a PRDN for each row of words, and `poor` is where warnings begin."""
    shown, long = outline.low.shape[1], outline.length > 2 * _DETAIL
    figure = Figure(figsize=(11, 2.2 + (2.4 if shown < 3 else 1.1) * shown), layout="constrained")
    panels = figure.subplots(
        shown + 1, 1 + long, sharex="col", squeeze=False, width_ratios=[2, 1][: 1 + long]
    )
    times = np.repeat(np.arange(_POINTS) * outline.step, 2)
    for channel, (whole, *detail) in enumerate(panels[:-1]):
        bounds = np.column_stack([outline.low[:, channel], outline.high[:, channel]])
        whole.plot(times, bounds.ravel(), color=f"C{channel}", linewidth=0.7)
        whole.set_ylabel(f"channel {channel}" if outline.channels > 1 else "ADC counts")
        for axes in detail:
            axes.plot(outline.start[:, channel], color=f"C{channel}", linewidth=0.7)
    part = (
        f" (the first {shown} of {outline.channels} channels)" if shown < outline.channels else ""
    )
    panels[0, 0].set_title(f"Recovered signal{part}", fontsize=10, loc="left")
    if long:
        panels[0, 1].set_title("Its start", fontsize=10, loc="left")

    errors = estimates.reshape(-1, outline.channels)
    # Of many frames, the worst of each run.
    firsts = np.arange(0, len(errors), -(-len(errors) // _POINTS))
    edges = np.append(firsts, len(errors)) * outline.length / len(errors)
    for axes, end in zip(panels[-1], (outline.length, _DETAIL), strict=False):
        for channel, worst in enumerate(np.fmax.reduceat(errors, firsts).T):
            axes.stairs(worst, edges, baseline=None, color=f"C{channel}")
        axes.axhline(poor, color="0.5", linestyle="--", linewidth=0.8)
        axes.set(xlabel="sample", xlim=(0, end), ylim=(0, None))
    panels[-1, 0].set_ylabel("estimated\nPRDN (%)")
    return figure
