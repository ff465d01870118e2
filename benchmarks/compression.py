"""Error against bits sent, beside decimation and Rice coding. docs/recovery.md has the figures.

python benchmarks/compression.py [RECORDING]... [--leads FILE COUNT] [--plot FILE] [--only PART]

A recording is an ECG of at most 11 bits: any file that `sample` reads, of which the first channel
is taken, or a .npz file with a record in each array. The default is the short ECG of PyWavelets.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pywt
from matplotlib.figure import Figure

import circsense
from baselines import rice
from circsense import Design, prdn
from circsense.design import record
from circsense.files import read_signal
from circsense.planning.decimation import decimated
from circsense.plots import rendered

FRAME, BITS = 512, 11
LEARNED, TESTED = slice(0, 20480), slice(40960, 45056)
PHI = circsense.matrix("cyclic-devore:p=13,r=2", FRAME, scramble=True)
# Rows and word widths of a `pn` matrix, from 1.1 to 6 bits a sample.
CURVE = [(80, 6), (108, 7), (144, 7), (192, 7), (224, 8), (288, 8), (334, 9)]
# The child reports its own peak, and that of its workers.
PEAK = """
import resource, sys
from circsense_cli.main import main
assert main(sys.argv[1:]) == 0
own = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass
class Record:
    name: str
    signal: np.ndarray

    @cached_property
    def parts(self) -> tuple[slice, slice]:
        """Where to learn and where to test: a short record ends with up to 8 frames to test."""
        if len(self.signal) >= TESTED.stop:
            return LEARNED, TESTED
        count = min(len(self.signal) // (2 * FRAME), 8)
        start = len(self.signal) - count * FRAME
        return slice(0, start), slice(start, None)

    @cached_property
    def prior(self) -> circsense.Prior:
        return circsense.learn(self.signal[self.parts[0]])

    @property
    def frames(self) -> np.ndarray:
        return self.signal[self.parts[1]].reshape(-1, FRAME)

    def decimation_error(self, ratio: float) -> float:
        return prdn(self.frames, decimated(self.signal, ratio)[self.parts[1]].reshape(-1, FRAME))


def packets(phi: circsense.Matrix = PHI, bits: int = 8, **options) -> Design:
    wanted = {"input_bits": BITS, "input_signed": False, "adaptive": True, "packets": True}
    return Design(phi, output_bits=bits, **wanted | options)


def tried(design: Design, frames: np.ndarray, **options) -> tuple[np.ndarray, np.ndarray, float]:
    """Each frame's error and its estimate, and the CPU seconds a frame."""
    rows, start = design.sample(frames), time.process_time()
    result = circsense.recover(design, rows, jobs=1, **options)
    seconds = (time.process_time() - start) / len(frames)
    return np.array(list(map(prdn, frames, result.x))), result.estimated_prdn, seconds


def table(records: list[Record]) -> None:
    narrow, exact = packets(), Design(PHI, input_bits=BITS, input_signed=False)
    print(f"{narrow.frame_bits // 8} bytes a frame, {narrow.bit_ratio:.2f} times fewer bits")
    print(
        f"Clocks a frame: {narrow.cycles_per_frame}, and with exact words {exact.cycles_per_frame}"
    )
    print("| Record | db4, exact words | smooth | learned | One sample in 4 |")
    runs, means = [], []
    for one in records:
        ways = [
            (exact, {"basis": "db4"}),
            (narrow, {"basis": "smooth"}),
            (narrow, {"prior": one.prior}),
        ]
        runs.append([tried(design, one.frames, **options) for design, options in ways])
        means.append([*(errors.mean() for errors, _, _ in runs[-1]), one.decimation_error(4)])
        print(row(one.name, means[-1], "{:.2f}%"), flush=True)
    print(row("Mean", np.mean(means, axis=0), "{:.2f}%"))
    methods = list(zip(*runs, strict=True))
    print(row("ms a frame", [1e3 * np.mean([run[2] for run in m]) for m in methods], "{:.0f}"))
    ratios = [np.concatenate([guess / errors for errors, guess, _ in m]) for m in methods]
    close = [f"{np.sum((r > 0.5) & (r < 2))} of {len(r)}" for r in ratios]
    print(row("Estimates within a factor of 2", close, "{}"))
    wide = packets(input_bits=16)
    errors = [tried(wide, 32 * one.frames, basis="smooth")[0].mean() for one in records]
    other = [tried(wide, 32 * one.frames, prior=one.prior)[0].mean() for one in records]
    print(f"At 16 bits: smooth {np.mean(errors):.2f}%, the same priors {np.mean(other):.2f}%")
    late = exact.sample(records[0].signal[: 9 * FRAME].reshape(-1, FRAME)).ravel()[5 : 5 - PHI.rows]
    guess = circsense.recover(exact, late.reshape(-1, PHI.rows), basis="smooth").estimated_prdn
    print(f"Five words late: the least estimate is {guess.min():.0f}%")


def row(name: str, cells, form: str) -> str:
    return f"| {name} | {' | '.join(map(form.format, cells))} |"


def sparse_signals() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frames of eight spikes, frames of three tones, and 3 LSB of noise for either."""
    source, count = np.random.default_rng(0), 16
    spikes = np.zeros((count, FRAME))
    for frame in spikes:
        sizes = source.choice([-1, 1], 8) * source.integers(100, 1000, 8)
        frame[source.choice(FRAME, 8, replace=False)] = sizes
    frequencies, phases = source.uniform(0, np.pi, (2, count, 3, 1))
    waves = source.uniform(100, 300, (count, 3, 1)) * np.cos(
        frequencies * range(FRAME) + 2 * phases
    )
    return spikes, waves.sum(axis=1), 3 * source.standard_normal((count, FRAME))


def sparse(_: list[Record]) -> None:
    spikes, waves, noise = sparse_signals()
    design = packets(input_signed=True)
    rows = design.sample(np.round(spikes + noise))
    for sigma in (0, 3):
        counts = (np.abs(circsense.recover(design, rows, noise=sigma).x) > 0.5).sum(axis=1)
        print(f"Eight spikes, --noise {sigma}: {counts.min()} to {counts.max()} nonzeros")
    frames = np.round(waves + noise)
    errors = {basis: tried(design, frames, basis=basis)[0].mean() for basis in ("dct", "tones")}
    print(
        f"Three tones: dct {errors['dct']:.1f}%, tones {errors['tones']:.2f}%, "
        f"noise floor {prdn(frames, waves):.2f}%"
    )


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
        axes.yaxis.set_minor_formatter(lambda x, _: f"{x:g}" * (f"{x:e}"[0] in "25"))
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


def command(design: Design, frames: np.ndarray, *options: str) -> tuple[float, str, np.ndarray]:
    """The time and memory that `circsense recover` takes for their packets, and its output."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "design.json").write_text(record.dumps(design, {}))
        Path(folder, "y.bin").write_bytes(design.pack(design.sample(frames)))
        words = [sys.executable, "-c", PEAK, "recover", ".", "y.bin", "-o", "x.npy", *options]
        start = time.perf_counter()
        done = subprocess.run(words, cwd=folder, check=True, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        own, worker = (int(peak) // 1024 for peak in done.stdout.split()[-2:])
        return seconds, f"{own} MiB, and {worker} in a worker", np.load(Path(folder, "x.npy"))


def streaming(_: list[Record]) -> None:
    design = Design(circsense.matrix("kasami:m=6"), packets=True)
    for count in (2000, 20000):
        seconds, memory, _ = command(
            design, 1000 * np.eye(FRAME, dtype=int)[np.arange(count) % FRAME]
        )
        print(f"{count} frames of a spike: {seconds:.1f} s, {memory}")


def leads(path: str, count: int) -> None:
    signal = read_signal(path, channel=range(count))
    signal = signal[: len(signal) // FRAME * FRAME]
    frames = signal.reshape(-1, FRAME, count).transpose(0, 2, 1).reshape(-1, FRAME)
    design = packets(input_bits=16, input_signed=True, channels=count)
    seconds, memory, found = command(design, frames, "--basis", "smooth")
    error = prdn(signal.T.reshape(-1, FRAME), found.T.reshape(-1, FRAME))
    print(f"{count} leads of {len(signal)} samples: {seconds:.1f} s, {memory}; PRDN {error:.1f}%")


def load(paths: list[Path]) -> list[Record]:
    signals = {} if paths else {"PyWavelets": pywt.data.ecg()}
    for path in paths:
        if path.suffix == ".npz":
            with np.load(path) as arrays:
                signals |= {name: x.reshape(len(x), -1)[:, 0] for name, x in arrays.items()}
        else:
            signals[path.stem] = read_signal(path, channel=0)
    # A signed recording becomes offset binary.
    return [Record(n, x.astype(int) + (x.min() < 0) * (1 << BITS - 1)) for n, x in signals.items()]


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("recordings", nargs="*", type=Path)
    parser.add_argument("--leads", nargs=2, metavar=("FILE", "COUNT"), help="of 16 bits")
    parser.add_argument("--plot", type=Path, help="a .png file for the curves")
    parser.add_argument("--only", choices=["table", "sparse", "curves", "streaming", "leads"])
    args = parser.parse_args(argv)
    warnings.simplefilter("ignore", UserWarning)
    parts = {
        "table": table,
        "sparse": sparse,
        "curves": lambda records: curves(records, args.plot),
        "streaming": streaming,
        "leads": lambda _: args.leads and leads(args.leads[0], int(args.leads[1])),
    }
    try:
        records = load(args.recordings)
        for name in [args.only] if args.only else parts:
            parts[name](records)
    except (circsense.InputError, OSError) as error:
        parser.error(str(error))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
