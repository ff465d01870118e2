"""The plot of compression.py: error against bits, beside what one would otherwise build."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import circsense
from circsense import prdn
from circsense.plots import rendered
from compression_work import BITS, FRAME, Record, packets, sparse_signals, tried

# Rows and word widths of a `pn` matrix, from 1.1 to 6 bits a sample.
CURVE = [(80, 6), (108, 7), (144, 7), (192, 7), (224, 8), (288, 8), (334, 9)]
BLOCK = 64  # differences that share a Rice parameter
PARAMETER_BITS = 4


def rice(frames: np.ndarray, step: int, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's bits per sample, and the frames as they come back.

    Samples are rounded to multiples of `step`, so 1 is lossless. The first is sent whole, and the
    differences in Rice codes, with the best parameter for each block.
    """
    levels = np.round(frames / step).astype(np.int64)
    differences = np.diff(levels, prepend=levels[:, :1]).reshape(len(frames), -1, BLOCK)
    folded = np.where(differences < 0, -2 * differences - 1, 2 * differences)
    lengths = [((folded >> k) + 1 + k).sum(axis=2) for k in range(1 << PARAMETER_BITS)]
    total = bits + (np.min(lengths, axis=0) + PARAMETER_BITS).sum(axis=1)
    return total / frames.shape[1], levels * step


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
            style = {"filter": "s--k", "round,": "^:C7"}.get(name.split()[0], "o-")
            axes.plot(*zip(*points, strict=True), style, label=name, markersize=4)
        lossless = np.mean([rice(one.frames, 1, BITS)[0] for one in panel[0]])
        print(f"  lossless delta + Rice: {lossless:.2f} bits")
        axes.axvline(lossless, color="C7", linewidth=1, label="lossless delta + Rice")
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
    points["filter and decimate"] = [
        (BITS / ratio, np.mean([one.decimation_error(ratio) for one in records]))
        for ratio in (10, 7, 5, 4, 3, 2.5, 2)
    ]
    frames = np.vstack([one.frames for one in records])
    coded = [rice(frames, step, BITS) for step in (128, 64, 32, 16, 8, 4, 2)]
    points["round, then delta + Rice"] = [(rates.mean(), prdn(frames, x)) for rates, x in coded]
    return points
