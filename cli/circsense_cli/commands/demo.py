"""Generate a cyclic DeVore and a BCH core, check both on an ECG, and recover the ECG."""

import argparse
from pathlib import Path

import circsense
from circsense import Design
from circsense.files.atomic import replacing
from circsense.storage import records

from .generate import summary

_CORES = {"cyclic_devore": "cyclic-devore:p=13,r=2", "bch": "bch:m=8,i=3"}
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
    from circsense.stimulus import scenes
    from circsense_hw.emit.folder import generate
    from circsense_sim.benches import replay
    from circsense_sim.benches.simulators import best_simulator

    ecg = pywt.data.ecg().reshape(-1, _FRAME)
    recovered = {}
    for name, spec in _CORES.items():
        design = Design(circsense.matrix(spec, columns=_FRAME, scramble=True), name=name)
        stored = generate(design, args.output / name)
        print(f"{summary(design, chosen=True)}\nVerilog: {stored.verilog}")

        subject, vectors = records.fingerprint(stored), scenes.build(design, own=ecg)
        if simulator := best_simulator(vectors.clocks):
            outcome = replay.check_verilog(design, vectors, stored.verilog, simulator)
        else:
            outcome = replay.check_source(design, vectors)
        print(outcome)
        if not outcome.passed:
            return 1
        records.save(stored, outcome.record_name, subject, outcome.record())

        # The ECG's frames are the first out of the simulated core.
        rows = design.matrix.rows
        words = [outcome.words[k * rows : (k + 1) * rows] for k in range(len(ecg))]
        signal = circsense.recover(design, words, basis="db4").x
        error = circsense.prdn(ecg, signal)
        print(f"ECG recovered from the simulated core's words: error (PRDN) {error:.1f}%\n")
        recovered[f"{spec}: {rows} words for {_FRAME} samples, PRDN {error:.1f}%"] = signal.ravel()

    with replacing(args.output / "ecg.png") as stream:
        stream.write(rendered(before_and_after(ecg, recovered)))
    print(f"Plot: {args.output / 'ecg.png'}")
    return 0
