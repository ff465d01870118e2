"""Which signals a sampler suits: the best design of `plan`, beside its three baselines.

python benchmarks/suitability.py [--ecg RECORDING] [CAPTURE]...

The recording is an 11-bit ECG, by default the short one of PyWavelets. A capture is a file of I and
Q with at most 12 bits. docs/choosing.md has the figures. It takes a few minutes.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pywt
from matplotlib import cbook

import circsense
from circsense.files import read_signal
from synthetic import digitised, radio_signals, spikes, vibration

LENGTH = 8192


def cases(ecg: Path | None, captures: list[Path]) -> Iterator[tuple[str, np.ndarray, float, dict]]:
    """Yield a name, a signal, a ratio and further keywords of `plan`."""
    source = np.random.default_rng(0)
    tones = 250 * np.cos(np.outer(np.arange(LENGTH), source.uniform(0, np.pi, 3))).sum(axis=1)
    yield "Spikes on one sample in 64", digitised(spikes(LENGTH, source), 3, source), 8, {}
    yield "Three tones", digitised(tones, 3, source), 8, {}
    radio = {"iq": True, "columns": 1024}
    yield *next(iter(radio_signals(LENGTH).items())), 6, radio
    for path in captures:
        yield path.stem, read_signal(path, channels=2), 6, radio
    beats = pywt.data.ecg() if ecg is None else read_signal(ecg, channel=0)
    for ratio in (4, 8):
        yield "ECG", beats, ratio, {"input_bits": 11, "input_signed": bool(beats.min() < 0)}
    eeg = np.fromfile(cbook.get_sample_data("eeg.dat", asfileobj=False), "<f8").reshape(-1, 4)
    yield "EEG", np.round(eeg * 2000 / abs(eeg).max()), 4, {"channels": 4, "columns": 256}
    yield "Vibration", digitised(vibration(LENGTH, source), 0, source), 4, {}
    yield "White noise", digitised(np.zeros(LENGTH), 300, source), 4, {}
    image = {"input_bits": 8, "input_signed": False}
    yield "The rows of a photograph", pywt.data.camera().ravel(), 4, image


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("captures", nargs="*", type=Path)
    parser.add_argument("--ecg", type=Path)
    args = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    print("| Signal | Ratio | Sampler | requantise | decimate | rice | Design |")
    for name, signal, ratio, keywords in cases(args.ecg, args.captures):
        best = circsense.plan(signal=signal, ratio=ratio, **{"columns": 512, **keywords})[0]
        errors = " | ".join(f"{error:.1f}%" for error in (best.prdn, *best.baselines.values()))
        design = f"{best.matrix}, {best.output_bits} bits,{best.recover_command.split('.csv')[1]}"
        print(f"| {name} | {ratio} | {errors} | {design} |", flush=True)


if __name__ == "__main__":
    main()
