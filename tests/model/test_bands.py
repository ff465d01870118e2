"""`--basis bands`."""

import warnings

import numpy as np
import pytest

from circsense import Design, matrix, prdn, recover
from circsense.plots.spectrogram import Spectrogram
from circsense.recovery.bands.spectrum import Exponentials
from circsense.recovery.diagnostics import FrameStatistics
from circsense.recovery.gaussian.posterior import Equations
from circsense.recovery.holdout import Holdout
from circsense.recovery.options import Options
from circsense.recovery.stream import decoded
from signals import adaptive, carriers, errors, iq_frames, noisy

pytestmark = pytest.mark.filterwarnings("error")

N = 256
IQ = adaptive("kasami:m=6", N, channels=2)
WAVE = carriers(8 * N, [0.11, -0.3])
FRAMES = noisy(iq_frames(WAVE, N), 2)


def recovered(frames, design=IQ, **options):
    return recover(design, design.sample(frames), **{"basis": "bands", "iq": True, **options})


@pytest.mark.parametrize("real", [False, True])
def test_the_fast_covariance_and_correlation_are_those_of_the_dense_dictionary(real):
    phi, source = matrix("devore:q=5,r=2", 37, scramble=True), np.random.default_rng(0)
    equations = Equations(Holdout(phi, np.ones(25, bool)))
    waves = np.exp(2j * np.pi * np.outer(range(37), range(74)) / 74)
    dictionary = (equations.mixtures.T @ phi.dense() @ waves)[:17]
    variances, words = source.random(74), source.normal(size=(17, 3))
    if real:
        variances += np.roll(variances[::-1], 1)
    else:
        words = words + 1j * source.normal(size=words.shape)
    fast = Exponentials(equations, np.float64)
    expected = (dictionary * variances) @ dictionary.conj().T
    assert np.allclose(fast.covariance(variances, 17, real=real), expected)
    assert np.allclose(fast.correlate(words), (dictionary.conj().T @ words).T)


@pytest.mark.parametrize("spec", ["kasami:m=6", "cyclic-devore:p=7,r=2", "pn:m=9,rows=55"])
def test_two_carriers_come_back_and_the_estimate_is_within_a_factor_of_two(spec):
    frames = noisy(iq_frames(carriers(16 * N, [0.11, -0.3], seed=1), N), 2)
    result = recovered(frames, adaptive(spec, N, channels=2))
    true = errors(frames, result.x)
    assert true.mean() < 3
    assert np.mean(abs(np.log2(result.estimated_prdn / true)) < 1) >= 0.85


def test_it_comes_near_a_decoder_that_is_told_the_true_spectrum():
    source, lags = np.random.default_rng(0), np.subtract.outer(range(N), range(N))
    covariance = 300**2 * np.sinc(0.08 * lags) * np.cos(1.3 * lags) + 25 * np.eye(N)
    x = np.round(source.multivariate_normal(np.zeros(N), covariance, 8, method="cholesky"))
    design = Design(matrix("pn:m=9,rows=90", N, scramble=True))
    phi = design.matrix.dense()
    oracle = (covariance @ phi.T @ np.linalg.solve(phi @ covariance @ phi.T, phi @ x.T)).T
    assert prdn(x, recovered(x, design, iq=False).x) < 1.25 * prdn(x, oracle)


def test_sharing_a_spectrum_helps_near_the_limit():
    frames = noisy(iq_frames(carriers(8 * N, [0.11, -0.3, 0.4, -0.07], symbol=28), N), 2)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        alone = prdn(frames, recovered(frames, pool=1).x)
    assert prdn(frames, recovered(frames).x) < 0.7 * alone


def test_a_carrier_that_hops_within_a_pool_comes_back():
    hops = np.repeat([0.1, -0.3, 0.4, 0.25, -0.1, -0.45, 0.0, -0.2], N) * np.arange(8 * N)
    frames = noisy(iq_frames(carriers(8 * N, [0], symbol=24) * np.exp(2j * np.pi * hops), N), 2)
    assert errors(frames, recovered(frames).x).max() < 4


