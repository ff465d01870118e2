"""Recover the samples from a core's words or packets, and estimate each frame's error.

X gets one row for each frame, in the units of the input. With several channels it gets one row for
each instant and one column for each channel.

If Y is a serial port, a FIFO or a pipe, each frame is written as soon as it is decoded. Ctrl-C, the
end of the input or an unplugged device then ends the capture, and every whole frame is kept.
"""

import argparse
import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

import circsense
from circsense import InputError, RecoveredFile
from circsense.common.paths import is_standard_stream
from circsense.common.wording import counted
from circsense.solvers import NAMES

from ..decoding_options import add_decoding_options, decoding_options
from ..options import Repeatable, add_folder, add_jobs, given
from ..signal_options import add_baud

EXAMPLES = [
    "circsense recover core y.bin --basis bands --iq -o x.cs16 --plot x.png",
    "circsense recover core /dev/ttyUSB0 --baud 115200 --basis smooth -o x.csv",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    add = parser.add_argument
    add(
        "words",
        metavar="Y",
        type=Path,
        help="the words or packets: a file, a serial port, a FIFO, or - for standard input",
    )
    add(
        "-o",
        "--output",
        metavar="X",
        type=Path,
        required=True,
        help="a .csv, .npy, .cu8, .cs8, .cs16, .cf32 or .sigmf-meta file to write, or - for CSV on "
        "standard output",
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
    add(
        "--plot",
        metavar="FILE",
        type=Path,
        help="draw the signal (with bands, its spectrogram) and its error: .png, .svg or .pdf",
    )
    add("--sample-rate", metavar="HZ", type=float, help="each channel's, for the plot and SigMF")
    add_baud(parser)
    add("--keep", metavar="FILE", type=Path, help="also save the bytes of Y as they came")
    add_jobs(parser)
    add("--json", action="store_true", help="print JSON, with every frame's estimated error")


def run(args: argparse.Namespace) -> int:
    to_standard_output = is_standard_stream(args.output)
    if args.json and to_standard_output:
        raise InputError("--json and -o - both need standard output; give -o a file")
    result = circsense.recover_file(
        args.folder,
        args.words,
        args.output,
        progress=True,
        **decoding_options(args),
        **given(
            args, "decoder", "sparsity", "channel", "plot", "sample_rate", "baud", "keep", "jobs"
        ),
    )
    if args.json:
        print(json.dumps(_as_json(result), allow_nan=False))
    else:
        print(*_summary(result, args), sep="\n", file=sys.stderr if to_standard_output else None)
    return 0


def _summary(result: RecoveredFile, args: argparse.Namespace) -> Iterator[str]:
    if result.ending:
        yield f"The capture ended {result.ending}."
    name = "Standard output" if is_standard_stream(result.path) else result.path
    each = f" on each of {result.channels} channels" if result.channels > 1 else ""
    yield f"{name}: {counted(result.frames, 'frame')} of {counted(result.samples, 'sample')}{each}"
    yield f"Estimated error (PRDN): median {result.median_prdn:.1f}%"
    if args.plot is not None:
        yield f"Plot: {args.plot}"
    if args.keep is not None:
        yield f"The bytes as they came: {args.keep}"


def _as_json(result: RecoveredFile) -> dict[str, object]:
    return {
        "output": str(result.path),
        "frames": result.frames,
        "channels": result.channels,
        "samples": result.samples,
        "lost": result.lost,
        "converged": result.converged,
        "median_prdn": result.median_prdn,
        "ending": result.ending,
        "estimated_prdn": [None if math.isnan(e) else e for e in result.estimated_prdn.tolist()],
    }
