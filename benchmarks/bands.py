"""The speed and error of `recover --basis bands`, beside the plain dense form of the same method.

python benchmarks/bands.py [CAPTURE]...

A capture is any file of I and Q that `sample` reads, with at most 12 bits. Synthetic signals are
always tried too. Both decoders run on one core. docs/radio.md has the figures.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
from scipy import linalg
from threadpoolctl import threadpool_limits

import circsense
from circsense.files import read_signal
from synthetic import radio_signals

FRAME, POOL, ROUNDS = 1024, 8, 16
DESIGN = circsense.Design(
    circsense.matrix("kasami:m=8", FRAME, scramble=True),
    channels=2,
    output_bits=8,
    adaptive=True,
    packets=True,
)


def plain_dense(rows: np.ndarray) -> np.ndarray:
    """Sparse Bayesian learning as a textbook has it: stored complex matrices, in double precision.

    All frames of a pool share one spectrum, and the error is not estimated.
    """
    phi = DESIGN.matrix.dense().astype(float)
    shifts, levels, words = np.split(rows, [1, 2], axis=1)
    products = words * 2.0**shifts + (2.0**shifts - 1) / 2 + levels * phi.sum(axis=1)
    waves = np.exp(1j * np.pi / FRAME * np.outer(np.arange(FRAME), np.arange(2 * FRAME)))
    dictionary, frames = phi @ waves, []
    for first in range(0, len(rows), 2 * POOL):
        i, q = (products[first + k : first + 2 * POOL : 2].T for k in (0, 1))
        y, rounding = i + 1j * q, 2 * np.mean(4.0 ** shifts[first : first + 2 * POOL]) / 12
        variances = np.full(
            2 * FRAME, np.sum(abs(y) ** 2) / y.shape[1] / np.sum(abs(dictionary) ** 2)
        )
        for left in range(ROUNDS, -1, -1):
            covariance = (dictionary * variances) @ dictionary.conj().T
            lower = linalg.cholesky(covariance + rounding * np.eye(len(y)), lower=True)
            correlations = dictionary.conj().T @ linalg.cho_solve((lower, True), y)
            if left:
                whitened = linalg.solve_triangular(lower, dictionary, lower=True)
                variances *= np.mean(abs(correlations) ** 2, 1) / np.sum(abs(whitened) ** 2, 0)
                variances = np.convolve(np.pad(variances, 1, "wrap"), [0.25, 0.5, 0.25], "valid")
        frames.append((waves @ (variances[:, None] * correlations)).T)
    x = np.vstack(frames)
    return np.stack([x.real, x.imag], axis=1).reshape(-1, FRAME)


def whole_error(frames: np.ndarray, found: np.ndarray) -> float:
    """The PRDN of the whole complex signal, in which loud frames count for more than quiet ones."""
    x, estimate = (rows[0::2] + 1j * rows[1::2] for rows in (frames, found))
    return circsense.prdn(x.ravel(), estimate.ravel())


def compare(name: str, signal: np.ndarray) -> None:
    whole = signal[: len(signal) // FRAME * FRAME]
    frames = whole.reshape(-1, FRAME, 2).transpose(0, 2, 1).reshape(-1, FRAME)
    rows, times = DESIGN.sample(frames), [time.process_time()]
    dense = plain_dense(rows)
    times.append(time.process_time())
    ours = circsense.recover(DESIGN, rows, basis="bands", iq=True, jobs=1)
    times.append(time.process_time())
    alone = circsense.recover(DESIGN, rows, basis="bands", iq=True, pool=1, jobs=1)
    slow, fast = 1e3 * np.diff(times) / (len(frames) / 2)
    ratios = ours.estimated_prdn / np.array(list(map(circsense.prdn, frames, ours.x)))
    errors = " | ".join(f"{whole_error(frames, x):.2f}%" for x in (dense, ours.x, alone.x))
    close = f"{np.sum((ratios > 0.5) & (ratios < 2))} of {len(ratios)}"
    print(
        f"| {name} | {errors} | {close} | {slow:.0f} | {fast:.1f} | {slow / fast:.1f} |", flush=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("captures", nargs="*", type=Path)
    paths = parser.parse_args().captures
    warnings.simplefilter("ignore", UserWarning)
    signals = {path.stem: read_signal(path, channels=2) for path in paths}
    signals |= radio_signals(4 * POOL * FRAME)
    print(f"{DESIGN.command()}: {DESIGN.bit_ratio:.2f} times fewer bits")
    print("| Signal | Dense | bands | --pool 1 | Good estimates | Dense ms | bands ms | Ratio |")
    with threadpool_limits(1):
        # The first call imports SciPy's modules, which neither decoder should pay for.
        warm_up = DESIGN.sample(np.arange(2 * FRAME).reshape(2, FRAME) % 7)
        circsense.recover(DESIGN, warm_up, basis="bands", iq=True, jobs=1)
        for name, signal in signals.items():
            compare(name, signal)


if __name__ == "__main__":
    main()
