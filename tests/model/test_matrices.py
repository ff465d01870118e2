"""Every family against its slow definition, and its fast paths against its dense form."""

import numpy as np
import pytest

import reference
from circsense import InputError, matrix
from circsense.algebra.lfsr import lfsr
from circsense.matrices import FAMILIES, graph

SPECS = [
    "devore:q=2,r=1",
    "devore:q=4,r=3",
    "devore:q=9,r=2",
    "cyclic-devore:p=3,r=2",
    "cyclic-devore:p=5,r=3",
    "cyclic-devore:p=11,r=2",
    "pn:m=2",
    "pn:m=6,rows=20",
    "pn:m=7,rows=1",
    "bch:m=2,i=2",
    "bch:m=5,i=1",
    "kasami:m=6,poly=0x61",
    "gold:m=3",
    "gold:m=4",
    "gold:m=5,poly2=0x29",
    "ternary-hadamard:q=2,r=1",
    "ternary-hadamard:q=4,r=2",
    "ternary-bch:p=3,r=2,i=1",
    "ternary-bch:p=7,r=1,i=1",
    "fzc:p=11",
    "fourier-ds:n=37,order=4",
    "gaussian:rows=9,columns=40",
    "complex-gaussian:rows=9,columns=40,seed=3",
    "bernoulli:rows=9,columns=40",
    "random-hadamard:rows=12,columns=50",
    "random-fourier:rows=12,columns=50",
]


def variants(spec):
    rng = np.random.default_rng(SPECS.index(spec))
    full = matrix(spec)
    yield full
    for columns in {1, 2, *rng.integers(1, full.columns + 1, 8), *rng.integers(1, 70, 4)}:
        yield matrix(spec, min(columns, full.columns), scramble=rng.random() < 0.5)


def test_every_family_is_covered_and_its_example_builds():
    assert {spec.partition(":")[0] for spec in SPECS} == set(FAMILIES)
    assert all(matrix(family.example).rows > 0 for family in FAMILIES.values())


def test_lfsr_follows_its_recurrence():
    rng = np.random.default_rng(0)
    for _ in range(50):
        h, length = int(rng.integers(0, 1 << 12)) * 2 + 1, int(rng.integers(1, 700))
        seed = int(rng.integers(0, 1 << h.bit_length() - 1))
        assert np.array_equal(lfsr(h, seed, length), reference.lfsr(h, seed, length))


@pytest.mark.parametrize(("q", "r"), [(2, 1), (5, 2), (4, 2), (9, 2), (16, 1), (25, 1)])
def test_devore_is_the_graph_of_each_polynomial(q, r):
    assert np.array_equal(matrix(f"devore:q={q},r={r}").dense(), reference.devore(q, r))


@pytest.mark.parametrize(("p", "r"), [(3, 2), (7, 2), (5, 4)])
def test_cyclic_devore_takes_the_smallest_polynomial_of_each_class(p, r):
    assert np.array_equal(
        matrix(f"cyclic-devore:p={p},r={r}").dense(), reference.cyclic_devore(p, r)
    )


@pytest.mark.parametrize(
    ("spec", "poly", "mask"),
    [
        ("gold:m=4", 0x13, 0x1F),
        ("gold:m=6", 0x43, 0x67),
        ("gold:m=5,poly=0x29,poly2=0x25", 0x29, 0x25),
        ("kasami:m=4", 0x13, 0x7),
    ],
)
def test_code_matrices_follow_their_definition(spec, poly, mask):
    phi = matrix(spec)
    assert np.array_equal(phi.dense(), reference.code(poly, mask, phi.columns))


def test_complex_families_follow_their_formulas():
    t, (a, b) = np.arange(7)[:, None], np.divmod(np.arange(49), 7)
    assert np.allclose(matrix("fzc:p=7").dense(), np.exp(2j * np.pi * (a * t * t + b * t) / 7))
    expected = np.exp(-2j * np.pi * np.outer([1, 3, 4, 5, 9], np.arange(11)) / 11)
    assert np.allclose(matrix("fourier-ds:n=11,order=2").dense(), expected)


