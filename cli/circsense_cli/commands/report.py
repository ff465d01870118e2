"""Write a core's datasheet, one self-contained HTML file.

It shows the results of `check` and `synth` where they were run on the Verilog as it is now.
"""

import argparse
from pathlib import Path

from .. import options
from ..decoding_options import add_decoding_options, decoding_options
from ..signal_options import add_signal_options, signal_options

EXAMPLES = [
    "circsense report core",
    "circsense report core --input ecg.csv -o datasheet.html",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_folder(parser)
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="default: DIR/report.html")
    add("--input", type=Path, metavar="FILE", help="show the start of a signal before and after")
    add_signal_options(parser)
    add_decoding_options(parser, "the best of the first four")


def run(args: argparse.Namespace) -> int:
    from circsense_hw import report

    keywords = signal_options(args) | decoding_options(args)
    result = report(args.folder, args.output, input=args.input, **keywords)
    if result.prdn is not None:
        method = "the prior" if args.prior else f"--basis {result.basis}"
        print(f"{args.input}: PRDN {result.prdn:.1f}% with {method}, on its first frames")
    print(f"Datasheet: {result.path}")
    return 0
