"""The spectrogram of a recovered radio signal of any length, above each frame's estimated error."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ..common.arrays import Array
from .overview import TimeAxis, draw_errors

_WINDOW = 256  # samples in each transform; consecutive ones overlap by half
_COLUMNS = 1024  # of the picture, at most
_SIGNALS = 4
_RANGE_DB = 70


class Spectrogram:
    """The power at each time and frequency, gathered in a fixed amount of memory.

    A column is the mean of `step` consecutive transforms. When the columns are full, neighbours are
    merged and `step` doubles. With `iq`, channels 0 and 1 are one complex signal.
    """

    def __init__(self, *, iq: bool) -> None:
        self._iq = iq
        self.step, self.length, self.channels = 1, 0, 0
        self._transforms = 0
        self._rest = np.zeros((0, 0))  # the samples that the next transform starts with
        self._sums = np.zeros((_COLUMNS, 0, _WINDOW))
        self._counts = np.zeros((_COLUMNS, 0, 1))

    def add(self, frames: Array) -> None:
        """Take the next frame of every channel, as channels × N. Lost samples are NaN."""
        signals = np.vstack([frames[0] + 1j * frames[1], frames[2:]]) if self._iq else frames
        signals = signals[:_SIGNALS]
        if not self.length:
            self.channels, self._rest = len(frames), signals[:, :0]
            self._sums = np.zeros((_COLUMNS, len(signals), _WINDOW))
            self._counts = np.zeros((_COLUMNS, len(signals), 1))
        self.length += frames.shape[1]
        self._rest = np.hstack([self._rest, signals])
        while self._rest.shape[1] >= _WINDOW:
            self._add_transform(self._rest[:, :_WINDOW])
            self._rest = self._rest[:, _WINDOW // 2 :]

    def _add_transform(self, samples: Array) -> None:
        if self._transforms == self.step * _COLUMNS:
            self.step *= 2
            for total in (self._sums, self._counts):
                total[: _COLUMNS // 2], total[_COLUMNS // 2 :] = total[::2] + total[1::2], 0
        power, column = _power(samples), self._transforms // self.step
        self._sums[column] += np.nan_to_num(power)
        self._counts[column] += np.isfinite(power[:, :1])
        self._transforms += 1

    def power(self) -> Array:
        """Return signals × frequencies × columns, from −½ of the sample rate up. Lost is NaN."""
        if not self._transforms:  # the whole signal is shorter than one transform
            return _power(self._rest)[:, :, None]
        used = -(-self._transforms // self.step)
        counts = np.where(self._counts[:used] > 0, self._counts[:used], np.nan)
        return (self._sums[:used] / counts).transpose(1, 2, 0)

    def figure(self, estimates: Array, poor: float, sample_rate: float | None) -> Figure:
        """`estimates` has a PRDN for each row of words, and `poor` is where warnings begin."""
        powers, time = self.power(), TimeAxis(sample_rate)
        figure = Figure(figsize=(11, 1.8 + 3.2 * len(powers) ** 0.7), layout="constrained")
        heights = [3] * len(powers) + [1]
        *panels, below = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        peak = np.nan_to_num(powers).max() or 1.0
        decibels = 10 * np.log10(np.maximum(powers / peak, 1e-30))
        rate = sample_rate or 1.0
        # The middle of each row of the picture is at its frequency.
        low, high = (np.array([-0.5, 0.5]) - 0.5 / _WINDOW) * rate
        for k, axes in enumerate(panels):
            image = axes.imshow(
                decibels[k],
                origin="lower",
                aspect="auto",
                extent=(0, time.of(self.length), low, high),
                vmin=-_RANGE_DB,
                vmax=0,
            )
            is_complex = self._iq and k == 0
            name = "I and Q" if is_complex else f"channel {k + 1 if self._iq else k}"
            axes.set_title(f"Recovered signal, {name}", fontsize=10, loc="left")
            axes.set_ylim(low if is_complex else 0, high)
            axes.set_ylabel("frequency" if sample_rate else "frequency (cycles a sample)")
            if sample_rate:
                axes.yaxis.set_major_formatter(EngFormatter("Hz"))
        figure.colorbar(image, ax=panels, label="dB below the peak", pad=0.01)
        draw_errors([below], estimates.reshape(-1, self.channels), poor, self.length, time)
        return figure


def _power(samples: Array) -> Array:
    """Return the power spectrum of each row. The mean is taken out, or an offset would dominate."""
    window = np.hanning(samples.shape[1] + 2)[1:-1]
    varying = samples - np.average(samples, axis=1, weights=window, keepdims=True)
    transform = np.fft.fft(varying * window, _WINDOW)
    return np.abs(np.fft.fftshift(transform, axes=1)) ** 2
