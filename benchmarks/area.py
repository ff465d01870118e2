"""Area and speed of the cores beside hand-written ones, and beside the estimate of `--target`.

It prints the tables of docs/benchmarks.md, and draws docs/images/area.png. All sections together
take about half an hour on two cores; `--only` picks some rows.
"""

import argparse
import re
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from circsense import Design, ToolError, matrix
from circsense.design.estimates import PARTS, Estimate, estimate
from circsense_hw import to_verilog
from circsense_hw.synthesis.yosys import Synthesis, synthesise
from circsense_hw.toolchain import tools
from handwritten import baseline

HX8K, UP5K, ECP5 = "ice40-hx8k", "ice40-up5k", "ecp5-25k"
KASAMI = [f"kasami:m={m}" for m in (4, 6, 8)]
DEVORE = [f"cyclic-devore:p={p},r=2" for p in (5, 7, 13)]
WIDE_DEVORE = "cyclic-devore:p=17,r=2"
ECG = {"columns": 512, "scramble": True, "input_bits": 11, "input_signed": False}
SIGNED = {"input_bits": 12, "input_signed": True}
PACKETS = {"output_bits": 8, "adaptive": True, "packets": True}
# A core with an adder for each row is routed only up to this many rows, as that takes long.
ROUTED_ROWS = 64


class Core(NamedTuple):
    """One row of a table. The architecture "by hand" is the baseline."""

    spec: str
    arch: str
    target: str
    options: dict | None = None
    label: str = ""
    route: bool = True

    @property
    def title(self):
        return ", ".join(filter(None, (self.arch, self.label)))


class Measurement(NamedTuple):
    core: Core
    size: Synthesis
    rate: float
    expected: Estimate | None


SECTIONS = {
    "architectures": [
        *(Core(s, arch, HX8K) for s in KASAMI for arch in ("by hand", "ring", "walsh", "serial")),
        *(Core(s, arch, HX8K) for s in DEVORE[1:] for arch in ("by hand", "ring", "serial")),
        Core(DEVORE[2], "banked", HX8K),
        *(Core(s, arch, ECP5) for s in DEVORE for arch in ("by hand", "ring", "banked", "serial")),
        *(Core(s, "polyphase", ECP5) for s in DEVORE),
        Core(KASAMI[2], "walsh", UP5K),
        Core("kasami:m=10", "walsh", ECP5),
        *(
            Core(spec, arch, target)
            for spec, arch in [(KASAMI[2], "walsh"), (DEVORE[2], "banked"), (KASAMI[2], "serial")]
            for target in ("xc7", "gowin", "cyclone-v")
        ),
    ],
    "lanes": [
        Core(KASAMI[2], "by hand", ECP5, {"lanes": 8}, "8 lanes"),
        *(Core(KASAMI[2], "walsh", ECP5, {"lanes": p}, f"{p} lanes") for p in (16, 8, 4, 2)),
        Core(KASAMI[2], "walsh", ECP5, {}, "1 lane"),
    ],
    "polyphase": [
        Core(DEVORE[2], "by hand", HX8K, {}, "1 lane"),
        Core(DEVORE[2], "polyphase", HX8K, {}, "1 lane"),
        Core(DEVORE[2], "polyphase", HX8K, {"lanes": 2}, "2 lanes"),
        Core(WIDE_DEVORE, "by hand", ECP5, {"lanes": 16}, "16 lanes"),
        *(
            Core(WIDE_DEVORE, "polyphase", ECP5, {"lanes": p}, f"{p} lanes", route=p != 8)
            for p in (16, 8, 4, 2)
        ),
    ],
    "stages": [
        *(
            Core(DEVORE[2], arch, HX8K, ECG | options, label, route=arch == "serial")
            for arch in ("ring", "banked", "serial")
            for label, options in [("exact", {}), ("adaptive packets", PACKETS)]
        ),
        Core(DEVORE[2], "serial", UP5K, ECG | PACKETS | {"channels": 8}, "the same, 8 channels"),
        Core(
            *(DEVORE[2], "serial", UP5K),
            *(ECG | PACKETS | {"channels": 8, "sample_period": 15}, "the same, period 15"),
        ),
        *(
            Core(DEVORE[2], "ring", HX8K, ECG | SIGNED | options, label, route=False)
            for label, options in [("12 bits, exact", {}), ("12 bits, adaptive packets", PACKETS)]
        ),
    ],
    "channels": [
        Core(spec, arch, target, ECG | {"channels": c}, f"C = {c}", route=False)
        for spec, arch in [(DEVORE[2], "serial"), (KASAMI[1], "walsh")]
        for target, counts in [(HX8K, (1, 2, 4, 8)), (ECP5, (1, 4, 16, 64))]
        for c in counts
    ],
}


