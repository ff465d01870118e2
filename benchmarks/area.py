"""Area and speed of each core beside the hand-written baseline, at 12-bit input and exact output.

Run `python benchmarks/area.py`. It prints the tables of docs/benchmarks.md and draws
docs/images/area.png. It takes about five minutes on two cores.
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from matplotlib.figure import Figure

from circsense import Design, matrix
from circsense_hw import to_verilog
from circsense_hw.toolchain.synthesis import synthesise

ROOT = Path(__file__).resolve().parent.parent
HX8K, ECP5 = "ice40-hx8k", "ecp5-25k"
KASAMI = [f"kasami:m={m}" for m in (4, 6, 8)]
DEVORE = [f"cyclic-devore:p={p},r=2" for p in (5, 7, 13)]
RUNS = [
    *((spec, arch, HX8K) for spec in KASAMI for arch in ("baseline", "ring", "walsh", "serial")),
    *((spec, arch, HX8K) for spec in DEVORE[1:] for arch in ("baseline", "ring", "serial")),
    *((spec, arch, ECP5) for spec in DEVORE for arch in ("baseline", "ring", "banked", "serial")),
    (DEVORE[2], "banked", HX8K),
    ("kasami:m=8", "walsh", "ice40-up5k"),
    ("kasami:m=10", "walsh", ECP5),
    *(
        (spec, arch, target)
        for spec, arch in [(KASAMI[2], "walsh"), (DEVORE[2], "banked"), (KASAMI[2], "serial")]
        for target in ("xc7", "gowin", "cyclone-v")
    ),
]
ROUTED_LUTS = 4000  # larger ones take many minutes to route, and are only counted


def baseline(rows, columns):
    """The example's sampler at this size, and the design whose matrix it computes."""
    degree = columns.bit_length()
    design = Design(matrix(f"pn:m={degree},rows={rows}", columns=columns), arch="serial")
    taps = f"{design.matrix.poly % (1 << degree):0{degree}b}"[::-1]
    first = "".join("01"[int(entry > 0)] for entry in design.matrix.take([0])[::-1, 0])
    text = (ROOT / "examples/handwritten/pn_sampler.v").read_text()
    for old, new in [
        ("M = 12,", f"M = {rows},"),
        ("N = 31,", f"N = {columns},"),
        ("DEGREE = 5,", f"DEGREE = {degree},"),
        ("5'b10100", f"{degree}'b{taps}"),
        ("12'b010110011111", f"{rows}'b{first}"),
    ]:
        assert old in text
        text = text.replace(old, new)
    return text, design


def prepare(run, folder):
    """The Verilog file of a run, its top module, and its samples per clock."""
    spec, arch, _ = run
    path = folder / f"{RUNS.index(run)}.v"
    if arch == "baseline":
        path.write_text(baseline(*matrix(spec).shape)[0])
        return path, "pn_sampler", 1.0
    design = Design(matrix(spec), arch=arch)
    path.write_text(to_verilog(design))
    return path, design.name, design.timing.samples_per_clock


def measure(run, prepared):
    path, top, _ = prepared
    spec, arch, target = run
    wide = arch in ("baseline", "ring") and 58 * matrix(spec).rows > ROUTED_LUTS
    return synthesise(path, top, target, route=not wide)


def print_table(results, rates):
    print(
        "| Matrix | Target | Core | LUTs | Of baseline | FFs | Block RAMs | MHz | Samples/clock |"
    )
    print("| --- | --- | --- | --: | --: | --: | --: | --: | --: |")
    for (spec, arch, target), result in results.items():
        peer = results.get((spec, "baseline", target))
        share = f"{result.luts / peer.luts:.1%}" if peer and arch != "baseline" else ""
        speed = "too big" if result.shortage else f"{result.fmax_mhz or 0:.0f}".lstrip("0")
        print(
            f"| `{spec}` | {target} | {arch} | {result.luts:,} | {share} | {result.ffs:,} "
            f"| {result.brams} | {speed} | {rates[spec, arch, target]:.3g} |"
        )


def plot(results):
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = [(KASAMI, HX8K, "Kasami on iCE40"), (DEVORE, ECP5, "Cyclic DeVore (r = 2) on ECP5")]
    colours = {"baseline": "k", "ring": "C0", "walsh": "C3", "banked": "C1", "serial": "C2"}
    for axes, (specs, target, title) in zip(figure.subplots(1, 2), panels, strict=True):
        rows = [matrix(spec).rows for spec in specs]
        for arch, colour in colours.items():
            if (specs[0], arch, target) in results:
                luts = [results[spec, arch, target].luts for spec in specs]
                axes.loglog(rows, luts, "o-", color=colour, label=arch)
        axes.set(title=title, xlabel="rows M", ylabel="LUTs")
        axes.set_xticks(rows, map(str, rows))
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3, which="both")
        axes.legend()
    figure.savefig(ROOT / "docs/images/area.png", dpi=110)


def main():
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        prepared = [prepare(run, Path(folder)) for run in RUNS]
        results = dict(zip(RUNS, pool.map(measure, RUNS, prepared), strict=True))
    print_table(results, {run: rate for run, (_, _, rate) in zip(RUNS, prepared, strict=True)})
    plot(results)


if __name__ == "__main__":
    main()
