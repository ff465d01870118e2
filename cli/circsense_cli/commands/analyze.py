"""Show a matrix's coherence and the guarantees that follow.

Each figure is marked exact, bound, estimate, vacuous (a true bound that says nothing) or does not
apply.
"""

import argparse
import json
from dataclasses import asdict

import circsense

from ..options import add_matrix, chosen_matrix
from ..terminal import print_table

EXAMPLES = [
    "circsense analyze kasami:m=8 --sparsity 4",
    "circsense analyze phi.npy --json",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_matrix(parser)
    parser.add_argument(
        "--sparsity",
        metavar="K",
        type=int,
        help="the sparsity for the RIP and STRIP figures (default: the guaranteed one)",
    )
    parser.add_argument(
        "--delta",
        metavar="D",
        type=float,
        default=0.5,
        help="the distortion that the STRIP figures allow (default: 0.5)",
    )
    parser.add_argument(
        "--seed", metavar="S", type=int, default=0, help="the seed of the Monte Carlo trials"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def run(args: argparse.Namespace) -> int:
    analysis = circsense.analyze(
        chosen_matrix(args), sparsity=args.sparsity, delta=args.delta, seed=args.seed
    )
    if args.json:
        print(json.dumps(asdict(analysis), indent=2, allow_nan=False))
        return 0
    scrambled = ", scrambled" if analysis.scramble else ""
    print(f"{analysis.matrix}: {analysis.rows} × {analysis.columns}{scrambled}\n")
    rows = [(f.name, f.text, f.status, f.source) for f in analysis.figures]
    print_table([("figure", "value", "status", "source"), *rows])
    print("\nThese are for exact words. Narrowing them with --output-bits adds rounding noise.")
    return 0
