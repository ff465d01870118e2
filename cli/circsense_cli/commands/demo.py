"""Send an ECG and a radio signal through simulated cores as packets, and recover them.

Two cores take the ECG, and a third takes the I and Q of two FSK carriers. Each signal is recovered
from the very bytes that came out of the simulator.
"""

import argparse
from pathlib import Path

import numpy as np

import circsense
from circsense import Design
from circsense.common.arrays import Array
from circsense.common.atomic import replacing
from circsense.files import read_measurements, read_signal, write_rows

from .generate import summary

EXAMPLES = ["circsense demo -o build/demo"]

_ECG_CORES = {"cyclic_devore": "cyclic-devore:p=13,r=2", "bch": "bch:m=7,i=2"}
_ECG_FRAME = 512
_RADIO_CORE, _RADIO_FRAME, _RADIO_SAMPLES = "kasami:m=6", 256, 4096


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
    return 0 if _ecg_demo(args.output) and _radio_demo(args.output) else 1


def _ecg_demo(folder: Path) -> bool:
    import pywt

    from circsense.plots import before_and_after, rendered

    ecg, signal = pywt.data.ecg().reshape(-1, _ECG_FRAME), folder / "demo-ecg.csv"
    write_rows(signal, [ecg.reshape(-1, 1)])
    recovered = {}
    for name, spec in _ECG_CORES.items():
        design = _design(name, spec, _ECG_FRAME, channels=1)
        if not (capture := _simulate(design, signal, len(ecg), folder)):
            return False
        x = circsense.recover(design, read_measurements(capture, design), basis="smooth").x
        recovered[f"{spec}: {_report('ECG', design, capture, ecg, x)}"] = x
    with replacing(folder / "ecg.png") as stream:
        stream.write(rendered(before_and_after(ecg, recovered)))
    print(f"Plot: {folder / 'ecg.png'}\n")
    return True


def _radio_demo(folder: Path) -> bool:
    iq, signal = _two_carriers(), folder / "demo-radio.cs16"
    with replacing(signal) as stream:
        stream.write(iq.astype("<i2").tobytes())
    design = _design("radio", _RADIO_CORE, _RADIO_FRAME, channels=2)
    if not (capture := _simulate(design, signal, iq.size // _RADIO_FRAME, folder)):
        return False
    output, plot = folder / "radio.cs16", folder / "radio.png"
    circsense.recover_file(design, capture, output, basis="bands", iq=True, plot=plot)
    _report("Two carriers", design, capture, iq.T, read_signal(output, channels=2).T)
    print(f"Spectrogram: {plot}")
    return True


def _two_carriers() -> Array:
    """Return instants × (I, Q) of two FSK carriers, each with a bit every 64 samples."""
    bits = np.random.default_rng(0).choice([-1, 1], (2, _RADIO_SAMPLES // 64)).repeat(64, axis=1)
    frequencies = np.array([[0.11], [-0.3]]) + bits / 256  # in cycles a sample
    wave = 600 * np.exp(2j * np.pi * np.cumsum(frequencies, axis=1)).sum(axis=0)
    return np.round(np.column_stack([wave.real, wave.imag]))


def _design(name: str, spec: str, columns: int, channels: int) -> Design:
    phi = circsense.matrix(spec, columns=columns, scramble=True)
    return Design(phi, name=name, channels=channels, output_bits=8, adaptive=True, packets=True)


def _simulate(design: Design, signal: Path, packets: int, folder: Path) -> Path | None:
    """Generate and check the core. Return the file of the signal's packets, or None if it fails."""
    from circsense_hw import generate
    from circsense_sim import check

    stored = generate(design, folder / design.name)
    print(f"{summary(design, chosen=True)}\nVerilog: {stored.verilog}")
    result = check(stored.folder, input=signal, on_outcome=print)
    if not result.passed:
        return None
    # The signal's packets are the first bytes out of the simulated core.
    capture = folder / f"{design.name}.bin"
    with replacing(capture) as stream:
        stream.write(bytes(result.outcomes[0].words[: packets * design.frame_bits // 8]))
    return capture


def _report(what: str, design: Design, capture: Path, before: Array, after: Array) -> str:
    """Print and return the bit ratio and the error."""
    size = capture.stat().st_size
    ratio = before.size * design.input_bits / (8 * size)
    figures = f"{ratio:.1f} times fewer bits, error (PRDN) {circsense.prdn(before, after):.1f}%"
    print(f"{what} recovered from the {size} bytes in {capture}: {figures}\n")
    return figures
