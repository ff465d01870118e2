"""Adaptive words, and the methods for smooth signals, tones and noise."""

import warnings

import numpy as np
import pytest
from scipy import signal

from circsense import Design, InputError, matrix, prdn, recover
from circsense.recovery.gaussian.algebra import substituted
from signals import ECG, adaptive, errors, heartbeats, noisy, spikes, tones

pytestmark = pytest.mark.filterwarnings("error")


def smooth_error(design, frames):
    return prdn(frames, recover(design, design.sample(frames), basis="smooth").x)


def test_smooth_beats_db4_from_exact_words_with_a_third_of_the_bits():
    narrow = adaptive()
    exact = Design(narrow.matrix)
    wavelet = prdn(ECG[0], recover(exact, exact.sample(ECG[0]), basis="db4").x)
    assert smooth_error(narrow, ECG[:1]) < 0.8 * wavelet


def test_smooth_needs_no_tuning_for_the_width_the_offset_or_the_rate():
    usual = smooth_error(adaptive(), ECG)
    wide = smooth_error(adaptive(input_bits=32, input_signed=False), (ECG << 12) + (1 << 31))
    assert wide == pytest.approx(usual, rel=0.02)
    faster = np.round(signal.resample_poly(ECG[0] * 4.0, 3, 1)).astype(int).reshape(3, 512)
    assert smooth_error(adaptive(), faster) < usual


@pytest.mark.parametrize("options", [{}, {"output_bits": 14, "output_shift": 3}])
def test_smooth_takes_exact_and_rounded_words_on_an_offset(options):
    design = Design(matrix("kasami:m=8", 512, scramble=True), input_signed=False, **options)
    assert smooth_error(design, ECG + 1000) < 5


def test_the_level_is_the_first_sample_and_shows_an_offset_that_the_words_hide():
    design = adaptive()
    assert recover(design, design.sample(ECG), basis="smooth").x[:, 0] == pytest.approx(
        ECG[:, 0], abs=0.01
    )
    blind = Design(matrix("kasami:m=6"), input_signed=False, output_bits=14, adaptive=True)
    x = spikes(512, 3, 2) + 2000
    assert np.array_equal(recover(blind, blind.sample(x)).x, x)


def test_a_word_that_was_rounded_down_is_taken_at_the_middle_of_its_step():
    # All entries are 0 or 1, so taking the foot of each step would lower every spike.
    design = Design(matrix("devore:q=16,r=1"), output_bits=5, adaptive=True)
    x = np.abs(spikes(256, 3, 40))
    x[:, 0] = 0
    rows = design.sample(x)
    steps = (recover(design, rows).x - x) / 2.0 ** rows[:, :1]
    assert abs(steps[x != 0].mean()) < 0.1
    assert np.abs(steps[x == 0]).mean() < 0.001


@pytest.mark.parametrize("basis", ["identity", "dct", "db4", "smooth", "tones", "bands"])
def test_a_lost_row_is_nan_and_leaves_the_others_alone(basis):
    design = adaptive("kasami:m=4", 64)
    rows = np.ma.array(design.sample(np.outer([5, 0, -7], np.ones(64, int))))
    rows[1] = np.ma.masked
    result = recover(design, rows, basis=basis)
    assert np.array_equal(result.x, np.outer([5, np.nan, -7], np.ones(64)), equal_nan=True)
    assert np.array_equal(result.estimated_prdn, [0, np.nan, 0], equal_nan=True)


@pytest.mark.parametrize("decoder", [None, "l1"])
@pytest.mark.parametrize("narrow", [False, True])
def test_eight_spikes_in_noise_come_back_as_eight(narrow, decoder):
    design = adaptive() if narrow else Design(matrix("kasami:m=8", 512))
    x = spikes(512, 8, 2 if decoder else 10)
    found = recover(design, design.sample(noisy(x, 3)), noise=3, decoder=decoder).x
    assert np.array_equal(np.abs(found) > 0.5, x != 0)
    assert np.abs(found - x).max() < 30


@pytest.mark.parametrize("noise", [0, 3])
def test_three_tones_off_the_grid_come_within_twice_the_noise_floor(noise):
    design, clean = Design(adaptive().matrix), tones(512, 3, 6).real + 500
    x = noisy(clean, 3)
    found = recover(design, design.sample(x), basis="tones", noise=noise).x
    assert (errors(x, found) < 2 * errors(x, clean)).all()
    assert prdn(clean, found) < prdn(clean, x)


def test_i_and_q_together_hold_more_tones_than_either_alone():
    design, waves = adaptive("kasami:m=6", channels=2, output_bits=11), tones(512, 10, 2)
    clean = np.stack([waves.real, waves.imag], axis=1).reshape(-1, 512)
    rows = design.sample(x := noisy(clean, 2))
    assert prdn(x, recover(design, rows, basis="tones", iq=True).x) < 2 * prdn(x, clean)
    with pytest.warns(UserWarning, match="estimated error"):
        assert prdn(x, recover(design, rows, basis="tones").x) > 25


