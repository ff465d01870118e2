"""Write a matrix's entries to a file.

The entries are unnormalised, as the core uses them. A .mat file holds them as the variable `phi`.
"""

import argparse
from pathlib import Path

from circsense import InputError
from circsense.files import write_rows
from circsense.files.atomic import replacing, require_output

from ..options import add_matrix, chosen_matrix


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_matrix(parser)
    parser.add_argument(
        "-o", "--output", required=True, type=Path, metavar="FILE", help="a .npy, .csv or .mat file"
    )


def run(args: argparse.Namespace) -> int:
    suffix = args.output.suffix.lower()
    if suffix not in (".npy", ".csv", ".mat"):
        raise InputError(
            f"cannot tell the format of {args.output}; end its name with .npy, .csv or .mat"
        )
    require_output(args.output)
    phi = chosen_matrix(args)
    entries = phi.dense()
    if suffix == ".mat":
        from scipy.io import savemat

        with replacing(args.output) as stream:
            savemat(stream, {"phi": entries})
    else:
        write_rows(args.output, (row[None] for row in entries))
    print(f"wrote {args.output}: {phi.rows} × {phi.columns}, column norm {phi.norm:.6g}")
    return 0
