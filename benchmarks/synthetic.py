"""Seeded signals for the benchmarks of recovery. Each is whole numbers of at most 12 bits."""

import numpy as np
from scipy import signal


def digitised(x: np.ndarray, noise: float, source: np.random.Generator) -> np.ndarray:
    """Add noise and round. A complex signal becomes instants × (I, Q)."""
    parts = np.column_stack([x.real, x.imag]) if np.iscomplexobj(x) else x
    return np.round(parts + noise * source.standard_normal(parts.shape)).astype(int)


def qpsk(length: int, frequency: float, symbol: int, source: np.random.Generator) -> np.ndarray:
    """A carrier of unit power, at `frequency` cycles a sample, with `symbol` samples a symbol."""
    symbols = 1j ** source.integers(4, size=length // symbol + 1)
    return signal.resample_poly(symbols, symbol, 1)[:length] * _tone(frequency, length)


def fsk(length: int, frequency: float, symbol: int, source: np.random.Generator) -> np.ndarray:
    """The same with continuous-phase FSK, which moves the phase by half a turn in each symbol."""
    bits = np.repeat(source.choice([-1, 1], length // symbol + 1), symbol)[:length]
    return np.exp(1j * np.pi * np.cumsum(bits) / symbol) * _tone(frequency, length)


def radio_signals(length: int) -> dict[str, np.ndarray]:
    source, times = np.random.default_rng(0), np.arange(length)
    hops = np.repeat(source.uniform(size=length // 1024 + 1), 1024)[:length]
    signals = {
        "Two QPSK carriers and an FSK one": 400 * qpsk(length, 0.11, 32, source)
        + 300 * qpsk(length, -0.3, 48, source)
        + 300 * fsk(length, 0.37, 64, source),
        "Bursts of QPSK": 600 * qpsk(length, 0.13, 24, source) * (times % 8192 > 3500),
        "QPSK that hops each frame": 600 * qpsk(length, 0, 24, source) * _tone(hops, length),
    }
    return {name: digitised(x, 2, source) for name, x in signals.items()}


def spikes(length: int, source: np.random.Generator) -> np.ndarray:
    """One sample in 64 is a spike of either sign."""
    x = np.zeros(length)
    places = source.choice(length, length // 64, replace=False)
    x[places] = source.choice([-1, 1], len(places)) * source.integers(100, 1000, len(places))
    return x


def vibration(length: int, source: np.random.Generator) -> np.ndarray:
    """Like a worn bearing: regular knocks that ring at a resonance, in broadband noise."""
    knocks = 600.0 * (np.arange(length) % 97 == 0)
    ringing = signal.lfilter([1], [1, -1.8 * np.cos(1.6), 0.81], knocks)
    return ringing + 60 * source.standard_normal(length)


def _tone(frequency: float | np.ndarray, length: int) -> np.ndarray:
    return np.exp(2j * np.pi * frequency * np.arange(length))
