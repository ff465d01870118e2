"""`recover`, its bases and `prdn`."""

import math

import numpy as np
import pytest
from scipy import fft

from circsense import Design, InputError, matrix, prdn, recover
from circsense.recovery.bases import make_basis
from signals import ECG

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def spikes(n, k, frames=2, seed=0, low=-2000):
    source = np.random.default_rng(seed)
    x = np.zeros((frames, n), int)
    for frame in x:
        frame[source.choice(n, k, replace=False)] = source.integers(low, 2000, k)
    return x


def ecg_error(spec="kasami:m=8", frames=ECG[:1], basis="db4", **options):
    design = Design(matrix(spec, frames.shape[1], scramble=True), **options)
    result = recover(design, design.sample(frames), basis=basis)
    assert result.converged
    return prdn(frames, result.x)


@pytest.mark.parametrize("decoder", [None, "l1", "omp", "sp", "mp"])
@pytest.mark.parametrize("spec", ["kasami:m=6", "devore:q=7,r=2", "cyclic-devore:p=13,r=2"])
def test_spikes_come_back_exactly(spec, decoder):
    design = Design(matrix(spec, 300))
    x = spikes(300, 2)
    result = recover(design, design.sample(x), decoder=decoder, sparsity=2 if decoder else None)
    assert result.converged
    assert np.array_equal(result.x, x)


@pytest.mark.parametrize("offset", [0, 2048])
@pytest.mark.parametrize("spec", ["kasami:m=6", "devore:q=8,r=2"])
def test_spikes_may_stand_on_an_offset(spec, offset):
    design = Design(matrix(spec, scramble=True), input_signed=False)
    x = spikes(512, 3, low=1) + offset
    assert np.array_equal(recover(design, design.sample(x)).x, x)


def test_a_large_design_is_decoded_without_its_dense_matrix():
    design = Design(matrix("bch:m=10,i=3", 1 << 19))
    x = spikes(1 << 19, 3)[0]
    assert np.array_equal(recover(design, design.sample(x)).x, x)


@pytest.mark.parametrize(("spec", "limit"), [("cyclic-devore:p=13,r=2", 14), ("kasami:m=8", 8)])
def test_an_ecg_meets_its_target(spec, limit):
    assert ecg_error(spec, ECG) < limit


def test_a_large_offset_costs_an_ecg_nothing():
    assert ecg_error(frames=ECG[:1] + (1 << 23), input_bits=24, input_signed=False) < 8


def test_rounded_words_are_scaled_back():
    assert ecg_error(output_bits=14, output_shift=5) < 8


@pytest.mark.parametrize(("length", "basis"), [(294, "sym4"), (511, "bior4.4")])
def test_any_frame_length_works_with_wavelets(length, basis):
    assert ecg_error(frames=ECG[:1, :length], basis=basis) < 8


def test_a_long_frame_is_decoded_in_a_wavelet_basis_by_transforms():
    x = np.repeat([100, -300, 700, 0], [1024, 512, 1536, 1023])
    design = Design(matrix("kasami:m=10", len(x), scramble=True))
    assert prdn(x, recover(design, design.sample(x), basis="haar", decoder="omp").x) < 0.5


def test_rounded_tones_are_found_in_the_dct_basis():
    x = np.round(fft.idct(5 * spikes(301, 4), norm="ortho"))
    design = Design(matrix("kasami:m=6", 301, scramble=True))
    assert np.abs(recover(design, design.sample(x), basis="dct").x - x).max() < 1.5


@pytest.mark.parametrize("basis", ["identity", "dct", "db4"])
@pytest.mark.parametrize("level", [0, 1000])
def test_a_constant_frame_comes_back(basis, level):
    design = Design(matrix("devore:q=5,r=2", scramble=True))
    x = np.full(125, level)
    assert np.array_equal(recover(design, design.sample(x), basis=basis).x, x)


def test_saturated_words_are_left_out_with_a_warning():
    design = Design(matrix("kasami:m=8", 512), output_bits=12, output_shift=0)
    x = np.zeros(512, int)
    x[[3, 100, 200, 400]] = 900, 700, -500, 300
    words, flags = design.sample_flagged(x)
    with pytest.warns(UserWarning, match=f"{flags.sum()} of 255 words saturated"):
        assert np.array_equal(recover(design, words).x, x)


