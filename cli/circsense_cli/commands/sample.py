"""Compute what the core would send for a signal: a row for each frame, or its packets.

This runs the bit-exact model, not a simulator, and streams files of any length.
"""

import argparse
from pathlib import Path

from circsense.common.paths import is_standard_stream
from circsense.common.wording import counted
from circsense.files import sample_file

from ..options import add_folder
from ..signal_options import add_signal_options, signal_options
from ..terminal import notice

EXAMPLES = [
    "circsense sample core ecg.csv -o y.csv",
    "circsense sample core 203.hea --channel MLII -o y.bin",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "signal",
        metavar="FILE",
        type=Path,
        help="CSV or text, a logic analyser's export, .npy, .npz, .mat, .wav, .flac, .hea, .edf, "
        ".bdf, .hex, .mem, .cu8, .cs8, .cs16, .cf32, SigMF, or bare samples with --dtype; it may "
        "be - for standard input, a FIFO or a serial port",
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="Y",
        help="a .csv or .npy file of rows, a .bin file of a core's packets, or - for CSV on "
        "standard output",
    )
    add_signal_options(parser)


def run(args: argparse.Namespace) -> int:
    sampled = sample_file(args.folder, args.signal, args.output, **signal_options(args))
    design = sampled.design
    content = counted(design.matrix.rows, "word")
    if sampled.packets:
        content += f", in packets of {design.frame_bits // 8} bytes"
    elif design.adaptive:
        content += ", after a shift and a level"
    each = f", for each of {design.channels} channels" if design.channels > 1 else ""
    size = f"{counted(sampled.frames, 'frame')} of {content}{each}"
    if is_standard_stream(sampled.path):
        notice(f"wrote {size}")
    else:
        print(f"wrote {sampled.path}: {size}")
    return 0
