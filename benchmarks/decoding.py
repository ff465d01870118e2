"""Measure the transforms and decoders, each beside its peer. docs/decoders.md has the figures.

python benchmarks/decoding.py [SIGNAL] [--only omp|correlation|scaling|ecg]
"""

import argparse
import math
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pywt
from sklearn.linear_model import orthogonal_mp

import circsense
from circsense.files import read_signal
from circsense.recovery.bases import make_basis
from circsense.solvers.circular import Circular
from circsense.solvers.dictionary import as_dictionary

FRAME = 512


def timed(work: Callable, *args, repeats: int = 3, **options):
    """The least time of some runs, and the result."""
    least = math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        result = work(*args, **options)
        least = min(least, time.perf_counter() - start)
    return least, result


def peak_bytes(work: Callable, *args) -> int:
    """The most memory held during the work, its arguments and result included."""
    tracemalloc.start()
    work(*(argument.copy() for argument in args))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def omp_against_scikit_learn() -> None:
    phi = circsense.matrix("kasami:m=10")
    op, dense = phi.operator(), np.asfortranarray(phi.dense() / phi.norm)
    source = np.random.default_rng(0)
    x = np.zeros(phi.columns)
    x[source.choice(phi.columns, 100, replace=False)] = source.standard_normal(100)
    y = op @ x
    ours, found = timed(circsense.omp, op, y, sparsity=100, repeats=10)
    theirs, peer = timed(orthogonal_mp, dense, y, n_nonzero_coefs=100)
    print(f"OMP on kasami:m=10, {phi.rows} × {phi.columns}, sparsity 100")
    print(
        f"  circsense {ours * 1e3:.1f} ms, scikit-learn {theirs * 1e3:.0f} ms: {theirs / ours:.0f}×"
    )
    print(
        f"  largest difference from scikit-learn {np.abs(found.x - peer).max():.0e}, "
        f"from the signal {np.abs(found.x - x).max():.0e}"
    )


def correlations() -> None:
    print("One correlation with every column, in µs: adjoint, circular FFT, dense product")
    for spec in ["kasami:m=8", "kasami:m=10", "gold:m=7", "gold:m=9", "cyclic-devore:p=23,r=2"]:
        phi = circsense.matrix(spec)
        y = np.random.default_rng(0).standard_normal(phi.rows)
        own = as_dictionary(phi)
        ways = [own.correlate, Circular(own).correlate, phi.dense().astype(float).T.dot]
        print(f"  {spec:24}", *(f"{timed(way, y, repeats=20)[0] * 1e6:8.0f}" for way in ways))


def scaling() -> None:
    print("bch:m=10,i=3, 1023 rows: seconds and peak MB of a product | of an adjoint | dense MB")
    source = np.random.default_rng(0)
    for exponent in (19, 21, 23, 25):
        phi = circsense.matrix("bch:m=10,i=3", columns=1 << exponent)
        x, y = source.standard_normal(phi.columns), source.standard_normal(phi.rows)
        cells = [
            f"{timed(work, operand)[0]:6.3f} {peak_bytes(work, operand) / 1e6:4.0f}"
            for work, operand in ((phi.__matmul__, x), (phi.adjoint, y))
        ]
        print(f"  N = 2^{exponent} {' | '.join(cells)} | {phi.rows * phi.columns / 1e6:6.0f}")


def linear_program(phi: circsense.Matrix, words: np.ndarray) -> np.ndarray:
    """The peer of `recover`: the weighted ℓ1 problem on the dense matrix, solved by HiGHS."""
    basis = make_basis("db4", phi.columns)
    dense = basis.adjoint(phi.dense().T).T
    found = [
        circsense.basis_pursuit(dense, y, weights=basis.weights, solver="highs") for y in words
    ]
    return np.array([basis.synthesize(result.x) for result in found])


def ecg(signal: np.ndarray) -> None:
    frames = signal[: len(signal) // FRAME * FRAME].reshape(-1, FRAME)
    bits = max(12, int(np.abs(frames).max()).bit_length() + 1)
    print(f"{len(frames)} frames of {FRAME}, scrambled, db4: mean PRDN and seconds a frame")
    for spec in ["cyclic-devore:p=13,r=2", "kasami:m=8"]:
        design = circsense.Design(circsense.matrix(spec, FRAME, scramble=True), input_bits=bits)
        words = design.sample(frames)
        ours, found = timed(circsense.recover, design, words, basis="db4", jobs=1, repeats=1)
        theirs, exact = timed(linear_program, design.matrix, words, repeats=1)
        print(
            f"  {spec:24} recover {circsense.prdn(frames, found.x):4.1f}% {ours / len(frames):.2f}"
            f", exact LP {circsense.prdn(frames, exact):4.1f}% {theirs / len(frames):.2f}"
        )


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("signal", nargs="?", type=Path, help="default: the ECG of PyWavelets")
    parser.add_argument("--only", choices=["omp", "correlation", "scaling", "ecg"])
    args = parser.parse_args(argv)
    try:
        signal = read_signal(args.signal) if args.signal else pywt.data.ecg()
    except (circsense.InputError, OSError) as error:
        parser.error(str(error))
    if len(signal) < FRAME:
        parser.error(f"the signal needs at least {FRAME} samples")
    parts = {
        "omp": omp_against_scikit_learn,
        "correlation": correlations,
        "scaling": scaling,
        "ecg": lambda: ecg(signal),
    }
    for name in [args.only] if args.only else parts:
        parts[name]()
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
