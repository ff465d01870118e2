"""Recover the samples from a core's output words.

X gets one row per frame, in the units of the input.
"""

import argparse
from pathlib import Path

import circsense
from circsense.decoders import NAMES
from circsense.files import read_measurements, require_table_output, write_rows
from circsense.storage.stored import StoredDesign

from ..options import add_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument("words", metavar="Y", type=Path, help="the words, from `sample` or a core")
    parser.add_argument(
        "-o", "--output", metavar="X", type=Path, required=True, help="a .csv or .npy file to write"
    )
    parser.add_argument(
        "--basis",
        metavar="B",
        default="identity",
        help="where the signal is sparse: identity (the default), dct, or a wavelet such as db4",
    )
    parser.add_argument(
        "--decoder",
        metavar="D",
        help=f"one of {', '.join(NAMES)}; by default l1, after trying omp unless B is a wavelet",
    )
    parser.add_argument(
        "--sparsity", metavar="K", type=int, help="the most nonzero coefficients in a frame"
    )
    parser.add_argument("--channel", metavar="C", help="the column of Y to read, by name or number")


def run(args: argparse.Namespace) -> int:
    stored = StoredDesign.load(args.folder)
    require_table_output(args.output, [args.words, *stored.paths])
    result = circsense.recover(
        stored.design,
        read_measurements(args.words, stored.design, channel=args.channel),
        basis=args.basis,
        decoder=args.decoder,
        sparsity=args.sparsity,
        progress=True,
    )
    write_rows(args.output, [result.x])
    frames, samples = result.x.shape
    print(f"{args.output}: {frames} frame{'s' * (frames != 1)} of {samples} samples")
    return 0
