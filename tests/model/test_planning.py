"""`plan`."""

import numpy as np
import pytest
import pywt

import reference
from circsense import Design, InputError, matrix, plan, prdn, recover
from circsense.design.estimates import estimate
from circsense.planning import nearest_budget
from circsense.planning.candidate import describe
from circsense.planning.front_end import FrontEnd
from signals import carriers, heartbeats, iq_frames, noisy, tones


@pytest.mark.parametrize("columns", [8, 16, 50, 64, 100, 200])
def test_candidates_compress_differ_and_are_in_order_of_true_coherence(columns):
    candidates = plan(columns)
    entries = [matrix(c.matrix, columns).dense() for c in candidates]
    coherences = [c.coherence for c in candidates]
    assert coherences == sorted(coherences)
    assert coherences == pytest.approx([reference.coherence(phi) for phi in entries])
    assert max(coherences) < 1
    assert all(c.rows == len(phi) < columns for c, phi in zip(candidates, entries, strict=True))
    assert len({phi.tobytes() for phi in entries}) == len(candidates)


def test_one_matrix_under_two_names_is_listed_once():
    specs = [c.matrix for c in plan(512, max_rows=63)]
    assert specs[0] == "kasami:m=6"
    assert "bch:m=6,i=2" not in specs


def test_the_limits_on_rows_and_sparsity_hold():
    candidates = plan(512, max_rows=130, sparsity=4)
    assert "ternary-hadamard:q=8,r=1" in [c.matrix for c in candidates]
    assert all(c.rows <= 130 and 7 * c.coherence < 1 for c in candidates)


def test_compression_counts_the_wider_output_words():
    # A row has 42 ones, which adds 6 bits.
    (c,) = (c for c in plan(294, max_rows=49) if c.matrix == "cyclic-devore:p=7,r=2")
    assert (c.sample_compression, c.bit_compression) == (6, 4)
    assert c.architectures["ring"] == 1


@pytest.mark.parametrize(("columns", "sparsity"), [(512, None), (512, 4), (100, 3)])
def test_the_nearest_budget_is_the_least_that_fits(columns, sparsity):
    budget = nearest_budget(columns, sparsity)
    assert plan(columns, max_rows=budget, sparsity=sparsity)
    assert not plan(columns, max_rows=budget - 1, sparsity=sparsity)