@pytest.mark.parametrize("spec", SPECS)
def test_fast_paths_agree_with_the_dense_matrix(spec):
    rng = np.random.default_rng(1)
    whole = matrix(spec).dense()
    for phi in variants(spec):
        dense = whole[:, : phi.columns] * (reference.scramble(phi.columns) if phi.scramble else 1)
        assert np.array_equal(phi.dense(), dense)
        assert np.allclose(np.linalg.norm(dense, axis=0), phi.norm)
        assert np.array_equal(phi.row_weights(), np.count_nonzero(dense, axis=1))
        assert phi.coherence() == pytest.approx(reference.coherence(dense), abs=1e-12)
        assert phi.coherence() <= (phi.coherence_bound() or [1])[0] + 1e-12
        x = rng.normal(size=(phi.columns, 3)) + 1j * rng.normal(size=(phi.columns, 3))
        y = rng.normal(size=phi.rows)
        assert np.allclose(phi @ x, dense @ x)
        assert np.allclose(phi.adjoint(y), dense.conj().T @ y)
        assert np.allclose(phi.operator() @ x[:, 0].real, dense @ x[:, 0].real / phi.norm)
        assert np.allclose(phi.operator().H @ y, dense.conj().T @ y / phi.norm)


@pytest.mark.parametrize("spec", ["kasami:m=4", "ternary-hadamard:q=4,r=1", "devore:q=3,r=2"])
@pytest.mark.parametrize("bits", [8, 32, 50, 63, 200])
def test_integer_products_are_exact_at_any_width(spec, bits):
    phi = matrix(spec, scramble=True)
    offsets = np.random.default_rng(bits).integers(0, 100, phi.columns).tolist()
    x = [int(sign) * (2 ** (bits - 1) - 1 - k) for sign, k in zip(phi.dense()[1] | 1, offsets)]  # noqa: B905
    dense = phi.dense().astype(object)
    assert (phi @ np.array(x)).tolist() == (dense @ np.array(x, object)).tolist()
    y = x[: phi.rows]
    assert phi.adjoint(np.array(y)).tolist() == (dense.T @ np.array(y, object)).tolist()


@pytest.mark.parametrize("spec", ["gold:m=5", "cyclic-devore:p=5,r=3", "fzc:p=31"])
def test_products_are_the_same_in_chunks(spec, monkeypatch):
    dense = matrix(spec, columns=555).dense()
    monkeypatch.setattr("circsense.common.arrays.CHUNK", 100)
    monkeypatch.setattr(graph, "_MAX_KEPT_NONZEROS", 0)
    phi, x = matrix(spec, columns=555), np.arange(555)
    assert np.allclose(phi @ x, dense @ x)
    assert np.allclose(phi.adjoint(x[: phi.rows]), dense.conj().T @ x[: phi.rows])
    assert phi.coherence() == pytest.approx(reference.coherence(dense))


@pytest.mark.parametrize(
    "spec", ["bch:m=12,i=1", "devore:q=256,r=255", "cyclic-devore:p=251,r=250", "gold:m=16"]
)
def test_huge_families_work_once_truncated(spec):
    phi = matrix(spec, columns=300)
    x = np.arange(300)
    assert np.array_equal(phi @ x, phi.dense() @ x)


@pytest.mark.parametrize(
    ("spec", "columns", "message"),
    [
        ("kasimi:m=6", None, "did you mean 'kasami'"),
        ("pn:m=5,row=3", None, "did you mean 'rows'"),
        ("pn:m=5,m=6", None, "repeated"),
        ("pn", None, "missing m"),
        ("pn:5", None, "not key=value"),
        ("pn:m=5.5", None, "not a whole number"),
        ("pn:m=400", None, "nearest valid value is 16"),
        ("cyclic-devore:p=9,r=2", None, "not an odd prime.*7 or 11"),
        ("cyclic-devore:p=1009,r=2", None, "size limit.*251"),
        ("cyclic-devore:p=7,r=7", None, "nearest valid value is 6"),
        ("devore:q=6,r=2", None, "prime power.*5 or 7"),
        ("kasami:m=7", None, "even.*6 or 8"),
        ("pn:m=4,poly=0x1f", None, "not a primitive polynomial.*0x19"),
        ("pn:m=4,poly=0x25", None, "degree 4"),
        ("gold:m=5,poly2=0x25", None, "other than poly"),
        ("ternary-bch:p=5,r=1,i=1", None, "Mersenne.*3 or 7"),
        ("fourier-ds:n=41,order=4", None, "not a difference set.*n=37"),
        ("bch:m=12,i=1", None, r"2\^321 columns.*--columns"),
        ("pn:m=5", 32, "nearest valid value is 31"),
        ("pn:m=5", 0, "nearest valid value is 1"),
        ("gaussian:rows=60000,columns=60000", None, "out of range"),
    ],
)
def test_a_bad_spec_names_its_cause_and_fix(spec, columns, message):
    with pytest.raises(InputError, match=message):
        matrix(spec, columns)


def test_a_huge_matrix_is_not_formed_and_a_wrong_length_is_named():
    with pytest.raises(InputError, match="--columns"):
        matrix("bch:m=10,i=3").dense()
    with pytest.raises(InputError, match="needs 31 values"):
        matrix("pn:m=5") @ np.ones(30)