def test_q_is_still_decoded_when_i_is_lost():
    design, wave = adaptive("kasami:m=6", channels=2), tones(512, 1, 1)[0]
    rows = np.ma.array(design.sample(noisy(np.array([wave.real, wave.imag]), 0)))
    rows[0] = np.ma.masked
    found = recover(design, rows, basis="tones", iq=True).x
    assert np.isnan(found[0]).all() and prdn(wave.imag, found[1]) < 1


def test_stating_the_noise_takes_it_out_of_a_smooth_signal():
    design, clean = adaptive("kasami:m=8"), heartbeats(1024).reshape(2, 512)
    rows = design.sample(noisy(clean, 8))
    plain, stated = (recover(design, rows, basis="smooth", noise=s).x for s in (0, 8))
    assert prdn(clean, stated) < prdn(clean, plain)


@pytest.mark.parametrize("decoder", ["omp", "l1"])
def test_columns_of_a_matrix_file_may_differ_in_norm(tmp_path, decoder):
    source = np.random.default_rng(0)
    np.save(tmp_path / "phi.npy", source.choice([-1, 1], (40, 100)) * source.integers(1, 60, 100))
    design, x = Design(matrix(tmp_path / "phi.npy")), spikes(100, 4, 6)
    assert not design.has_core
    assert np.array_equal(recover(design, design.sample(x), decoder=decoder).x, x)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noise": -1}, "--noise"),
        ({"noise": float("nan")}, "--noise"),
        ({"noise": "3"}, "--noise"),
        ({"basis": 4}, "a name"),
        ({"basis": "smoth"}, "did you mean 'smooth'"),
        ({"iq": True}, "--basis tones"),
        ({"iq": True, "basis": "tones"}, "--channels 2"),
        ({"basis": "smooth", "decoder": "omp"}, "leave out --decoder"),
        ({"basis": "smooth", "sparsity": 3}, "leave out --sparsity"),
        ({"basis": "tones", "sparsity": 6}, "from 1 to 5"),
        ({"basis": "bands", "sparsity": 3}, "leave out --sparsity"),
        ({"basis": "bands", "decoder": "l1"}, "leave out --decoder"),
        ({"basis": "bands", "pool": 0}, "--pool=0 is out of range"),
        ({"basis": "bands", "pool": 2.5}, "--pool must be a whole number"),
        ({"basis": "smooth", "pool": 4}, "it needs --basis bands"),
        ({"basis": "band", "iq": True}, "did you mean 'bands'"),
        ({"jobs": 0}, "--jobs"),
        ({"words": np.zeros(15)}, "a shift, a level and 15 words"),
        ({"words": np.r_[60, np.zeros(16)]}, "the shift of frame 0 is 60"),
        ({"words": np.r_[0, 5000, np.zeros(15)]}, "the level of frame 0 is 5000"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        recover(adaptive("kasami:m=4", 64), **{"words": np.zeros(17), **options})


@pytest.mark.parametrize("basis", ["smooth", "bands"])
def test_a_design_too_large_to_store_is_refused_at_once(basis):
    design = Design(matrix("gold:m=11", 1 << 15, scramble=True))
    with pytest.raises(InputError, match="33554432 entries"):
        recover(design, np.zeros(2047), basis=basis)


@pytest.mark.parametrize("basis", ["smooth", "tones", "identity", "bands"])
@pytest.mark.parametrize("seed", range(16))
def test_any_small_design_gives_samples_in_range_and_an_estimate_of_at_most_999(seed, basis):
    source = np.random.default_rng(seed)

    def pick(*choices):
        return choices[source.integers(len(choices))]

    phi = matrix(
        *pick(
            ("pn:m=2,rows=1", 1), ("pn:m=2,rows=2", 3), ("kasami:m=4", 13), ("devore:q=3,r=2", 27)
        ),
        pick(False, True),
    )
    words = pick({}, {"output_bits": 3, "adaptive": True}, {"output_bits": 4, "output_shift": 0})
    design = Design(phi, input_bits=pick(1, 12, 32), input_signed=pick(False, True), **words)
    low, high = design.input_range
    rows = design.sample(source.integers(low, high + 1, (2, phi.columns)))
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = recover(design, rows, basis=basis, noise=pick(0, 2))
    assert low <= result.x.min() <= result.x.max() <= high
    assert 0 <= result.estimated_prdn.min() <= result.estimated_prdn.max() <= 999


@pytest.mark.parametrize(("width", "length"), [(2, 2), (12, 16), (12, 101), (32, 70)])
def test_substitution_by_blocks_solves_the_banded_system(width, length):
    source = np.random.default_rng(0)
    band, right = source.uniform(-0.1, 0.1, (width, length)), source.normal(size=(length, 5))
    band[0] += 1
    lower = sum(np.diag(band[k, : length - k], -k) for k in range(width))
    assert np.allclose(lower @ substituted(band, right), right)
