"""The decoders, against planted signals, scikit-learn and slow definitions."""

import numpy as np
import pylops
import pytest
import spgl1
from scipy import optimize, sparse
from scipy.sparse import linalg
from sklearn.linear_model import orthogonal_mp

from circsense import InputError, basis_pursuit, matching_pursuit, matrix, omp, subspace_pursuit
from circsense.solvers.circular import Circular
from circsense.solvers.dictionary import as_dictionary


def l1(operator, y, sparsity, **options):
    return basis_pursuit(operator, y, **options)


every_decoder = pytest.mark.parametrize("decode", [matching_pursuit, omp, subspace_pursuit, l1])


def planted(n, k, seed=0, imaginary=False):
    source = np.random.default_rng(seed)
    x = np.zeros(n, complex if imaginary else float)
    values = source.choice([-1, 1], k) * source.uniform(1, 3, k)
    x[source.choice(n, k, replace=False)] = values * (np.exp(1j * values) if imaginary else 1)
    return x


@every_decoder
@pytest.mark.parametrize("imaginary", [False, True])
@pytest.mark.parametrize(
    ("spec", "k"),
    [
        ("kasami:m=6", 3),
        ("devore:q=7,r=2", 2),
        ("ternary-hadamard:q=8,r=1", 4),
        ("fzc:p=31", 3),
        ("fourier-ds:n=101,order=4", 3),
    ],
)
def test_a_signal_within_the_coherence_guarantee_is_recovered(decode, spec, k, imaginary):
    phi = matrix(spec, scramble=imaginary)
    x = planted(phi.columns, k, imaginary=imaginary)
    result = decode(phi.operator(), phi.dense() @ x / phi.norm, k)
    assert result.converged is True
    assert np.allclose(result.x, x, atol=1e-8)


@every_decoder
@pytest.mark.parametrize(
    "wrap", [np.asarray, sparse.csr_array, linalg.aslinearoperator, pylops.MatrixMult]
)
def test_any_kind_of_matrix_works_with_columns_of_any_norm(decode, wrap):
    dense = matrix("kasami:m=6").dense() * np.random.default_rng(1).uniform(1, 4, 512)
    dense[:, 5] = 0
    x = planted(512, 3, seed=2)
    assert np.allclose(decode(wrap(dense), dense @ x, 3).x, x, atol=1e-7)


@every_decoder
@pytest.mark.parametrize("scale", [1e-200, 1, 10**30])
def test_a_matrix_takes_its_own_products_at_any_scale(decode, scale):
    phi = matrix("kasami:m=6")
    x = np.round(planted(512, 3)).astype(int)
    y = phi @ (x.astype(object) * scale if isinstance(scale, int) else x * scale)
    assert np.allclose(decode(phi, y, 3).x / float(scale), x)


@every_decoder
def test_zero_measurements_give_zero(decode):
    result = decode(matrix("devore:q=5,r=2"), np.zeros(25), 4)
    assert result.converged
    assert result.x.tolist() == [0] * 125


@every_decoder
def test_measurements_outside_the_range_end_at_least_squares_unconverged(decode):
    dense = matrix("devore:q=5,r=2").dense()
    y = np.random.default_rng(0).standard_normal(25)
    result = decode(dense, y, 25)
    assert not result.converged
    assert result.residual == pytest.approx(np.linalg.norm(y - dense @ result.x))
    assert result.residual == pytest.approx(
        np.linalg.norm(y - dense @ np.linalg.pinv(dense) @ y), rel=1e-3
    )


@every_decoder
@pytest.mark.parametrize("spec", ["kasami:m=6", "fzc:p=31"])
def test_noise_is_allowed_for(decode, spec):
    op = matrix(spec).operator()
    x = planted(op.shape[1], 3)
    error = 0.01 * np.random.default_rng(1).standard_normal(op.shape[0])
    result = decode(op, op @ x + error, 3, noise=np.linalg.norm(error))
    assert result.converged
    assert np.linalg.norm(result.x - x) < 3 * np.linalg.norm(error)


@pytest.mark.parametrize("decode", [matching_pursuit, omp, subspace_pursuit])
def test_too_low_a_sparsity_is_kept_to_and_does_not_converge(decode):
    phi = matrix("kasami:m=6")
    result = decode(phi, phi @ planted(512, 6), 2)
    assert np.count_nonzero(result.x) == 2
    assert not result.converged


@pytest.mark.parametrize("seed", range(5))
def test_omp_equals_scikit_learn_even_when_both_fail(seed):
    phi = matrix(f"gaussian:rows=40,columns=150,seed={seed}")
    y = np.random.default_rng(seed).standard_normal(40)
    expected = orthogonal_mp(phi.dense() / phi.norm, y, n_nonzero_coefs=25)
    assert np.allclose(omp(phi.operator(), y, sparsity=25).x, expected)


def test_omp_recovers_100_of_32768():
    op, x = matrix("kasami:m=10").operator(), planted(32768, 100) * np.geomspace(1, 100, 32768)
    assert np.allclose(omp(op, op @ x, sparsity=100).x, x)


def test_the_column_norms_of_a_large_foreign_operator_are_estimated():
    phi, gains = matrix("gold:m=10", 1 << 17), np.tile([1.0, 50.0], 1 << 16)
    wide = linalg.LinearOperator(
        (1023, 1 << 17),
        matvec=lambda x: phi @ (gains * x.ravel()),
        rmatvec=lambda y: gains * phi.adjoint(y.ravel()),
        dtype=float,
    )
    assert np.allclose(as_dictionary(wide).norms, gains * phi.norm, rtol=0.35)


