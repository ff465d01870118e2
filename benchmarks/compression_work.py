"""The signals and the designs that compression.py measures."""

import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pywt

import circsense
from circsense import Design, prdn
from circsense.files import read_signal
from circsense.planning.baselines import baseline_errors
from circsense.planning.samples import Segment

FRAME, BITS = 512, 11
LEARNED, TESTED = slice(0, 20480), slice(40960, 45056)
PHI = circsense.matrix("cyclic-devore:p=13,r=2", FRAME, scramble=True)


@dataclass
class Record:
    name: str
    signal: np.ndarray

    @cached_property
    def parts(self) -> tuple[slice, slice]:
        """Where to learn and where to test: a short record ends with up to 8 frames to test."""
        if len(self.signal) >= TESTED.stop:
            return LEARNED, TESTED
        count = min(len(self.signal) // (2 * FRAME), 8)
        start = len(self.signal) - count * FRAME
        return slice(0, start), slice(start, None)

    @cached_property
    def prior(self) -> circsense.Prior:
        return circsense.learn(self.signal[self.parts[0]])

    @property
    def frames(self) -> np.ndarray:
        return self.signal[self.parts[1]].reshape(-1, FRAME)

    def baselines(self, ratio: float) -> dict[str, float]:
        """The errors of the simpler methods on the test frames."""
        starts = range(len(self.signal))[self.parts[1]][::FRAME]
        tested = [Segment(range(1), start, FRAME) for start in starts]
        return baseline_errors(self.signal[:, None], tested, ratio, BITS)


def packets(phi: circsense.Matrix = PHI, bits: int = 8, **options) -> Design:
    wanted = {"input_bits": BITS, "input_signed": False, "adaptive": True, "packets": True}
    return Design(phi, output_bits=bits, **wanted | options)


def tried(design: Design, frames: np.ndarray, **options) -> tuple[np.ndarray, np.ndarray, float]:
    """Each frame's error and its estimate, and the CPU seconds a frame."""
    rows, start = design.sample(frames), time.process_time()
    result = circsense.recover(design, rows, jobs=1, **options)
    seconds = (time.process_time() - start) / len(frames)
    return np.array(list(map(prdn, frames, result.x))), result.estimated_prdn, seconds


def sparse_signals() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Frames of eight spikes, frames of three tones, and 3 LSB of noise for either."""
    source, count = np.random.default_rng(0), 16
    spikes = np.zeros((count, FRAME))
    for frame in spikes:
        sizes = source.choice([-1, 1], 8) * source.integers(100, 1000, 8)
        frame[source.choice(FRAME, 8, replace=False)] = sizes
    frequencies, phases = source.uniform(0, np.pi, (2, count, 3, 1))
    waves = source.uniform(100, 300, (count, 3, 1)) * np.cos(
        frequencies * range(FRAME) + 2 * phases
    )
    return spikes, waves.sum(axis=1), 3 * source.standard_normal((count, FRAME))


def load(paths: list[Path]) -> list[Record]:
    signals = {} if paths else {"PyWavelets": pywt.data.ecg()}
    for path in paths:
        if path.suffix == ".npz":
            with np.load(path) as arrays:
                signals |= {name: x.reshape(len(x), -1)[:, 0] for name, x in arrays.items()}
        else:
            signals[path.stem] = read_signal(path, channel=0)
    # A signed recording becomes offset binary.
    return [
        Record(name, x.astype(int) + (1 << BITS - 1 if x.min() < 0 else 0))
        for name, x in signals.items()
    ]
