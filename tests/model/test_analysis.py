"""`analyze` and `recovery_curve`, against the papers' formulas and brute force."""

import itertools
import math

import numpy as np
import pytest

import papers
import reference
from circsense import InputError, analyze, matrix, recovery_curve


@pytest.mark.parametrize(
    ("spec", "text", "guaranteed", "order"),
    [
        ("kasami:m=6", "9/63", 3, 7),  # μ = 1/7: k = 4 and order 8 just fail
        ("devore:q=7,r=2", "2/7", 2, 4),
        ("devore:q=8,r=2", "2/8", 2, 4),
        ("pn:m=5", "1/31", 15, 31),
        ("bch:m=8,i=3", "17/255", 7, 15),
    ],
)
def test_guarantees_follow_from_the_coherence_by_strict_inequalities(spec, text, guaranteed, order):
    analysis = analyze(matrix(spec))
    assert analysis["coherence"].text.startswith(text)
    assert analysis["coherence"].status == "exact"
    assert (analysis.guaranteed_sparsity, analysis["rip_order"].value) == (guaranteed, order)


@pytest.mark.parametrize("seed", range(12))
def test_the_cyclic_coherence_equals_the_gram_matrix_at_any_truncation(seed):
    source = np.random.default_rng(seed)
    spec = "cyclic-devore:p={},r={}".format(*[(5, 4), (7, 3), (11, 3), (13, 2)][seed % 4])
    phi = matrix(spec, int(2 ** source.uniform(1, 10.5)))
    assert phi.coherence() == pytest.approx(reference.coherence(phi.dense()))


def test_orthogonal_and_repeated_columns_are_the_two_extremes():
    assert analyze(matrix("devore:q=5,r=1", 5)).guaranteed_sparsity == 5
    repeated = analyze(matrix("pn:m=5,rows=3"))
    assert repeated.guaranteed_sparsity == 0
    assert repeated["guaranteed_sparsity"].status == repeated["rip_bound"].status == "vacuous"


def test_a_difference_set_meets_the_welch_bound():
    analysis = analyze(matrix("fourier-ds:n=101,order=4"))
    assert analysis["welch_bound"].value == pytest.approx(analysis.coherence)


def test_the_cyclic_bound_is_called_vacuous_for_a_small_prime():
    figure = analyze(matrix("cyclic-devore:p=7,r=2"))["published_bound"]
    assert (figure.value, figure.status) == (8 / 7, "vacuous")


def test_past_the_work_limit_the_coherence_is_a_labelled_bound():
    analysis = analyze(matrix("cyclic-devore:p=7,r=6"))
    assert (analysis.coherence, analysis.coherence_exact) == (1, False)
    assert analysis["coherence"].status == "vacuous"


@pytest.mark.parametrize(
    ("spec", "columns", "k"), [("kasami:m=4", 32, 3), ("devore:q=3,r=2", 14, 4), ("fzc:p=5", 25, 3)]
)
def test_the_exact_rip_constant_equals_the_extreme_singular_values(spec, columns, k):
    phi = matrix(spec, columns)
    unit = phi.dense() / phi.norm
    sets = np.array(list(itertools.combinations(range(columns), k)))
    expected = np.abs(np.linalg.svd(unit.T[sets], compute_uv=False) ** 2 - 1).max()
    analysis = analyze(phi, sparsity=k)
    assert analysis["rip_constant"].value == pytest.approx(expected)
    assert expected <= analysis["rip_bound"].value + 1e-12


def test_instance_optimality_uses_the_lectures_delta_on_norms():
    # μ = 1/31, so δ on norms is 0.033 at order 3 and 0.084 at order 6; the limit is 0.057.
    phi = matrix("kasami:m=10")
    delta = 1 - math.sqrt(1 - 2 / 31)
    c = 1 + (1 + delta) / (math.sqrt(2) * (1 - delta))
    assert analyze(phi)["instance_optimality"].value == pytest.approx(2 * c / (2 - c))  # its (8.9)
    assert analyze(phi, sparsity=2)["instance_optimality"].status == "does not apply"


def test_both_strip_bounds_are_the_papers_and_lie_below_the_estimate():
    analysis = analyze(matrix("kasami:m=8"), sparsity=4, delta=0.8)
    first = 1 - (8 / 255 + 15 / 4093) / (0.8 - 3 / 4095) ** 2
    third = 1 - 2 * math.exp(-((0.8 - 1 / 4095) ** 2) * 15**2 / (16 * 4))
    assert analysis["strip_group"].value == pytest.approx(first)
    assert analysis["strip_coherence"].value == pytest.approx(third)
    assert analysis["strip_estimate"].value > max(first, third)


def test_the_strip_estimate_agrees_with_counting():
    # A zero-mean pair is (1, −1), whose squared norm changes by exactly the columns' product.
    phi = matrix("kasami:m=4")
    products = np.abs(phi.dense().T.astype(int) @ phi.dense())[np.triu_indices(64, 1)] / 15
    estimate = analyze(phi, sparsity=2, delta=0.25)["strip_estimate"]
    assert estimate.value == pytest.approx(np.mean(products < 0.25), abs=0.03)


@pytest.mark.parametrize(
    ("phi", "reason"),
    [
        (("fzc:p=7",), "sum to zero"),
        (("kasami:m=6", None, True), "sum to zero"),
        (("kasami:m=6", 500), "sum to zero"),
        (("kasami:m=6", 192), "not a group"),
    ],
)
def test_a_strip_bound_is_withheld_when_a_hypothesis_fails(phi, reason):
    figure = analyze(matrix(*phi))["strip_group"]
    assert (figure.value, figure.status) == (None, "does not apply")
    assert reason in figure.text


@pytest.mark.parametrize("options", [{"sparsity": 16}, {"delta": 1}, {"delta": math.nan}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        analyze(matrix("kasami:m=4"), **options)


@pytest.mark.parametrize("decoder", ["omp", "sp", "l1"])
def test_the_curve_is_one_within_the_guarantee_and_zero_near_m(decoder):
    curve = recovery_curve(matrix("kasami:m=6", 256), [3, 55], decoder=decoder, trials=3)
    assert curve == {3: 1, 55: 0}


def test_the_default_curve_spans_its_fall():
    shares = list(recovery_curve(matrix("kasami:m=6"), trials=10).values())
    assert (len(shares), shares[0], shares[-1]) == (10, 1, 0)


@pytest.mark.slow
def test_the_papers_benchmark_draws_its_plots(tmp_path):
    assert papers.main(["--trials", "1", "--output", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("*.png"))) == 4


def test_the_papers_benchmark_agrees_with_both_tables_and_with_counting():
    assert papers.bch_table()
    assert papers.strip_table()
    words = [f"{word:08b}" for word in range(256)]
    assert papers.spaced_words(2, 8)[8] == sum("11" not in w and "101" not in w for w in words)