def test_matching_pursuit_follows_its_definition():
    dense = matrix("gaussian:rows=20,columns=50").dense() / np.sqrt(20)
    y, x = np.random.default_rng(0).standard_normal(20), np.zeros(50)
    for _ in range(30):
        products = dense.T @ (y - dense @ x)
        best = np.abs(products).argmax()
        x[best] += products[best]
    result = matching_pursuit(dense, y, max_iterations=30)
    assert np.allclose(result.x, x)
    assert (result.iterations, result.converged) == (30, False)


@pytest.mark.parametrize("scramble", [False, True])
@pytest.mark.parametrize(
    ("spec", "columns"),
    [
        ("pn:m=5", None),
        ("bch:m=4,i=1", None),
        ("bch:m=4,i=4", None),
        ("bch:m=6,i=1", None),
        ("kasami:m=6", None),
        ("gold:m=4", None),
        ("gold:m=5", None),
        ("cyclic-devore:p=5,r=3", 77),
    ],
)
def test_circular_correlation_equals_the_transpose(spec, columns, scramble):
    phi = matrix(spec, columns, scramble)
    y = np.random.default_rng(0).standard_normal((phi.rows, 2)) @ [1, 1j]
    assert np.allclose(Circular(as_dictionary(phi)).correlate(y), phi.dense().T @ y)


def test_matching_pursuit_recovers_with_circular_correlation():
    op, x = matrix("bch:m=8,i=3").operator(), planted(4096, 7)
    assert np.allclose(matching_pursuit(op, op @ x, correlation="circular").x, x)


@pytest.mark.parametrize(("solver", "tolerance"), [("highs", 1e-7), ("spgl1", 5e-3)])
@pytest.mark.parametrize("seed", range(3))
def test_weighted_l1_reaches_the_optimum_of_the_dual_program(solver, tolerance, seed):
    source = np.random.default_rng(seed)
    dense, y = source.standard_normal((15, 40)), source.standard_normal(15)
    weights = source.uniform(1, 8, 40)
    dual = optimize.linprog(
        -y, A_ub=np.vstack([dense.T, -dense.T]), b_ub=np.tile(weights, 2), bounds=(None, None)
    )
    result = basis_pursuit(dense, y, weights=weights, solver=solver)
    assert result.converged
    assert np.allclose(dense @ result.x, y, atol=1e-3)
    assert weights @ np.abs(result.x) == pytest.approx(-dual.fun, rel=tolerance)


def test_l1_with_noise_on_the_identity_is_soft_thresholding():
    y = np.array([3, -2j, 0.5, 0])
    assert np.allclose(basis_pursuit(np.eye(4), y, noise=1.5).x, [2, -1j, 0, 0], atol=1e-3)


def test_l1_is_exact_on_a_matrix_that_it_does_not_form():
    phi, x = matrix("kasami:m=10", 8192), planted(8192, 12)
    assert np.allclose(basis_pursuit(phi, phi @ x).x, x, atol=1e-9)


@every_decoder
@pytest.mark.parametrize(
    ("y", "message"),
    [
        (np.ones(62), "63 rows"),
        (np.ones((63, 2)), "63 rows"),
        ([1, np.nan] + [0] * 61, "measurement 1 is nan"),
        (["a"] * 63, "numbers"),
    ],
)
def test_bad_measurements_are_refused(decode, y, message):
    with pytest.raises(InputError, match=message):
        decode(matrix("kasami:m=6"), y, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda phi, y: omp(phi, y, 64), "from 0 to 63"),
        (lambda phi, y: omp(phi, y, 2.5), "whole number"),
        (lambda phi, y: omp(phi, y, noise=-1), "noise"),
        (lambda phi, y: omp("kasami:m=6", y), "2-D array"),
        (lambda phi, y: omp(np.full((63, 9), np.inf), y), "infinity"),
        (lambda phi, y: omp(linalg.LinearOperator(phi.shape, phi.__matmul__), y), "adjoint"),
        (lambda phi, y: subspace_pursuit(phi, y, None), "give a sparsity"),
        (lambda phi, y: matching_pursuit(phi, y, correlation="circular"), "closed under rotation"),
        (lambda phi, y: basis_pursuit(phi, y, weights=np.zeros(100)), "positive"),
        (lambda phi, y: basis_pursuit(phi, y, noise=1, solver="highs"), "spgl1"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(matrix("kasami:m=6", 100), np.ones(63))


@pytest.mark.parametrize("spec", ["kasami:m=6", "devore:q=8,r=2", "fzc:p=31"])
def test_the_operator_works_as_it_is_in_other_libraries(spec):
    phi = matrix(spec, scramble=True)
    op, x = phi.operator(), planted(phi.columns, 2)
    y = op @ x
    least_norm = np.linalg.pinv(phi.dense() / phi.norm) @ y
    assert np.allclose(linalg.lsqr(op, y, atol=1e-12, btol=1e-12)[0], least_norm)
    assert np.allclose(spgl1.spg_bp(op, y, iter_lim=5000)[0], x, atol=0.02)
    solvers = pylops.optimization.sparsity
    assert np.allclose(solvers.omp(op, y, niter_outer=2, sigma=1e-9)[0], x, atol=1e-4)
    assert np.allclose(solvers.fista(op, y, niter=500, eps=0.02)[0], x, atol=0.05)
    assert np.allclose(solvers.spgl1(op, y, iter_lim=5000)[0], x, atol=0.02)
    assert np.allclose(pylops.optimization.basic.cgls(op, y, niter=50, tol=1e-20)[0], least_norm)
    assert np.allclose(op.H.H @ x, y)
    assert np.allclose(op.H.rmatvec(x), y)
    chained = pylops.aslinearoperator(op) @ pylops.Identity(phi.columns, dtype=op.dtype)
    assert np.allclose(chained.H @ y, phi.dense().conj().T @ y / phi.norm)
