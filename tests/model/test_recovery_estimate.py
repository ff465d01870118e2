"""The estimate of each frame's error, and the warnings that rest on it."""

import warnings

import numpy as np
import pytest

from circsense import Design, matrix, recover
from signals import ECG, adaptive, errors, heartbeats, noisy, spikes, tones

pytestmark = pytest.mark.filterwarnings("error")

BEATS = heartbeats(20 * 512).reshape(-1, 512)


@pytest.mark.parametrize(
    ("design", "frames", "options"),
    [
        (adaptive(), BEATS, {"basis": "smooth"}),
        (adaptive("devore:q=13,r=2", output_bits=6), BEATS, {"basis": "smooth"}),
        (adaptive("kasami:m=8"), BEATS[:3], {"basis": "db4"}),
        (adaptive(), noisy(tones(512, 3, 10).real, 10), {"basis": "tones"}),
        (adaptive(), noisy(spikes(512, 8, 10), 3), {"noise": 3}),
    ],
)
def test_the_estimate_is_within_a_factor_of_two_on_nine_frames_in_ten(design, frames, options):
    result = recover(design, design.sample(frames), **options)
    ratios = result.estimated_prdn / errors(frames, result.x)
    assert np.mean((ratios > 0.5) & (ratios < 2)) >= 0.9


def poor(design, rows, **options):
    with pytest.warns(UserWarning, match="estimated error is above 25%.*Likely causes"):
        return (recover(design, rows, **options).estimated_prdn > 25).all()


@pytest.mark.parametrize("basis", ["smooth", "db4", "tones", "bands"])
def test_a_capture_that_starts_five_words_late_is_warned_of(basis):
    design = Design(adaptive().matrix)
    assert poor(design, design.sample(ECG).ravel()[5:174], basis=basis)


def test_the_words_of_another_design_are_warned_of():
    assert poor(adaptive(), adaptive("devore:q=13,r=2").sample(ECG), basis="smooth")


def test_a_wrong_basis_is_warned_of():
    design = adaptive("kasami:m=6")
    assert poor(design, design.sample(ECG))
    assert poor(design, design.sample(spikes(512, 8, 2)), basis="smooth")


@pytest.mark.parametrize("basis", ["identity", "db4", "smooth", "tones", "bands"])
def test_words_that_the_shift_left_at_zero_are_warned_of(basis):
    design = Design(matrix("kasami:m=8", 512, scramble=True), output_bits=6)
    with pytest.warns(UserWarning, match="every word is zero in 2 of 2 frames.*--adaptive"):
        result = recover(design, design.sample(ECG), basis=basis)
    assert result.estimated_prdn.tolist() == [100, 100]


@pytest.mark.parametrize("basis", ["identity", "dct", "db4", "smooth", "tones", "bands"])
@pytest.mark.parametrize("level", [0, -300])
def test_a_constant_frame_with_exact_words_is_a_good_frame(basis, level):
    design = Design(matrix("kasami:m=4", scramble=True))
    assert recover(design, design.sample(np.full(64, level)), basis=basis).estimated_prdn == [0]


@pytest.mark.parametrize(("spec", "count"), [("kasami:m=6", 17), ("kasami:m=4", 2)])
def test_an_exactly_sparse_frame_near_the_limit_is_a_good_frame(spec, count):
    design = Design(matrix(spec, scramble=True))
    x = spikes(design.matrix.columns, count, 6)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = recover(design, design.sample(x))
    right = (result.x == x).all(axis=1)
    assert right.sum() >= 3
    assert result.estimated_prdn[right].max() < 0.01


def test_a_matrix_file_that_hides_slow_signals_is_warned_of(tmp_path):
    signs = np.random.default_rng(0).choice([-1, 1], (170, 512))
    np.save(tmp_path / "random.npy", signs)
    np.save(tmp_path / "shifted.npy", [signs.ravel()[row : row + 512] for row in range(170)])
    random, shifted = (Design(matrix(tmp_path / name)) for name in ("random.npy", "shifted.npy"))
    assert errors(ECG, recover(random, random.sample(ECG), basis="smooth").x).max() < 10
    with pytest.warns(UserWarning, match="not scrambled"):
        assert errors(ECG, recover(shifted, shifted.sample(ECG), basis="smooth").x).max() > 25
