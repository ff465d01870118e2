"""Arguments that several commands share."""

import argparse
from pathlib import Path
from typing import Any

import circsense
from circsense.matrices import FAMILIES
from circsense.storage.stored import kept_matrix


class Repeatable(argparse.Action):
    """Keeps one value as it is, and several as a list."""

    def __call__(self, _: Any, args: argparse.Namespace, value: Any, flag: Any = None) -> None:
        if (before := getattr(args, self.dest)) is not None:
            value = [*before, value] if isinstance(before, list) else [before, value]
        setattr(args, self.dest, value)


def add_matrix(parser: argparse.ArgumentParser) -> None:
    examples = " ".join(family.example for family in FAMILIES.values())
    parser.add_argument(
        "spec",
        metavar="SPEC",
        help=f"a .npy, .csv or .mat file of integers, or a matrix such as: {examples}",
    )
    parser.add_argument("--columns", type=int, metavar="N", help="keep the first N columns")
    parser.add_argument(
        "--scramble",
        action="store_true",
        help="negate a fixed half of the columns; signals sparse in a wavelet or DCT basis need it",
    )


def chosen_matrix(args: argparse.Namespace) -> circsense.Matrix:
    asked = args.spec, args.columns, args.scramble
    return kept_matrix(*asked) or circsense.matrix(*asked)


def add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="a folder made by `generate`")


def add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", metavar="J", type=int, help="the most processes (default: one a core)"
    )


def add_decoding_options(parser: argparse._ActionsContainer, default_basis: str) -> None:
    add = parser.add_argument
    add(
        "--basis",
        metavar="B",
        help="what the signal is like: identity (spikes), smooth (ECG, EEG), tones, dct, or a "
        f"wavelet such as db4 (default: {default_basis})",
    )
    add("--prior", metavar="FILE", type=Path, help="from `learn`; it takes the place of a basis")
    add("--noise", metavar="SIGMA", type=float, help="of the input, in LSB rms")
    add("--iq", action="store_true", help="with tones: channels 0 and 1 are I and Q")


def decoding_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `recover`, of the flags that were given."""
    return given(args, "basis", "prior", "noise", "iq")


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


def signal_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for a reader, of the flags that were given. A repeated --channel is a list."""
    return given(args, "channel", "scale", "dtype")


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name)) is not None}
