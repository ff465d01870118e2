"""The arguments that say how a signal's file is read."""

import argparse
from typing import Any

from .options import Repeatable, given


def add_signal_options(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--channel",
        action=Repeatable,
        metavar="C",
        help="the column, lead or variable to read: its name, or its number counted from 0; "
        "give it once for each channel",
    )
    parser.add_argument(
        "--scale",
        type=float,
        metavar="S",
        help="take round(value × S) as the sample; fractional values need it",
    )
    parser.add_argument(
        "--dtype",
        metavar="T",
        help="read a file without a header as samples of this type, such as int16, s24be or "
        "float32; 4xint16 is four interleaved channels",
    )
    parser.add_argument(
        "--missing",
        metavar="hold",
        help="repeat the last good value over samples that are marked as missing; by default they "
        "are an error",
    )
    add_baud(parser)


def add_baud(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--baud", type=int, metavar="RATE", help="the speed of the serial port that is read"
    )


def signal_options(args: argparse.Namespace) -> dict[str, Any]:
    """Turn the flags that were given into a reader's keywords. A repeated --channel is a list."""
    return given(args, "channel", "scale", "dtype", "missing", "baud")