def measure(core):
    options = dict(core.options or {})
    phi = matrix(core.spec, options.pop("columns", None), options.pop("scramble", False))
    if core.arch == "by hand":
        text, top, design = baseline(*phi.shape, **options)
        rate, expected = design.lanes, None
    else:
        design = Design(phi, arch=core.arch, **options)
        text, top, rate = to_verilog(design), design.name, design.timing.samples_per_clock
        expected = (
            estimate(design.pipeline, core.arch, core.target) if core.target in PARTS else None
        )
    route = core.route and (core.arch not in ("by hand", "ring") or phi.rows <= ROUTED_ROWS)
    with tools.workspace() as folder:
        (folder / "core.v").write_text(text)
        return Measurement(
            core, synthesise(folder / "core.v", top, core.target, route=route), rate, expected
        )


def attempt(core):
    """Measure a core. Return None if a tool fails, so that one core does not cost the whole run."""
    try:
        return measure(core)
    except ToolError as error:
        print(f"{core.spec}, {core.arch}, {core.target}: {error}", file=sys.stderr)
        return None


def printed(results):
    """Yield the results, printing each as a row of a table when it comes."""
    print("| Matrix | Target | Core | LUTs | FFs | Block RAMs | MHz | Samples/clock | Msamples/s |")
    print("| --- | --- | --- |" + " --: |" * 6)
    for result in filter(None, results):
        core, size, rate, _ = result
        mhz = "too big" if size.shortage else f"{size.fmax_mhz or 0:.0f}".lstrip("0")
        speed = f"{size.fmax_mhz * rate:,.{1 if rate < 0.1 else 0}f}" if size.fmax_mhz else ""
        counts = [f"{size.luts:,}", f"{size.ffs:,}", size.brams]
        cells = [f"`{core.spec}`", core.target, core.title, *counts]
        print(f"| {' | '.join(map(str, [*cells, mhz, f'{rate:.3g}', speed]))} |", flush=True)
        yield result


def print_estimates(results):
    pairs = [(result.expected, result.size) for result in results if result.expected]
    if not pairs:
        return
    errors = [expected.luts / size.luts - 1 for expected, size in pairs]
    rams = [expected.brams - size.brams for expected, size in pairs]
    verdicts = sum((expected.share > 1) == bool(size.shortage) for expected, size in pairs)
    print(
        f"Estimates of {len(pairs)} cores: LUTs off by {statistics.median(map(abs, errors)):.0%} "
        f"in the median, from {min(errors):+.0%} to {max(errors):+.0%}; block RAMs exact on "
        f"{rams.count(0)}, from {min(rams):+} to {max(rams):+}; fits or not, right on {verdicts}"
    )


def plot(luts):
    """Draw the LUTs of each (spec, architecture, target) against the number of rows."""
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = [(KASAMI, HX8K, "Kasami on iCE40"), (DEVORE, ECP5, "Cyclic DeVore (r = 2) on ECP5")]
    colours = {"by hand": "k", "ring": "C0", "walsh": "C3", "banked": "C1", "serial": "C2"}
    colours["polyphase"] = "C4"
    for axes, (specs, target, title) in zip(figure.subplots(1, 2), panels, strict=True):
        rows = [matrix(spec).rows for spec in specs]
        for arch, colour in colours.items():
            if (specs[0], arch, target) in luts:
                counts = [luts.get((spec, arch, target), float("nan")) for spec in specs]
                axes.loglog(rows, counts, "o-", color=colour, label=arch)
        axes.set(title=title, xlabel="rows M", ylabel="LUTs")
        axes.set_xticks(rows, map(str, rows))
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3, which="both")
        axes.legend()
    figure.savefig(Path(__file__).resolve().parent.parent / "docs/images/area.png", dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
    only = 'measure only the rows that match, written as "SPEC TARGET CORE"'
    parser.add_argument("--only", default="", metavar="REGEX", help=only)
    parser.add_argument("--jobs", type=int, default=2, help="processes (default: 2)")
    args = parser.parse_args()
    if not set(args.sections) <= set(SECTIONS):
        parser.error(f"choose sections from {', '.join(SECTIONS)}")
    chosen = {
        name: [c for c in SECTIONS[name] if re.search(args.only, f"{c.spec} {c.target} {c.title}")]
        for name in args.sections or SECTIONS
    }
    if not any(chosen.values()):
        parser.error(f"no row matches {args.only!r}")
    everything = []
    with ProcessPoolExecutor(args.jobs) as pool:
        pending = {name: pool.map(attempt, cores) for name, cores in chosen.items() if cores}
        for name, section in pending.items():
            print(f"\n{name}\n")
            results = list(printed(section))
            everything += results
            if name == "architectures" and not args.only:
                plot({result.core[:3]: result.size.luts for result in results})
    print_estimates(everything)


if __name__ == "__main__":
    main()
