"""Seeded signals and designs that the tests of recovery share."""

import numpy as np
import pywt
from scipy.signal import resample_poly

from circsense import Design, matrix, prdn

ECG = pywt.data.ecg().astype(int).reshape(2, 512)


def adaptive(spec="cyclic-devore:p=13,r=2", columns=512, **options):
    phi = matrix(spec, columns, scramble=True)
    return Design(phi, **{"output_bits": 8, "adaptive": True, **options})


def errors(frames, recovered):
    return np.array([prdn(x, found) for x, found in zip(frames, recovered, strict=True)])


def spikes(length, count, frames, seed=0):
    source = np.random.default_rng(seed)
    x = np.zeros((frames, length), int)
    for frame in x:
        sizes = source.choice([-1, 1], count) * source.integers(100, 1500, count)
        frame[source.choice(length, count, replace=False)] = sizes
    return x


def tones(length, count, frames, seed=0):
    """Complex ones, off the grid and of either sign."""
    source = np.random.default_rng(seed)
    frequencies, phases = source.uniform(-np.pi, np.pi, (2, frames, count, 1))
    sizes = source.uniform(100, 300, (frames, count, 1))
    return (sizes * np.exp(1j * (frequencies * np.arange(length) + phases))).sum(axis=1)


def noisy(x, sigma, seed=1):
    return np.round(x + sigma * np.random.default_rng(seed).standard_normal(x.shape)).astype(int)


def heartbeats(count, seed=0):
    """Beats of a few Gaussian bumps at uneven intervals, on a wandering baseline, in noise."""
    source, times = np.random.default_rng(seed), np.arange(count)
    x = 40 * np.sin(times / 300)
    for beat in np.cumsum(source.integers(240, 330, count // 240)):
        for delay, width, size in [
            (-60, 9, 30),
            (-9, 2, -60),
            (0, 3, 420),
            (8, 2, -130),
            (90, 16, 80),
        ]:
            x += size * np.exp(-0.5 * ((times - beat - delay) / width) ** 2)
    return noisy(x, 1, seed)


def carriers(length, frequencies, seed=0, symbol=40):
    """Complex QPSK carriers of amplitude 400, at these cycles a sample, with no noise."""
    source, times = np.random.default_rng(seed), np.arange(length)
    symbols = 1j ** source.integers(4, size=(len(frequencies), length // symbol + 1))
    shaped = resample_poly(symbols, symbol, 1, axis=1)[:, :length]
    return 400 * (shaped * np.exp(2j * np.pi * np.outer(frequencies, times))).sum(axis=0)


def iq_frames(x, columns):
    """A complex signal as rows in the order of the stream: I and then Q of each frame."""
    frames = x.reshape(-1, columns)
    return np.stack([frames.real, frames.imag], axis=1).reshape(-1, columns)
