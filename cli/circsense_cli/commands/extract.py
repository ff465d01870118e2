"""Read off the matrix that your own RTL computes, and how wide its sums must be.

The sampler is run with its samples as variables, so the matrix holds for every input. The exit
status is 1 if the sampler is not proved linear. Any command that takes a matrix takes the file.
"""

import argparse
import json
from pathlib import Path

from ..rtl_options import add_rtl_options, rtl_options

EXAMPLES = ["circsense extract --rtl mine.v --top mine --rows 16 --columns 64 -o phi.npy"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--rows", type=int, required=True, metavar="M", help="the words that a frame gives")
    add("--columns", type=int, required=True, metavar="N", help="the samples in a frame")
    add("--input-bits", type=int, metavar="W", help="of a sample (default: those that it reads)")
    add("--unsigned", action="store_true", help="samples are unsigned, as from an offset ADC")
    add(
        "--all-schedules",
        action="store_true",
        help="take as long as it needs to cover every schedule of stalls and resets, and fail "
        "otherwise",
    )
    add("--json", action="store_true", help="print the result as JSON")
    add(
        "-o", "--output", required=True, type=Path, metavar="FILE", help="a .npy, .csv or .mat file"
    )
    add_rtl_options(parser, required=True)


def run(args: argparse.Namespace) -> int:
    from circsense_sim import extract

    flags = ("rows", "columns", "input_bits", "all_schedules", "output")
    found = extract(
        **rtl_options(args),
        **{flag: getattr(args, flag) for flag in flags},
        input_signed=not args.unsigned,
    )
    print(json.dumps(found.to_dict(), indent=2) if args.json else found)
    covered = found.schedules == "all" or not args.all_schedules
    return 0 if found.linear and covered else 1