def test_silence_noise_and_a_burst_may_share_a_pool():
    frames = noisy(iq_frames(WAVE * (np.arange(8 * N) >= 4 * N), N), 2)
    frames[:2] = 0
    with pytest.warns(UserWarning, match="in 6 of 16 frames.*little but noise"):
        result = recovered(frames)
    assert not result.x[:2].any() and not result.estimated_prdn[:2].any()
    assert abs(result.x[2:8]).max() < 10 and result.estimated_prdn[2:8].min() > 50
    assert errors(frames[8:], result.x[8:]).max() < 4


def test_a_weak_carrier_is_not_drowned_by_a_later_burst():
    weak = carriers(8 * N, [0.3], seed=2) / 20
    frames = noisy(iq_frames(np.where(np.arange(8 * N) < 3 * N, weak, 1.5 * WAVE), N), 0)
    assert errors(frames, recovered(frames).x).max() < 5


def test_a_lost_frame_is_nan_and_q_is_decoded_without_i():
    frames = noisy(iq_frames(carriers(8 * N, [0.11]), N), 2)
    rows = np.ma.array(IQ.sample(frames))
    rows[[4, 5, 8]] = np.ma.masked
    result = recover(IQ, rows, basis="bands", iq=True)
    lost = np.isin(range(16), [4, 5, 8])
    assert np.array_equal(np.isnan(result.x).all(axis=1), lost)
    assert np.array_equal(np.isnan(result.estimated_prdn), lost)
    assert errors(frames[~lost], result.x[~lost]).max() < 4


def test_gain_and_offset_make_no_difference():
    wide = adaptive("kasami:m=6", N, channels=2, input_bits=32, input_signed=False)
    frames = (FRAMES << 16) + (1 << 31)
    usual = prdn(FRAMES, recovered(FRAMES).x)
    assert prdn(frames, recovered(frames, wide).x) == pytest.approx(usual, rel=0.1)


def test_exact_words_are_used_to_their_full_precision():
    design = Design(IQ.matrix, input_bits=24, channels=2)
    tones = 2e6 * np.exp(1j * np.outer(np.arange(8 * N), [0.7, -2.1])).sum(axis=1)
    frames = noisy(iq_frames(tones, N), 0)
    assert prdn(frames, recovered(frames, design).x) < 0.02


def test_saturated_words_are_left_out():
    design = Design(IQ.matrix, output_bits=10, output_shift=5, channels=2)
    frames = noisy(iq_frames(1.3 * carriers(8 * N, [0.11], symbol=60), N), 1)
    with pytest.warns(UserWarning, match="words saturated"):
        assert prdn(frames, recovered(frames, design).x) < 3


def test_stating_the_noise_takes_it_out():
    clean = iq_frames(WAVE, N)
    plain, stated = (recovered(noisy(clean, 25), noise=sigma).x for sigma in (0, 25))
    assert prdn(clean, stated) < prdn(clean, plain)


def test_further_channels_keep_their_places_and_chunks_make_no_difference():
    design = adaptive("kasami:m=6", N, channels=3)
    third = noisy(carriers(8 * N, [0.2], seed=3).real, 1).reshape(8, 1, N)
    frames = np.hstack([FRAMES.reshape(8, 2, N), third]).reshape(-1, N)
    whole = recovered(frames, design, pool=3).x
    assert errors(frames, whole).max() < 5
    options = Options(basis="bands", iq=True, pool=3)
    chunks = np.split(np.ma.array(design.sample(frames)), [3, 3, 15])
    stream = decoded(design, options, chunks, FrameStatistics(design, options))
    assert np.array_equal([frame.x for each in stream for frame in each], whole)


def test_a_signal_that_fills_its_band_is_warned_of():
    with pytest.warns(UserWarning, match="4 of 4 frames.*fills too much of the spectrum"):
        recovered(noisy(np.zeros((4, N)), 300))


def test_the_spectrogram_has_each_tone_at_its_time_and_frequency_in_fixed_memory():
    length, picture = 1 << 19, Spectrogram(iq=True)
    times = np.arange(length)
    x = 2000 + 100 * np.exp(2j * np.pi * np.where(times < length // 2, 0.25, -0.125) * times)
    x[-8192:] = np.nan
    for frame in x.reshape(-1, 1024):
        picture.add(np.array([frame.real, frame.imag]))
    (power,) = picture.power()
    assert power.shape == (256, 1024) and np.isnan(power[:, -15:]).all()
    peaks = (power[:, :1000].argmax(axis=0) - 128) / 256
    assert set(peaks[:510]) == {0.25} and set(peaks[514:]) == {-0.125}