def test_a_spike_that_saturates_all_its_rows_comes_back_clipped_and_unconverged():
    design = Design(matrix("devore:q=7,r=2"), output_bits=10, output_shift=0)
    x = 2000 * (np.arange(343) == 100)
    with pytest.warns(UserWarning, match="saturated|did not converge"):
        result = recover(design, design.sample(x))
    assert not result.converged
    assert np.array_equal(result.x, np.minimum(x, 511))


def test_a_square_matrix_gives_any_frame_back_exactly():
    design = Design(matrix("pn:m=6", scramble=True))
    x = spikes(63, 63)
    for basis in ["identity", "dct", "db2"]:
        assert np.array_equal(recover(design, design.sample(x), basis=basis).x, x)


def test_a_frame_that_saturated_throughout_has_not_converged():
    design = Design(matrix("kasami:m=4"), output_bits=4, output_shift=0)
    with pytest.warns(UserWarning, match="saturated|did not converge"):
        assert not recover(design, np.full(15, 7)).converged


@pytest.mark.parametrize(
    ("design", "options", "message"),
    [
        ({}, {"basis": "db2"}, "--scramble"),
        ({}, {}, "not sparse enough"),
        ({}, {"decoder": "omp", "sparsity": 2}, "did not converge on 1 of 1"),
        ({"input_signed": False}, {}, "offset is not measured"),
    ],
)
def test_doubtful_results_come_with_a_warning(design, options, message):
    design = Design(matrix("kasami:m=4"), **design)
    words = design.sample(np.random.default_rng(0).integers(0, 2000, 64))
    with pytest.warns(UserWarning) as caught:
        recover(design, words, **options)
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("words", "options", "message"),
    [
        (np.zeros(14), {}, "15 words"),
        (np.zeros((0, 15)), {}, "15 words"),
        (np.full(15, np.nan), {}, "word 0 of frame 0 is nan"),
        (np.full(15, 0.5), {}, "whole numbers"),
        (np.full(15, 1 << 30), {}, "whole numbers from"),
        (np.zeros(15), {"sparsity": 16}, "from 1 to 15"),
        (np.zeros(15), {"decoder": "sp"}, "--sparsity"),
        (np.zeros(15), {"decoder": "opm"}, "unknown decoder"),
        (np.zeros(15), {"basis": "DB4"}, "did you mean 'db4'"),
    ],
)
def test_bad_input_is_refused(words, options, message):
    with pytest.raises(InputError, match=message):
        recover(Design(matrix("kasami:m=4")), words, **options)


@pytest.mark.parametrize("name", ["dct", "haar", "db4", "bior3.5", "rbio2.2", "coif3"])
@pytest.mark.parametrize("length", [1, 2, 7, 64, 99, 294])
def test_a_basis_spans_the_frame_and_its_adjoint_is_its_transpose(name, length):
    basis = make_basis(name, length)
    synthesis = basis.synthesize(np.eye(basis.size))
    assert np.linalg.matrix_rank(synthesis) == length
    assert np.allclose(basis.adjoint(np.eye(length)), synthesis.T)


def test_prdn_is_the_mean_over_the_frames_that_vary():
    x = [[11, 9, 11, 9], [4, 0, 4, 0], [5, 5, 5, 5]]
    assert prdn(x, [[11, 9, 11, 10], [4, 0, 4, 1], [0, 0, 0, 0]]) == (50 + 25) / 2
    assert prdn([5, 5], [5, 5]) == 0
    assert prdn([5, 5], [5, 6]) == math.inf
    with pytest.raises(InputError, match="shape"):
        prdn(x, x[0])


def test_equal_spikes_within_the_guarantee_are_not_taken_for_an_offset():
    design = Design(matrix("kasami:m=6", 64, scramble=True))
    x = 1000 * (np.random.default_rng(0).permuted(np.tile(np.arange(64), (8, 1)), axis=1) < 31)
    assert np.array_equal(recover(design, design.sample(x)).x, x)


def test_a_sparsity_that_any_words_would_fit_is_warned_of():
    design = Design(matrix("kasami:m=4"))
    with pytest.warns(UserWarning, match="many signals fit 15 words"):
        recover(design, np.zeros(15, int), sparsity=8)
