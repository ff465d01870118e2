"""`learn`, and the prior's file."""

import numpy as np
import pytest
from scipy import fft

from circsense import InputError, Prior, learn, prdn, recover
from signals import ECG, adaptive, heartbeats

pytestmark = pytest.mark.filterwarnings("ignore:.*few to learn from")

FRAMES = heartbeats(2048, seed=5).reshape(-1, 512)
DESIGN = adaptive("devore:q=9,r=2", input_bits=16)


@pytest.fixture(scope="module")
def prior():
    return learn(heartbeats(4000))


@pytest.fixture
def stored(root):
    return root / "tests/fixtures/prior-format-1.npz"


def error(frames, design=DESIGN, **options):
    return prdn(frames, recover(design, design.sample(frames), **options).x)


@pytest.mark.parametrize("gain", [1, 32, -3])
def test_a_prior_beats_smooth_on_unseen_frames_at_any_gain(prior, gain):
    assert error(gain * FRAMES, prior=prior) < 0.8 * error(gain * FRAMES, basis="smooth")


def test_a_prior_of_an_unlike_signal_is_set_aside():
    buzz = learn(np.round(300 * np.sin(2.5 * np.arange(600))))
    assert error(FRAMES, prior=buzz) == error(FRAMES, basis="smooth")


def test_each_channel_is_decoded_with_its_own_mixture():
    signal = np.column_stack([np.round(300 * np.sin(2.5 * np.arange(1500))), heartbeats(1500)])
    both, design = learn(signal), adaptive(channels=2)
    rows = design.sample(np.array([signal[:512, 0], FRAMES[0]]))
    found = recover(design, rows, prior=both).x
    assert np.array_equal(found[1], recover(adaptive(), rows[1], prior=learn(signal[:, 1])).x)
    assert prdn(signal[:512, 0], found[0]) < 2
    with pytest.raises(InputError, match="the prior has 2 channels and the design 1"):
        recover(adaptive(), rows, prior=both)


def test_a_saved_prior_gives_the_same_samples(prior, tmp_path):
    prior.save(tmp_path / "p.npz")
    assert error(FRAMES[:1], prior=tmp_path / "p.npz") == error(FRAMES[:1], prior=prior)


def test_a_prior_of_format_1_still_works(stored):
    assert error(ECG, adaptive(), prior=stored) < error(ECG, adaptive(), basis="smooth")


def test_no_changed_or_cut_file_is_taken_for_another_prior(stored, tmp_path):
    whole, source, path = stored.read_bytes(), np.random.default_rng(0), tmp_path / "p.npz"
    refused = 0
    for at in [*range(0, 200, 7), *source.integers(len(whole), size=30), *range(-300, 0, 11)]:
        for data in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :]):
            path.write_bytes(data)
            try:
                assert np.array_equal(Prior.load(path).covariances, Prior.load(stored).covariances)
            except InputError as fault:
                refused += "damaged" in str(fault)
    assert refused > 120


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"circsense_prior": 2}, "format 2, which is newer"),
        ({"circsense_prior": "1"}, "not a prior"),
        ({"weights": np.array([{}])}, "not a prior"),
        ({"weights": np.ones((1, 2))}, "do not fit together"),
        ({"weights": np.ones((1, 3))}, "checksum"),
        ({"weights": np.full((1, 3), np.nan)}, "finite"),
    ],
)
def test_an_edited_prior_is_refused(stored, tmp_path, change, message):
    with np.load(stored) as arrays:
        np.savez(tmp_path / "p.npz", **{**arrays, **change})
    with pytest.raises(InputError, match=message):
        Prior.load(tmp_path / "p.npz")


@pytest.mark.parametrize(
    ("signal", "message"),
    [
        (np.arange(100), "too short"),
        (np.zeros(600), "the signal is constant"),
        (np.column_stack([np.arange(600), np.ones(600)]), "channel 1 is constant"),
        (np.r_[np.arange(600), np.nan], "NaN"),
        (ECG, "one column a channel"),
        (None, "must be a vector"),
    ],
)
def test_a_signal_that_teaches_nothing_is_refused(signal, message):
    with pytest.raises(InputError, match=message):
        learn(signal)


def test_a_prior_learns_the_only_step_of_a_signal_that_is_otherwise_flat():
    prior = learn(np.r_[np.zeros(599), 100])
    # The one patch that is not flat is 31 zeros and then the step.
    step = fft.dct(np.r_[np.zeros(31), 100], norm="ortho")[1:]
    distances = np.linalg.norm(prior.means[0] - step, axis=1)
    assert distances.min() < 0.2 * np.linalg.norm(step)
    assert np.linalg.eigvalsh(prior.covariances).min() > 0
