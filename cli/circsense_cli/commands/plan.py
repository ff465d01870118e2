"""List the designs that fit a frame length, or give your signal the least error at a bit ratio.

With --columns, the matrices come lowest coherence first. With --input and --ratio, matrices, frame
lengths and word widths are tried on the signal for about a minute, beside three simpler ways to
send as few bits. With SPEC, only the matrices that do better at its size are listed. Exit status 1
means that nothing fits.
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

import circsense
from circsense import Candidate
from circsense.design.estimates import PARTS
from circsense.planning import advice
from circsense.planning.baselines import DESCRIPTIONS

from .. import options
from ..decoding_options import add_decoding_options, decoding_options
from ..signal_options import add_signal_options, signal_options
from ..terminal import notice, print_table

EXAMPLES = [
    "circsense plan --input ecg.csv --ratio 4",
    "circsense plan --columns 512 --max-rows 130 --sparsity 4",
]

# The flags that are keywords of `plan` under their own names.
_KEYWORDS = (
    *("matrix", "ratio", "max_rows", "sparsity", "input_bits", "channels", "lanes"),
    *("sample_period", "target", "jobs"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("matrix", metavar="SPEC", nargs="?", help="a matrix, or a matrix file, to do better than")
    add("--columns", metavar="N", type=int, help="samples in a frame")
    add("--ratio", metavar="R", type=float, help="send at least R times fewer bits than come in")
    add("--max-rows", metavar="M", type=int, help="the most words in a frame (default: N − 1)")
    add("--sparsity", metavar="K", type=int, help="keep matrices proved to recover K nonzeros")
    options.add_jobs(parser)
    add("--json", action="store_true", help="print JSON instead of a table")

    add = parser.add_argument_group("the front end, as for `generate`").add_argument
    add("--input-bits", metavar="W", type=int, help="default: 12, or more if --input needs it")
    add("--unsigned", action="store_true", help="samples are offset binary")
    add("--channels", metavar="C", type=int, help="default: 1, or one for each --channel")
    add("--lanes", metavar="P", type=int, help="samples a transfer")
    add(
        "--sample-period", metavar="K", type=int, help="keep cores that take a transfer in K clocks"
    )
    add("--target", metavar="T", help=f"keep cores that should fit: {', '.join(PARTS)}")

    signal = parser.add_argument_group("your signal, and how `recover` is to decode it")
    signal.add_argument("--input", metavar="FILE", type=Path, help="a signal to try each design on")
    add_signal_options(signal)
    add_decoding_options(signal, "identity, or with --ratio or --iq the best of the first four")


def run(args: argparse.Namespace) -> int:
    keywords = options.given(args, *_KEYWORDS) | decoding_options(args)
    candidates = circsense.plan(
        args.columns,
        input_signed=not args.unsigned,
        signal=args.input,
        progress=True,
        **signal_options(args),
        **keywords,
    )
    if args.input and not (args.basis or args.prior or args.iq or args.pool or args.ratio):
        notice("recovered in the identity basis; for a smooth signal add --basis smooth")
    if args.json:
        print(json.dumps([asdict(c) for c in candidates], indent=2, allow_nan=False))
        if candidates and (verdict := _simpler_is_better(candidates[0])):
            notice(verdict)
    elif candidates:
        _print(candidates, args)
    if not candidates:
        notice(f"nothing fits; {advice(args.columns, keywords)}")
    return 0 if candidates else 1


def _print(candidates: list[Candidate], args: argparse.Namespace) -> None:
    best = candidates[0]
    if verdict := _simpler_is_better(best):
        print(f"{verdict}\n")
    labels = ["given" if c.given else number for number, c in enumerate(candidates, 1)]
    rows = [{"#": label, **_cells(c)} for label, c in zip(labels, candidates, strict=True)]
    print_table([list(rows[0]), *(list(row.values()) for row in rows)])
    print()
    if best.given:
        print("No matrix of this size does better.")
    if best.baselines:
        _print_baselines(best.baselines, best, args.ratio)
    _print_legend(best, args)
    if advice_on_size := _too_large(candidates):
        print(f"{advice_on_size}\n")
    print_table([(label, c.command) for label, c in zip(labels, candidates, strict=True)])
    if best.recover_command:
        print(f"\nThen: {best.recover_command}")


def _simpler_is_better(best: Candidate) -> str | None:
    """Say so if a baseline has no more error than the best candidate."""
    if not best.baselines or best.prdn is None:
        return None
    name = min(best.baselines, key=best.baselines.__getitem__)
    if best.baselines[name] > best.prdn or best.prdn == 0:
        return None
    return (
        f"A simpler method wins on this signal: {name} leaves {best.baselines[name]:.1f}% error at "
        f"this ratio, and the best sampler {best.prdn:.1f}%."
    )


def _too_large(candidates: list[Candidate]) -> str | None:
    """Say so if the first candidate needs more than its part has, and name the first that fits."""

    def fits(c: Candidate) -> bool:
        part = PARTS.get(c.part or "")
        return part is None or ((c.luts or 0) <= part.luts and (c.rams or 0) <= part.brams)

    if fits(candidates[0]):
        return None
    smaller = next((n for n, c in enumerate(candidates, 1) if fits(c) and not c.given), None)
    other = f"; #{smaller} is the first that is not" if smaller else ""
    return f"The first is too large for that part{other}. --target keeps only the cores that fit."


def _print_baselines(baselines: dict[str, float], best: Candidate, ratio: float) -> None:
    print(f"Without a sampler, on the same samples and with {ratio:g} times fewer bits:")
    print_table([(f"  {name}", f"{e:.1f}%", DESCRIPTIONS[name]) for name, e in baselines.items()])
    print(
        f"Filtering and decimating by {ratio:g} gives {best.decimation_prdn:.1f}% if the words "
        "keep their width.\n"
    )


def _print_legend(best: Candidate, args: argparse.Namespace) -> None:
    if best.adaptive:
        print(f"bits: the bits of the {best.input_bits}-bit samples, over those of the packets.")
    else:
        scope = "typical signals may have several times as many"
        if args.prior or args.iq or args.pool or args.basis not in (None, "identity"):
            scope = "nothing is guaranteed in another basis"
        print(f"sparsity: the nonzero samples that are always recovered; {scope}.")
        print("samples, bits: how many times fewer leave than enter.")
    if best.part:
        part = PARTS[best.part]
        print(f"LUTs, RAMs: estimated for the {best.part}, which has {part.luts} and {part.brams}.")
    print("rates: samples a clock. The command builds the architecture marked *.\n")


def _cells(c: Candidate) -> dict[str, object]:
    rates = [f"{a}{'*' if a == c.arch else ''} {rate:.2g}" for a, rate in c.architectures.items()]
    shape = {"columns": c.columns, "rows": c.rows, "word bits": c.output_bits}
    theory = {
        "rows": c.rows,
        "coherence": f"{'' if c.coherence_exact else '≤ '}{c.coherence:.4f}",
        "sparsity": c.guaranteed_sparsity,
        "samples": f"{c.sample_compression:.2f}×",
    }
    return {
        "matrix": c.matrix,
        **(shape if c.adaptive else theory),
        "bits": f"{'' if c.output_bits_exact else '≈ '}{c.bit_compression:.2f}×",
        **({} if c.prdn is None else {"error (PRDN)": f"{c.prdn:.1f}%"}),
        "LUTs": "-" if c.luts is None else c.luts,
        "RAMs": "-" if c.rams is None else c.rams,
        "architectures and rates": ", ".join(rates) or "none",
    }
