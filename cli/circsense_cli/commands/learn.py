"""Learn what a signal looks like, for `recover --prior`.

Give about a minute of the signal, in the units of the core's input. Each channel gets its
own prior.
"""

import argparse
from pathlib import Path

import circsense
from circsense.common.wording import counted

from ..options import add_jobs
from ..signal_options import add_signal_options, signal_options

EXAMPLES = [
    "circsense learn ecg.csv -o prior.npz",
    "circsense learn 203.hea --channel MLII -o prior.npz",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("signal", metavar="SIGNAL", type=Path, help="a file of samples, as for `sample`")
    add("-o", "--output", metavar="FILE", type=Path, required=True, help="a .npz file to write")
    add_signal_options(parser)
    add(
        "--channels",
        metavar="C",
        type=int,
        help="the channels that the file must have (default: any)",
    )
    add_jobs(parser)


def run(args: argparse.Namespace) -> int:
    prior = circsense.learn(
        args.signal,
        output=args.output,
        channels=args.channels,
        jobs=args.jobs,
        progress=True,
        **signal_options(args),
    )
    print(f"{args.output}: a prior for {counted(prior.channels, 'channel')}")
    return 0
