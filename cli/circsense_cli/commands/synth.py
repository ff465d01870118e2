"""Synthesise a core with Yosys and nextpnr, and report its area and speed."""

import argparse
import json
from dataclasses import asdict

from circsense import Design
from circsense.design.architectures import suitable
from circsense.design.estimates import rough_size
from circsense.storage import records
from circsense.storage.stored import StoredDesign

from .. import options
from ..terminal import notice, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_folder(parser)
    parser.add_argument(
        "--target",
        required=True,
        metavar="T",
        help="ice40-hx8k, ice40-up5k or ecp5-25k (placed and routed); "
        "xc7, gowin or cyclone-v (counts alone)",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def run(args: argparse.Namespace) -> int:
    from circsense_hw.toolchain.synthesis import synthesise

    stored = StoredDesign.load(args.folder)
    design, subject = stored.design, records.fingerprint(stored)
    result = synthesise(stored.verilog, design.name, args.target)
    figures = {**asdict(result), "samples_per_clock": design.timing.samples_per_clock}
    records.save(stored, f"synth-{result.target}", subject, figures)
    if args.json:
        print(json.dumps(figures, indent=2))
    else:
        print_table(
            [
                ("Target", result.target),
                ("LUTs", result.luts),
                ("Flip-flops", result.ffs),
                ("Block RAMs", result.brams),
                ("LUT RAMs", f"{result.lut_rams} (counted among the LUTs)"),
                ("Fmax", f"{result.fmax_mhz} MHz" if result.fmax_mhz else "not measured"),
                ("Samples per clock", f"{design.timing.samples_per_clock:.3g}"),
            ]
        )
    if result.shortage:
        advice = _advice(design, result.target)
        notice(f"the core does not fit {result.target}: {result.shortage}; try {advice}")
    return 1 if result.shortage else 0


def _advice(design: Design, target: str) -> str:
    names = sorted(suitable(design.matrix), key=lambda n: rough_size(design.matrix, n))
    others = " or ".join(names[: names.index(design.arch)])
    mends = [f"--arch {others}"] * bool(others) + ["fewer --input-bits", "a matrix with fewer rows"]
    return ", ".join(mends) + (", or --target ecp5-25k" if target != "ecp5-25k" else "")
