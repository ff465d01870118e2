"""The simpler methods that `plan` and the datasheet set beside a sampler."""

import numpy as np
import pytest

from circsense import prdn
from circsense.planning.baselines import baseline_errors, requantised, rice_bits, rice_coded
from circsense.planning.samples import Segment
from signals import heartbeats, noisy

TIMES = np.arange(4096)
MIDDLE = [Segment(range(1), start, 1024) for start in (1024, 2048)]


def errors(signal, ratio):
    return baseline_errors(noisy(signal, 0)[:, None], MIDDLE, ratio, 12)


@pytest.mark.parametrize(
    # Max, "Quantizing for minimum distortion": the best uniform quantisers of a Gaussian.
    ("bits", "step", "distortion"),
    [(1, 1.596, 0.3634), (2, 0.9957, 0.1188), (3, 0.5860, 0.03744), (4, 0.3352, 0.01154)],
)
def test_requantising_gaussian_noise_leaves_the_known_error(bits, step, distortion):
    frames = noisy(np.full((1, 1 << 15), 700), 64 / step)
    found = requantised(frames, bits + 18 / frames.size, 12)
    assert len(np.unique(found)) <= 2**bits + 1
    assert prdn(frames, found) == pytest.approx(100 * distortion**0.5, rel=0.03)


def test_a_fraction_of_a_bit_is_spent_on_some_of_the_samples():
    frames = noisy(np.zeros((4, 2048)), 200)
    found = [prdn(frames, requantised(frames, bits, 12)) for bits in (0, 0.5, 1, 2, 2.5, 3, 12)]
    assert found == sorted(set(found), reverse=True)
    assert (found[0], found[-1]) == (pytest.approx(100, abs=0.01), 0)


def test_decimation_keeps_a_slow_tone_and_loses_a_fast_one():
    assert errors(1000 + 500 * np.sin(0.2 * TIMES), 3.5)["decimate"] < 0.5
    assert errors(500 * np.sin(2.2 * TIMES), 3.5)["decimate"] > 95


def test_decimation_narrows_its_words_where_that_saves_a_tone():
    # One sample in 4 loses this tone. One in 2 keeps it, with 6 bits for each.
    assert errors(500 * np.sin(1.2 * TIMES), 4)["decimate"] < 3


def slow_rice_bits(row):
    """Write out the codes of every block, and count the shortest."""
    total = 0
    for start in range(0, len(row), 64):
        codes = []
        for order in range(4):
            block = np.diff(np.pad(row, (order, 0)), order)[start : start + 64].tolist()
            folded = [2 * v if v >= 0 else -2 * v - 1 for v in block]
            for k in range(20):
                codes.append("".join("1" * min(v >> k, 999) + "0" + "b" * k for v in folded))
            if not any(block):
                codes.append("")
        total += 7 + min(map(len, codes))
    return total


@pytest.mark.parametrize("seed", range(4))
def test_the_length_of_the_rice_code_is_that_of_its_bits_written_out(seed):
    row = heartbeats(300, seed) >> 2 * seed
    assert rice_bits(row[None]) == slow_rice_bits(row)


@pytest.mark.parametrize("bits", [1.5, 3, 5])
def test_rice_coding_meets_its_rate_and_is_near_the_limit_for_noise(bits):
    frames = noisy(np.zeros((2, 4096)), 300)
    found = rice_coded(frames, bits, 12)
    step = np.diff(np.unique(found[0])).min()
    words = np.round((found - np.round(frames.mean(axis=1, keepdims=True))) / step).astype(int)
    assert rice_bits(words) <= bits * frames.size
    # No code has less than 2^-bits of Gaussian noise as its error (Shannon).
    assert 1 < prdn(frames, found) / (100 * 2**-bits) < 2


def test_with_bits_to_spare_rice_coding_is_lossless_and_with_none_all_is_lost():
    assert errors(heartbeats(4096), 2)["rice"] == 0
    assert min(errors(heartbeats(4096), 1000).values()) > 90
