"""Arguments that several commands share."""

import argparse
from pathlib import Path
from typing import Any

import circsense
from circsense.files.matrix import kept_matrix
from circsense.matrices import FAMILIES


class Repeatable(argparse.Action):
    """An option that may be repeated. Given once it is a plain value, and otherwise a list."""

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


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Collect those of the named options that the user gave, as keywords for the Python API."""
    return {name: value for name in names if (value := getattr(args, name)) is not None}