def test_a_signal_sets_the_width_and_gives_each_candidate_an_error():
    signal = 100 * pywt.data.ecg()[:256]  # it peaks above 2^14
    candidates = plan(256, max_rows=127, sparsity=4, signal=signal, basis="db4")
    assert all("--scramble --input-bits 16" in c.command for c in candidates)
    assert all(c.prdn > 0 for c in candidates)
    assert min(c.prdn for c in candidates) < 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": 0}, "--columns"),
        ({"columns": 1 << 40}, "--columns"),
        ({"columns": None}, "--columns N"),
        ({"ratio": 4}, "--input"),
        ({"ratio": 0.5, "signal": np.arange(64)}, "--ratio"),
        ({"channels": 3, "lanes": 4}, "use --lanes 1"),
        ({"channels": 2, "signal": np.arange(64)}, "one column a channel"),
        ({"target": "ice40"}, "unknown target"),
        ({"max_rows": 0}, "--max-rows"),
        ({"sparsity": 0}, "--sparsity"),
        ({"basis": "fourier"}, "unknown basis"),
        ({"signal": np.full(64, 0.5)}, "whole numbers"),
        ({"signal": np.zeros(64)}, "constant"),
        ({"signal": np.arange(64) - 1, "input_signed": False}, "--unsigned"),
        ({"signal": np.arange(64), "input_bits": 6}, "--input-bits 7"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        plan(**{"columns": 64, **options})


def design_of(candidate, **options):
    phi = matrix(candidate.matrix, candidate.columns, candidate.scramble)
    return Design(phi, input_bits=candidate.input_bits, **options)


def test_a_ratio_finds_the_basis_and_ranks_by_error():
    signal = noisy(tones(256, 2, 1)[0].real, 1)
    candidates = plan(128, ratio=5, signal=signal, max_rows=40)
    assert [c.prdn for c in candidates] == sorted(c.prdn for c in candidates)
    assert candidates[0].recover_command.endswith("--basis tones")
    assert candidates[0].prdn < 2 and candidates[0].decimation_prdn > 50
    for c in candidates:
        design = design_of(c, output_bits=c.output_bits, adaptive=True, packets=True)
        assert c.bit_compression == design.bit_ratio >= 5


@pytest.mark.parametrize("ratio", [None, 5])
def test_i_and_q_are_tried_with_bands_as_well_as_tones(ratio):
    wave = carriers(1024, [0.21, -0.33])
    signal = noisy(np.column_stack([wave.real, wave.imag]), 1)
    best = min(
        plan(256, ratio=ratio, signal=signal, iq=True, max_rows=63, sparsity=3),
        key=lambda candidate: candidate.prdn,
    )
    assert best.recover_command.endswith("--basis bands --iq") and best.prdn < 4
    if ratio:
        assert min(best.baselines.values()) > 4 * best.prdn
        # The listed error is the one that `recover` gives, pools included.
        design = design_of(best, output_bits=best.output_bits, adaptive=True, channels=2)
        frames = iq_frames(signal @ [1, 1j], 256)
        found = recover(design, design.sample(frames), basis="bands", iq=True).x
        assert best.prdn == pytest.approx(prdn(frames, found))


def test_a_radio_file_is_taken_as_i_and_q(tmp_path):
    np.round(carriers(512, [0.21, -0.33])).view(float).astype("<i2").tofile(tmp_path / "x.cs16")
    best = plan(256, ratio=5, signal=tmp_path / "x.cs16", pool=2, max_rows=63, sparsity=3)[0]
    assert "--channels 2" in best.command and "--basis bands --iq" in best.recover_command


@pytest.mark.slow
def test_saying_that_two_smooth_channels_are_i_and_q_costs_nothing():
    signal = np.column_stack([heartbeats(512, seed) for seed in (0, 1)])
    keywords = {"ratio": 4, "signal": signal, "max_rows": 63, "sparsity": 3}
    plain, paired = plan(256, channels=2, **keywords)[0], plan(256, iq=True, **keywords)[0]
    assert paired.recover_command.endswith("--basis smooth")
    assert paired.prdn == pytest.approx(plain.prdn)


@pytest.mark.parametrize("target", [None, "ecp5-25k"])
def test_each_candidate_has_the_size_of_the_core_that_its_command_builds(target):
    for c in plan(100, max_rows=40, target=target):
        size = estimate(design_of(c, arch=c.arch).pipeline, c.arch, target or "ice40-hx8k")
        assert (c.luts, c.rams, c.part) == (size.luts, size.brams, target or "ice40-hx8k")


@pytest.mark.parametrize(
    "front",
    [{"lanes": 4}, {"channels": 3, "sample_period": 3}, {"channels": 32, "target": "ice40-up5k"}],
)
def test_only_cores_that_suit_the_front_end_are_listed(front):
    candidates = plan(200, **front)
    assert candidates
    for c in candidates:
        design = design_of(c, **front)
        assert design.arch == c.arch
        assert not design.target or estimate(design.pipeline, c.arch, design.target).share <= 1
    assert "lanes" not in front or len(candidates) < len(plan(200))


def test_a_matrix_file_comes_after_those_that_do_better_at_its_size(tmp_path):
    entries = np.random.default_rng(0).integers(0, 2, (16, 64))
    np.save(tmp_path / "phi.npy", entries)
    *better, given = plan(matrix=tmp_path / "phi.npy")
    unit = entries / np.linalg.norm(entries, axis=0)
    assert given.given and given.coherence == pytest.approx((unit.T @ unit - np.eye(64)).max())
    assert "kasami:m=4" in [c.matrix for c in better]
    assert all(c.rows <= 16 and c.columns == 64 and c.coherence < given.coherence for c in better)
    assert [c.given for c in plan(matrix="kasami:m=6")] == [True]


def test_a_ratio_does_not_propose_a_huge_ring():
    phi = matrix("pn:m=11,rows=393", 1024, scramble=True)
    assert Design(phi).arch == "ring"
    candidate = describe(phi, FrontEnd(), word_bits=7)
    assert candidate.arch == "walsh" and "--arch walsh" in candidate.command
    assert "--arch" not in describe(matrix("pn:m=7,rows=32"), FrontEnd(), word_bits=7).command


def test_a_number_of_lanes_that_only_polyphase_has_is_planned():
    (only,) = plan(294, lanes=3, max_rows=49)
    assert (only.matrix, only.arch) == ("cyclic-devore:p=7,r=2", "polyphase")
    assert design_of(only, lanes=3).arch == "polyphase"


def test_a_ratio_recommends_polyphase_where_it_is_smaller_than_the_default():
    phi = matrix("cyclic-devore:p=13,r=2", 1024, scramble=True)
    default = Design(phi, output_bits=8, adaptive=True, packets=True)
    candidate = describe(phi, FrontEnd(), word_bits=8)
    assert candidate.arch == "polyphase" and "--arch polyphase" in candidate.command
    assert candidate.rams < estimate(default.pipeline, default.arch, candidate.part).brams
