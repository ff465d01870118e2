"""Arguments that several commands share."""

import argparse
from pathlib import Path

import circsense
from circsense.matrices import FAMILIES


def add_matrix(parser: argparse.ArgumentParser) -> None:
    examples = " ".join(family.example for family in FAMILIES.values())
    parser.add_argument("spec", metavar="SPEC", help=f"the matrix, such as: {examples}")
    parser.add_argument("--columns", type=int, metavar="N", help="keep the first N columns")
    parser.add_argument(
        "--scramble",
        action="store_true",
        help="negate a fixed half of the columns; signals sparse in a wavelet or DCT basis need it",
    )


def chosen_matrix(args: argparse.Namespace) -> circsense.Matrix:
    return circsense.matrix(args.spec, columns=args.columns, scramble=args.scramble)


def add_folder(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="a folder made by `generate`")


def add_signal_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--channel",
        metavar="C",
        help="the column, WAV channel or variable to read: its name, or its number counted from 0",
    )
    parser.add_argument(
        "--scale",
        type=float,
        metavar="S",
        help="take round(value × S) as the sample; fractional values need it",
    )
