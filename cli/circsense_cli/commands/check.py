"""Check a core, or your own sampler, against the golden model.

It simulates the core's Verilog, or its Amaranth source if neither Icarus nor Verilator is
installed. --rtl checks your own files in place of the core. --formal also proves the sampler.
A generated core is then simulated only if --sim, --input, --waves, --soak or --netlist asks.
"""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

from circsense import InputError

from ..rtl_options import add_rtl_options, rtl_options
from ..signal_options import add_signal_options, signal_options
from ..terminal import notice

EXAMPLES = [
    "circsense check core --input ecg.csv --formal --junit circsense.xml",
    "circsense check core --rtl mine.v --top mine --tie enable=1 --formal",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    # After `--rtl FILE`, argparse takes the folder for one more file, so `run` looks for it there.
    add("folder", metavar="DIR", type=Path, help="a folder made by `generate`").required = False
    add("--sim", choices=["amaranth", "icarus", "verilator"], help="default: the best installed")
    add("--input", type=Path, metavar="FILE", help="a signal of yours to add to the stimulus")
    add_signal_options(parser)
    add("--seed", type=int, default=0, metavar="S", help="of the random stimulus (default: 0)")
    add("--waves", action="store_true", help="keep a waveform in DIR/results")
    add("--netlist", action="store_true", help="simulate the core's synthesised iCE40 netlist")
    add("--formal", action="store_true", help="prove y = Φx, and a generated core's stream rules")
    add(
        "--all-schedules",
        action="store_true",
        help="with --formal: take as long as it needs to cover every schedule of stalls and "
        "resets, and fail otherwise",
    )
    add(
        "--soak",
        type=int,
        metavar="FRAMES",
        help="run this many frames without a reset, in Verilator (default for --rtl: 70,000, or "
        "10 s; 0 turns it off)",
    )
    add("--junit", type=Path, metavar="FILE", help="write the results as JUnit XML")
    add("--json", action="store_true", help="print the results as JSON")
    add_rtl_options(parser, required=False)


def run(args: argparse.Namespace) -> int:
    from circsense.design import results
    from circsense_sim import check

    if args.folder is None:
        _take_folder_from_rtl(args)
    flags = ("sim", "input", "seed", "waves", "netlist", "formal", "all_schedules", "soak", "junit")
    result = check(
        args.folder,
        **{flag: getattr(args, flag) for flag in flags},
        **signal_options(args),
        **rtl_options(args),
        on_outcome=None if args.json else print,
    )
    if args.json:
        print(json.dumps(result.to_dict(), indent=2))
    if args.waves:
        (notice if args.json else print)(f"Waveforms are in {result.folder / results.FOLDER}")
    return 0 if result.passed else 1


def _take_folder_from_rtl(args: argparse.Namespace) -> None:
    folders = [path for path in args.rtl or [] if path.is_dir() or path.name == "design.json"]
    if not folders:
        error = "name DIR, a folder made by `generate`; see `circsense check --help`"
        refused([f"--junit={args.junit or ''}"], error)
        raise InputError(error)
    args.folder = folders[-1]
    args.rtl.remove(args.folder)


def refused(words: Sequence[str], error: str) -> None:
    """Put a command line's error into its JUnit file, so that an earlier pass does not stand."""
    from circsense_sim.checking.junit import record_refusal

    for word, following in zip(words, [*words[1:], ""], strict=True):
        flag, equals, value = word.partition("=")
        if flag == "--junit" and (value or (not equals and following[:1] not in ("", "-"))):
            record_refusal(Path(value or following), error)
