"""List the matrices that have hardware and fit a frame length.

The lowest coherence comes first, and each has the `generate` command to paste. With --input, a few
frames of your signal are sampled and recovered with each. Exit status 1 means that nothing fits.
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

import circsense
from circsense import Candidate, InputError
from circsense.files import read_signal
from circsense.planning import best_guarantee, nearest_budget

from ..options import add_signal_options
from ..terminal import notice, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--columns", metavar="N", type=int, required=True, help="samples in a frame"
    )
    parser.add_argument(
        "--max-rows", metavar="M", type=int, help="the most words in a frame (default: N − 1)"
    )
    parser.add_argument(
        "--sparsity", metavar="K", type=int, help="keep matrices proved to recover K nonzeros"
    )
    parser.add_argument(
        "--input-bits",
        metavar="W",
        type=int,
        help="the width of a sample (default: 12, or more if --input needs it)",
    )
    parser.add_argument("--unsigned", action="store_true", help="samples are offset binary")
    parser.add_argument("--input", metavar="FILE", type=Path, help="a signal to try each matrix on")
    parser.add_argument(
        "--basis",
        metavar="B",
        help="where the signal is sparse: identity (which needs no --scramble), dct, or a wavelet "
        "such as db4",
    )
    add_signal_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def run(args: argparse.Namespace) -> int:
    signal = None
    if args.input is not None:
        signal = read_signal(args.input, channel=args.channel, scale=args.scale)
        if args.basis is None:
            notice("recovering in the identity basis; for a smooth signal add --basis db4")
    elif args.channel is not None or args.scale is not None:
        raise InputError("--channel and --scale describe a file; give it with --input FILE")
    candidates = circsense.plan(
        args.columns,
        max_rows=args.max_rows,
        sparsity=args.sparsity,
        input_bits=args.input_bits,
        input_signed=not args.unsigned,
        basis=args.basis,
        signal=signal,
        progress=True,
    )
    if args.json:
        print(json.dumps([asdict(c) for c in candidates], indent=2, allow_nan=False))
    elif candidates:
        _print(candidates, args.basis)
    if not candidates:
        notice(f"nothing fits; {_nearest(args)}")
    return 0 if candidates else 1


def _print(candidates: list[Candidate], basis: str | None) -> None:
    rows = [_cells(number, candidate) for number, candidate in enumerate(candidates, 1)]
    print_table([list(rows[0]), *(list(row.values()) for row in rows)])
    scope = "typical signals may have several times as many"
    if basis not in (None, "identity"):
        scope = f"nothing is guaranteed of {basis} coefficients"
    print(
        f"\nsparsity: nonzero samples always recovered; {scope}."
        "\nsamples, bits: compression, in over out. Rates: samples per clock; * is the default.\n"
    )
    print_table([(number, c.command) for number, c in enumerate(candidates, 1)])


def _cells(number: int, c: Candidate) -> dict[str, object]:
    rates = (f"{name}{'*' * (name == c.arch)} {rate:.2g}" for name, rate in c.architectures.items())
    return {
        "#": number,
        "matrix": c.matrix,
        "rows": c.rows,
        "coherence": f"{'' if c.coherence_exact else '≤ '}{c.coherence:.4f}",
        "sparsity": c.guaranteed_sparsity,
        "samples": f"{c.sample_compression:.2f}×",
        "bits": f"{'' if c.output_bits_exact else '≈ '}{c.bit_compression:.2f}×",
        **({} if c.prdn is None else {"error (PRDN)": f"{c.prdn:.1f}%"}),
        "architectures and rates": ", ".join(rates),
    }


def _nearest(args: argparse.Namespace) -> str:
    """How to relax each limit, as little as possible, so that something fits."""
    budget = nearest_budget(args.columns, args.sparsity)
    options = [("--max-rows", budget, budget, args.sparsity)] if budget else []
    if guarantee := best_guarantee(args.columns, args.max_rows):
        options.append(("--sparsity", guarantee, args.max_rows, guarantee))
    mends = []
    for flag, value, max_rows, sparsity in options:
        best = circsense.plan(args.columns, max_rows=max_rows, sparsity=sparsity)[0]
        mends.append(
            f"{best.matrix} ({best.rows} rows, guaranteed sparsity {best.guaranteed_sparsity}) "
            f"with {flag} {value}"
        )
    if not mends:
        return "no matrix guarantees that sparsity, so lower --sparsity and raise --max-rows"
    return f"the nearest is {', or '.join(mends)}"
