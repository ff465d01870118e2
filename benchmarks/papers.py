"""Reproduce the tables and figures of the papers. docs/papers.md shows the results.

python benchmarks/papers.py [--trials 1000] [--output docs/images]
"""

import argparse
import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import circsense
from circsense.matrices.bch import root_exponents

# Amini and Marvasti, Table I: the exponents of h(x) for i = 3.
CHECK_POLYNOMIALS = {
    4: [5, 4, 2, 0],
    6: [7, 6, 2, 0],
    8: [13, 12, 10, 9, 8, 4, 3, 0],
    10: [26, 25, 24, 20, 16, 14, 13, 12, 10, 9, 7, 5, 4, 3, 1, 0],
}
# Gan, Ling, Do and Tran, Table I: the coherence of an M × N matrix.
COHERENCES = [
    (["kasami:m=6", "kasami:m=8", "kasami:m=10"], lambda m, n: (1 + math.sqrt(m + 1)) / m),
    (["gold:m=5", "gold:m=7"], lambda m, n: (1 + math.sqrt(2 * (m + 1))) / m),
    (["gold:m=6", "gold:m=8"], lambda m, n: (1 + 2 * math.sqrt(m + 1)) / m),
    (["fzc:p=31"], lambda m, n: 1 / math.sqrt(m)),
    (["fourier-ds:n=677,order=4"], lambda m, n: math.sqrt((n - m) / ((n - 1) * m))),
]
# The file, the sparsities for OMP and for subspace pursuit, and the matrices.
CURVES = [
    (
        "strip-binary",
        (range(4, 33, 4), range(4, 19, 2)),
        [
            "kasami:m=6",
            "bernoulli:rows=63,columns=512",
            "random-hadamard:rows=63,columns=512",
        ],
    ),
    (
        "strip-complex",
        (range(50, 121, 10), range(45, 81, 5)),
        [
            "fourier-ds:n=677,order=4",
            "complex-gaussian:rows=169,columns=677",
            "random-fourier:rows=169,columns=677",
        ],
    ),
    (
        "cyclic-devore",
        (range(4, 26, 3), range(2, 17, 2)),
        ["cyclic-devore:p=7,r=2", "bernoulli:rows=49,columns=294"],
    ),
]
EXPERIMENTS = [
    ("omp", "gaussian", "OMP, Gaussian nonzeros"),
    ("sp", "signs", "Subspace pursuit, ±1 nonzeros"),
]


def bch_table() -> bool:
    print("Amini and Marvasti, Table I (i = 3)")
    agree = []
    for m, published in CHECK_POLYNOMIALS.items():
        h = circsense.matrix(f"bch:m={m},i=3").check_polynomial
        exponents = [k for k in reversed(range(h.bit_length())) if h >> k & 1]
        agree.append(exponents == published)
        print(f"  m = {m:<2}  {'agrees' if agree[-1] else 'DIFFERS'}  exponents of h: {exponents}")
    return all(agree)


def strip_table() -> bool:
    print("Gan, Ling, Do and Tran, Table I")
    agree = []
    for specs, formula in COHERENCES:
        for spec in specs:
            phi = circsense.matrix(spec)
            exact, published = phi.coherence(), formula(*phi.shape)
            zero_sums = np.abs(phi @ np.ones(phi.columns)).max() < 1e-9
            agree.append(math.isclose(exact, published))
            print(
                f"  {spec:25} {phi.rows:4} × {phi.columns:<5}  coherence {exact:.5f}, published "
                f"{published:.5f}; rows sum to zero: {'yes' if zero_sums else 'no'}"
            )
    return all(agree)


def spaced_words(zeros: int, longest: int) -> list[int]:
    """κ of Amini and Marvasti's (39) and (40), for each length from 0."""
    counts = [length + 1 for length in range(zeros + 1)]
    while len(counts) <= longest:
        counts.append(counts[-1] + counts[-1 - zeros])
    return counts


def bch_figures(folder: Path) -> None:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    degrees, counts = figure.subplots(1, 2)
    for i in range(2, 7):
        ms = range(i, 17)
        degrees.semilogy(ms, [len(root_exponents(m, i)) for m in ms], "o-", ms=4, label=f"i = {i}")
    degrees.set(title="Figure 1: the check polynomial", xlabel="m", ylabel="degree of h(x)")
    for zeros in range(1, 6):
        counts.semilogy(spaced_words(zeros, 50), label=f"a = {zeros}")
    counts.set(title="Figure 2: words with ones a zeros apart", xlabel="length b", ylabel="κ")
    save(figure, folder / "bch-counts.png")


def recovery_figure(path: Path, sparsities: tuple[range, ...], specs: list[str], trials: int):
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, steps, (decoder, values, title) in zip(panels, sparsities, EXPERIMENTS, strict=True):
        print(f"{title}: percent recovered at sparsity {list(steps)}")
        for spec, style in zip(specs, ["o-", "s--", "^:"], strict=False):
            phi = circsense.matrix(spec)
            curve = circsense.recovery_curve(
                phi,
                steps,
                decoder=decoder,
                values=values,
                trials=trials,
            )
            percents = [100 * share for share in curve.values()]
            print(f"  {spec:38}", *(f"{percent:5.1f}" for percent in percents), flush=True)
            axes.plot(steps, percents, style, ms=5, label=phi.family)
        axes.set(title=title, xlabel="sparsity", xticks=steps, ylim=(-3, 103))
    panels[0].set_ylabel("recovered to 50 dB (%)")
    figure.suptitle(f"{phi.rows} × {phi.columns}, {trials:,} trials a point")
    save(figure, path)


def save(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, dpi=100)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--trials", type=int, default=1000, help="for each point of a curve")
    parser.add_argument("--output", type=Path, default=Path(__file__).parents[1] / "docs/images")
    args = parser.parse_args(argv)
    args.output.mkdir(parents=True, exist_ok=True)
    agree = [bch_table(), strip_table()]
    bch_figures(args.output)
    for name, sparsities, specs in CURVES:
        recovery_figure(args.output / f"{name}.png", sparsities, specs, args.trials)
    return 0 if all(agree) else 1


if __name__ == "__main__":
    raise SystemExit(main())
