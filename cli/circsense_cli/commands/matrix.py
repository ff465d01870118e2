"""Write a matrix's entries to a file.

The entries are unnormalised, as the core uses them. A .mat file holds them as
the variable `phi`.
"""

import argparse
from pathlib import Path

from circsense.files.matrix import require_matrix_output, write_matrix

from ..options import add_matrix, chosen_matrix

EXAMPLES = [
    "circsense matrix kasami:m=6 -o phi.npy",
    "circsense matrix cyclic-devore:p=13,r=2 --columns 512 --scramble -o phi.mat",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_matrix(parser)
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="FILE", help="a .npy, .csv or .mat file"
    )


def run(args: argparse.Namespace) -> int:
    require_matrix_output(args.output)
    phi = chosen_matrix(args)
    write_matrix(args.output, phi)
    norms = f"column norm {phi.norm:.6g}"
    if not phi.has_equal_norms:
        norms = f"column norms {phi.column_norms.min():.6g} to {phi.column_norms.max():.6g}"
    print(f"wrote {args.output}: {phi.rows} × {phi.columns}, {norms}")
    return 0
