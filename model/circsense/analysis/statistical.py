"""The statistical RIP (STRIP): how likely |‖Φx‖² − ‖x‖²| < δ‖x‖² is, for a random support.

The theorems are those of Gan, Ling, Do and Tran, "Analysis of the Statistical Restricted Isometry
Property for Deterministic Sensing Matrices Using Stein's Method".
"""

import math
from collections.abc import Iterator

import numpy as np

from ..common.arrays import Array, chunks
from ..matrices import Matrix
from .coherence import Coherence
from .figure import UNEQUAL_NORMS, Figure

_MAX_PRODUCT_WORK = 1 << 31
_MAX_SPARSE_PRODUCT_WORK = 1 << 25  # a sparse matrix this large makes its entries anew each time
_MAX_TRIAL_WORK = 1 << 24
_SIMULATION_WORK = 1 << 25
_MAX_TRIALS = 2000
_MIN_TRIALS = 20
_ROUNDING = 1e-9


def statistical_figures(
    matrix: Matrix, mu: Coherence, k: int, delta: float, seed: int
) -> Iterator[Figure]:
    """Yield the bounds of Theorems 1 and 3, where they apply, and a Monte Carlo estimate."""
    m, n = matrix.shape
    name = f"STRIP probability at k = {k}, δ = {delta:g}"
    row_sums = _row_sum_failure(matrix) if matrix.has_equal_norms else UNEQUAL_NORMS

    row, source = ("strip_group", f"{name}, for a group"), "Gan, Ling, Do and Tran, Theorem 1"
    margin = delta - (k - 1) / max(n - 1, 1)
    if failure := row_sums or _group_failure(matrix, margin):
        yield Figure(*row, None, failure, "does not apply", source)
    else:
        yield _probability(*row, 1 - (2 * k / m + (2 * k + 7) / (n - 3)) / margin**2, source)

    row, source = ("strip_coherence", f"{name}, from μ"), "Gan, Ling, Do and Tran, Theorem 3"
    margin = delta - 1 / max(n - 1, 1)
    if failure := row_sums or _coherence_failure(k, margin):
        yield Figure(*row, None, failure, "does not apply", source)
    else:
        yield _probability(*row, 1 - 2 * math.exp(-(margin**2) / (16 * mu.value**2 * k)), source)

    yield _monte_carlo(matrix, name, k, delta, seed)


def _probability(key: str, name: str, bound: float, source: str) -> Figure:
    shown = math.floor(bound * 1e4) / 1e4  # a lower bound must not be rounded up
    return Figure(key, name, bound, f"≥ {shown:.5g}", "bound" if bound > 0 else "vacuous", source)


def _row_sum_failure(matrix: Matrix) -> str | None:
    """Say why the rows cannot be taken to sum to zero, or return None if they do."""
    sparse = matrix.column_weight < matrix.rows
    if matrix.product_work > (_MAX_SPARSE_PRODUCT_WORK if sparse else _MAX_PRODUCT_WORK):
        return "too large to check the row sums"
    sums = matrix @ np.ones(matrix.columns)
    zero = np.abs(sums).max() <= _ROUNDING * math.sqrt(matrix.columns)
    return None if zero else "the rows do not sum to zero"


def _group_failure(matrix: Matrix, margin: float) -> str | None:
    """Name the hypothesis of Theorem 1 that fails, if any."""
    if not matrix.columns_form_group():
        return "the columns are not a group"
    # Entries have modulus 1, so the rows are orthogonal if ΦΦ* = N·I. A random vector tests that.
    probe = np.random.default_rng(0).standard_normal(matrix.rows)
    if not np.allclose(matrix @ matrix.adjoint(probe) / matrix.columns, probe, atol=_ROUNDING):
        return "the rows are not orthogonal"
    if matrix.columns <= 3:
        return "it needs N > 3"
    return None if margin > 0 else "it needs δ > (k − 1)/(N − 1)"


def _coherence_failure(k: int, margin: float) -> str | None:
    """Name the hypothesis of Theorem 3 that fails, if any."""
    if k < 2:
        return "a signal of zero mean needs k ≥ 2"
    return None if margin > 0 else "it needs δ > 1/(N − 1)"


def _monte_carlo(matrix: Matrix, name: str, k: int, delta: float, seed: int) -> Figure:
    by_columns = matrix.rows * k <= matrix.product_work
    work = min(matrix.rows * k, matrix.product_work)
    trials = min(max(_SIMULATION_WORK // work, _MIN_TRIALS), _MAX_TRIALS)
    row = "strip_estimate", f"{name}, in trials"
    if work > _MAX_TRIAL_WORK:
        return Figure(*row, None, "too large to simulate", "does not apply", "Monte Carlo")
    source = np.random.default_rng(seed)
    held = 0
    for _ in range(trials):
        support = source.choice(matrix.columns, k, replace=False)
        values = source.standard_normal(k)
        if k > 1:
            values -= values.mean()  # as Theorem 3 asks
        y = _combine(matrix, support, values, by_columns) / matrix.norm
        held += bool(abs(np.vdot(y, y).real / (values @ values) - 1) < delta)
    share = held / trials
    text = f"{share:.4g} ({held} of {trials} trials)"
    scaled = "" if matrix.has_equal_norms else ", on Φ over its columns' rms norm"
    method = f"Monte Carlo: Gaussian values of zero mean{scaled}"
    return Figure(*row, share, text, "estimate", method)


def _combine(matrix: Matrix, support: Array, values: Array, by_columns: bool) -> Array:
    """Return Φx for a sparse x, from its columns or by a whole product."""
    if by_columns:
        parts = chunks(len(support), matrix.rows)
        return np.sum([matrix.take(support[part]) @ values[part] for part in parts], axis=0)
    x = np.zeros(matrix.columns)
    x[support] = values
    return matrix @ x
