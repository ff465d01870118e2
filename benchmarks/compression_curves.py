"""The plot of compression.py: error against bits, beside what one would otherwise build."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import circsense
from circsense.planning.baselines import DESCRIPTIONS
from circsense.plots import rendered
from compression_work import BITS, FRAME, Record, packets, sparse_signals, tried

# Rows and word widths of a `pn` matrix, from 1.1 to 6 bits a sample.
CURVE = [(80, 6), (108, 7), (144, 7), (192, 7), (224, 8), (288, 8), (334, 9)]
RATES = (0.75, 1.1, 1.5, 2, 2.75, 3.5, 4.5, 5.5)  # bits a sample, for the baselines


def curves(records: list[Record], path: Path | None) -> None:
    _, waves, noise = sparse_signals()
    tones = Record("tones", np.round(waves + noise).astype(int).ravel() + (1 << BITS - 1))
    panels = {
        f"ECG ({', '.join(one.name for one in records)})": (
            records,
            {"smooth": lambda _: {"basis": "smooth"}, "learned": lambda one: {"prior": one.prior}},
            CURVE,
        ),
        "Three tones anywhere in the band, in 3 LSB of noise": (
            [tones],
            {"tones": lambda _: {"basis": "tones"}},
            [(32, 8), (48, 8), *CURVE],
        ),
    }
    figure = Figure(figsize=(10, 4), layout="constrained")
    for axes, (title, panel) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        print(f"{title}: bits a sample and PRDN")
        for name, points in points_of(*panel).items():
            print(f"  {name:26}", ", ".join(f"{rate:.2f} {error:.1f}%" for rate, error in points))
            style = {"requantise": "v-.C5", "decimate": "s--k", "rice": "^:C7"}.get(name, "o-")
            axes.plot(*zip(*points, strict=True), style, label=name, markersize=4)
        axes.set(xlabel=f"bits sent for each {BITS}-bit sample", ylabel="PRDN (%)", yscale="log")
        axes.set_xlim(left=0)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(lambda x, _: f"{x:g}" if f"{x:e}"[0] in "25" else "")
        axes.set_title(title, fontsize=10, loc="left")
        axes.grid(alpha=0.3, which="both")
        axes.legend(fontsize=8)
    if path:
        path.write_bytes(rendered(figure))


def points_of(records: list[Record], methods: dict, sizes: list) -> dict[str, list]:
    designs = [packets(circsense.matrix(f"pn:m=10,rows={m}", FRAME, True), b) for m, b in sizes]
    points = {
        f"circsense, {name}": [
            (d.frame_bits / FRAME, np.mean([tried(d, r.frames, **options(r))[0] for r in records]))
            for d in designs
        ]
        for name, options in methods.items()
    }
    errors = [[one.baselines(BITS / rate) for one in records] for rate in RATES]
    for name in DESCRIPTIONS:
        means = [np.mean([found[name] for found in each]) for each in errors]
        # A logarithmic axis cannot show the rates at which a code is lossless.
        points[name] = [(rate, mean) for rate, mean in zip(RATES, means, strict=True) if mean > 0.2]
    return points
