"""Send an ECG through two simulated cores as packets, and recover it from those bytes."""

import argparse
from pathlib import Path

import circsense
from circsense import Design
from circsense.common.atomic import replacing
from circsense.files import read_measurements, write_rows

from .generate import summary

EXAMPLES = [
    "circsense demo -o build/demo",
]

_CORES = {"cyclic_devore": "cyclic-devore:p=13,r=2", "bch": "bch:m=7,i=2"}
_FRAME = 512


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("build/demo"),
        metavar="DIR",
        help="the folder to write (default: build/demo)",
    )


def run(args: argparse.Namespace) -> int:
    import pywt

    from circsense.plots import before_and_after, rendered
    from circsense_hw import generate
    from circsense_sim import check

    ecg = pywt.data.ecg().reshape(-1, _FRAME)
    signal = args.output / "demo-ecg.csv"
    write_rows(signal, [ecg.reshape(-1, 1)])
    recovered = {}
    for name, spec in _CORES.items():
        phi = circsense.matrix(spec, columns=_FRAME, scramble=True)
        design = Design(phi, name=name, output_bits=8, adaptive=True, packets=True)
        stored = generate(design, args.output / name)
        print(f"{summary(design, chosen=True)}\nVerilog: {stored.verilog}")
        result = check(stored.folder, input=signal, on_outcome=print)
        if not result.passed:
            return 1

        # The ECG's packets are the first bytes out of the simulated core.
        capture, size = args.output / f"{name}.bin", len(ecg) * design.frame_bits // 8
        with replacing(capture) as stream:
            stream.write(bytes(result.outcomes[0].words[:size]))
        x = circsense.recover(design, read_measurements(capture, design), basis="smooth").x
        ratio = ecg.size * design.input_bits / (8 * size)
        figures = f"{ratio:.1f} times fewer bits, error (PRDN) {circsense.prdn(ecg, x):.1f}%"
        print(f"ECG recovered from the {size} bytes in {capture}: {figures}\n")
        recovered[f"{spec}: {figures}"] = x

    with replacing(args.output / "ecg.png") as stream:
        stream.write(rendered(before_and_after(ecg, recovered)))
    print(f"Plot: {args.output / 'ecg.png'}")
    return 0
