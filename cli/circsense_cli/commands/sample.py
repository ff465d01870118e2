"""Compute what the core would output for a signal, one row per frame.

This runs the bit-exact model, not a simulator, and streams files of any length.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

from circsense.common.arrays import Words
from circsense.design.words import signed_bits
from circsense.files import read_frames, require_table_output, write_rows
from circsense.storage.stored import StoredDesign

from ..options import add_folder, add_signal_options, signal_options

_SPARE_BITS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_folder(parser)
    parser.add_argument(
        "signal",
        metavar="FILE",
        type=Path,
        help="CSV or text, .npy, .npz, .mat, .wav, .hex or .mem",
    )
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="Y", help="a .csv or .npy file"
    )
    add_signal_options(parser)


def run(args: argparse.Namespace) -> int:
    stored = StoredDesign.load(args.folder)
    require_table_output(args.output, [args.signal, *stored.paths])
    design = stored.design
    frames = saturated = peak = 0

    def measurements() -> Iterator[Words]:
        nonlocal frames, saturated, peak
        for chunk in read_frames(args.signal, design, **signal_options(args)):
            words, flags = design.sample_flagged(chunk)
            frames += len(words)
            saturated += int(flags.sum())
            peak = max(peak, int(abs(words).max()))
            yield words

    write_rows(args.output, measurements())
    rows = design.matrix.rows
    if saturated:
        warnings.warn(
            f"{saturated} of {frames * rows} words saturated; scale the signal down, or generate "
            "the core with a larger --output-shift",
            stacklevel=1,
        )
    spare = min(design.output_bits - signed_bits(0, peak), design.output_shift)
    if spare >= _SPARE_BITS:
        warnings.warn(
            f"the words use only {signed_bits(0, peak)} of their {design.output_bits} bits; for "
            f"signals like this, --output-shift {design.output_shift - spare + 1} loses less",
            stacklevel=1,
        )
    print(f"wrote {args.output}: {frames} frame{'s' * (frames != 1)} of {rows} words")
    return 0
