"""Recover the samples from a core's words or packets, and estimate each frame's error.

X gets one row a frame, in the units of the input; for several channels, one row an instant and one
column a channel.
"""

import argparse
import json
import math
from pathlib import Path

import circsense
from circsense import RecoveredFile
from circsense.common.wording import counted
from circsense.solvers import NAMES

from ..decoding_options import add_decoding_options, decoding_options
from ..options import Repeatable, add_folder, add_jobs

EXAMPLES = [
    "circsense recover core y.bin --basis smooth -o x.csv --plot x.png",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    add = parser.add_argument
    add("words", metavar="Y", type=Path, help="the words or packets, from `sample` or a core")
    add(
        "-o", "--output", metavar="X", type=Path, required=True, help="a .csv or .npy file to write"
    )
    add_decoding_options(parser, "identity")
    add(
        "--decoder",
        metavar="D",
        help=f"for identity, dct or a wavelet: one of {', '.join(NAMES)}; by default l1, after "
        "trying omp unless B is a wavelet",
    )
    add("--sparsity", metavar="K", type=int, help="the most nonzeros, or tones, in a frame")
    add("--channel", metavar="C", action=Repeatable, help="the column of Y that has the words")
    add("--plot", metavar="FILE", type=Path, help="draw the signal and its error: .png, .svg, .pdf")
    add_jobs(parser)
    add("--json", action="store_true", help="print JSON, with every frame's estimated error")


def run(args: argparse.Namespace) -> int:
    result = circsense.recover_file(
        args.folder,
        args.words,
        args.output,
        decoder=args.decoder,
        sparsity=args.sparsity,
        channel=args.channel,
        plot=args.plot,
        jobs=args.jobs,
        progress=True,
        **decoding_options(args),
    )
    if args.json:
        print(json.dumps(_described(result), allow_nan=False))
        return 0
    size = f"{counted(result.frames, 'frame')} of {counted(result.samples, 'sample')}"
    each = f" on each of {result.channels} channels" if result.channels > 1 else ""
    print(f"{result.path}: {size}{each}")
    print(f"Estimated error (PRDN): median {result.median_prdn:.1f}%")
    if args.plot is not None:
        print(f"Plot: {args.plot}")
    return 0


def _described(result: RecoveredFile) -> dict[str, object]:
    return {
        "output": str(result.path),
        "frames": result.frames,
        "channels": result.channels,
        "samples": result.samples,
        "lost": result.lost,
        "converged": result.converged,
        "median_prdn": result.median_prdn,
        "estimated_prdn": [None if math.isnan(e) else e for e in result.estimated_prdn.tolist()],
    }
