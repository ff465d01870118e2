"""Error against bits sent, beside three simpler methods. docs/recovery.md has the figures.

python benchmarks/compression.py [RECORDING]... [--plot FILE] [--only PART]

A recording is an ECG of at most 11 bits: any file that `sample` reads, of which the first channel
is taken, or a .npz file with a record in each array. The default is the short ECG of PyWavelets.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import circsense
from circsense import Design, prdn
from circsense.design import design_json
from compression_curves import curves
from compression_work import BITS, FRAME, PHI, Record, load, packets, sparse_signals, tried

# The child reports its own peak, and that of its workers.
PEAK = """
import resource, sys
from circsense_cli.main import main
assert main(sys.argv[1:]) == 0
own = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def table(records: list[Record]) -> None:
    narrow, exact = packets(), Design(PHI, input_bits=BITS, input_signed=False)
    print(f"{narrow.frame_bits // 8} bytes a frame, {narrow.bit_ratio:.2f} times fewer bits")
    print(
        f"Clocks a frame: {narrow.cycles_per_frame}, and with exact words {exact.cycles_per_frame}"
    )
    print("| Record | db4, exact words | smooth | learned | requantise | decimate | rice |")
    runs, means = [], []
    for one in records:
        ways = [
            (exact, {"basis": "db4"}),
            (narrow, {"basis": "smooth"}),
            (narrow, {"prior": one.prior}),
        ]
        runs.append([tried(design, one.frames, **options) for design, options in ways])
        simpler = one.baselines(narrow.bit_ratio).values()
        means.append([*(errors.mean() for errors, _, _ in runs[-1]), *simpler])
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


def cost(design: Design, frames: np.ndarray) -> str:
    """The time and memory that `circsense recover` takes for their packets."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "design.json").write_text(design_json.dumps(design, {}))
        Path(folder, "y.bin").write_bytes(design.pack(design.sample(frames)))
        words = [sys.executable, "-c", PEAK, "recover", ".", "y.bin", "-o", "x.npy"]
        start = os.times()
        done = subprocess.run(words, cwd=folder, check=True, capture_output=True, text=True)
        *_, user, system, elapsed = np.subtract(os.times(), start)
    own, worker = (int(peak) // 1024 for peak in done.stdout.split()[-2:])
    return f"{elapsed:.1f} s ({user + system:.1f} s of CPU), {own} MiB, and {worker} in a worker"


def streaming(_: list[Record]) -> None:
    design = Design(circsense.matrix("kasami:m=6"), packets=True)
    for count in (2000, 20000):
        frames = 1000 * np.eye(FRAME, dtype=int)[np.arange(count) % FRAME]
        print(f"{count} frames of a spike: {cost(design, frames)}")


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("recordings", nargs="*", type=Path)
    parser.add_argument("--plot", type=Path, help="a .png file for the curves")
    parser.add_argument("--only", choices=["table", "sparse", "curves", "streaming"])
    args = parser.parse_args(argv)
    warnings.simplefilter("ignore", UserWarning)
    parts = {
        "table": table,
        "sparse": sparse,
        "curves": lambda records: curves(records, args.plot),
        "streaming": streaming,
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
