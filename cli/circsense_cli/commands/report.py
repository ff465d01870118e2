"""Write a core's datasheet, one self-contained HTML file.

It shows the results of `check` and `synth` where they were run on the Verilog as it is now.
"""

import argparse
from pathlib import Path

from .. import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_folder(parser)
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="FILE", help="default: DIR/report.html")
    add("--input", type=Path, metavar="FILE", help="show the start of a signal before and after")
    options.add_signal_options(parser)
    add("--basis", metavar="B", help="as for `recover`; by default the best of a few")
    add("--prior", metavar="FILE", type=Path, help="from `learn`, in place of a basis")
    add("--noise", metavar="SIGMA", type=float, help="the signal's noise, in LSB rms")
    add("--iq", action="store_true", help="channels 0 and 1 are the I and Q of tones")


def run(args: argparse.Namespace) -> int:
    from circsense_hw import report

    decoding = {name: getattr(args, name) for name in ("basis", "prior", "noise", "iq")}
    result = report(
        args.folder, args.output, input=args.input, **options.signal_options(args), **decoding
    )
    if result.prdn is not None:
        method = "the prior" if args.prior else f"--basis {result.basis}"
        print(f"{args.input}: PRDN {result.prdn:.1f}% with {method}")
    print(f"Datasheet: {result.path}")
    return 0
