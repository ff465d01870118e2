"""Synthesise a core with Yosys and nextpnr, and report its area and speed."""

import argparse
import json

from .. import options
from ..terminal import notice, print_table

EXAMPLES = ["circsense synth core --target ice40-hx8k", "circsense synth core --target xc7 --json"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_folder(parser)
    parser.add_argument(
        "--target",
        metavar="T",
        help="ice40-hx8k, ice40-up5k or ecp5-25k (placed and routed); "
        "xc7, gowin or cyclone-v (cell counts only); default: the one given to `generate`",
    )
    parser.add_argument(
        "--json", action="store_true", help="print the figures and the critical path as JSON"
    )


def run(args: argparse.Namespace) -> int:
    from circsense_hw import synth

    result = synth(args.folder, args.target)
    if args.json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        print_table(
            [
                ("File", result.file),
                ("Target", result.target),
                ("LUTs", result.luts),
                ("Flip-flops", result.ffs),
                ("Block RAMs", result.brams),
                ("LUT RAMs", f"{result.lut_rams} (counted among the LUTs)"),
                ("Fmax", f"{result.fmax_mhz} MHz" if result.fmax_mhz else "not measured"),
                ("Samples per clock", f"{result.samples_per_clock:.3g}"),
            ]
        )
    if not result.fits:
        notice(f"the core does not fit {result.target}: {result.shortage}; try {result.advice}")
    return 0 if result.fits else 1
