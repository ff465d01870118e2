"""The restricted isometry property (RIP), on squared norms, and what follows from it."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ..matrices import Matrix
from .coherence import Coherence, zero_columns
from .figure import UNEQUAL_NORMS, Figure

_MAX_ENUMERATION_WORK = 1 << 22  # subsets times the entries of each one's Gram matrix
_MAX_GRAM_WORK = 1 << 32
_MAX_GRAM_COLUMNS = 2048
_BATCH = 1 << 14
_ROOT2 = math.sqrt(2)
_LECTURE_DELTA = (_ROOT2 - 1) ** 2 / 3


def isometry_figures(matrix: Matrix, mu: Coherence, sparsity: int) -> Iterator[Figure]:
    """Yield the RIP order, the bound on δ from μ, and δ itself if it can be computed."""
    source = "δ ≤ (k − 1)·μ, as in DeVore, Theorem 3.1"
    rows = [
        ("rip_order", "RIP order"),
        ("rip_bound", f"bound on the RIP constant δ at k = {sparsity}"),
        ("rip_constant", f"RIP constant δ at k = {sparsity}"),
    ]
    if zero_columns(matrix):
        yield from (Figure(*row, None, "a column is zero", "does not apply", "") for row in rows)
        return
    if not matrix.has_equal_norms:
        rows = [(key, f"{name}, of unit-norm columns") for key, name in rows]
    order = mu.most_columns(1, min(matrix.shape))
    text = f"≥ {order}, with δ ≤ {(order - 1) * mu.value:.4g}"
    yield Figure(*rows[0], order, text, "bound" if order > 1 else "vacuous", source)

    bound = (sparsity - 1) * mu.value
    useful = sparsity <= order
    yield Figure(*rows[1], bound, f"≤ {bound:.4g}", "bound" if useful else "vacuous", source)

    row = rows[2]
    if sparsity == 1 or (sparsity == 2 and mu.exact):
        yield Figure(*row, bound, f"{bound:.4g}", "exact", "the bound is met for k ≤ 2")
    elif (exact := _enumerated_constant(matrix, sparsity)) is not None:
        yield Figure(*row, exact, f"{exact:.4g}", "exact", "every set of k columns")
    else:
        yield Figure(*row, None, "too many sets to enumerate", "does not apply", "")


def _enumerated_constant(matrix: Matrix, k: int) -> float | None:
    """Return the RIP constant δ by trying every set of k columns, or None if they are too many.

    δ is the greatest distance from 1 of an eigenvalue of such a set's Gram matrix.
    """
    n = matrix.columns
    if n > _MAX_GRAM_COLUMNS or matrix.rows * n * n > _MAX_GRAM_WORK:
        return None
    # In a group, every set has the Gram matrix of a set that holds column 0.
    fixed = int(matrix.columns_form_group())
    if math.comb(n - fixed, k - fixed) * k * k > _MAX_ENUMERATION_WORK:
        return None
    unit = matrix.dense() / matrix.column_norms
    gram = unit.conj().T @ unit
    sets = itertools.islice(itertools.combinations(range(n), k), math.comb(n - fixed, k - fixed))
    constant = 0.0
    while len(batch := np.array(list(itertools.islice(sets, _BATCH)))):
        eigenvalues = np.linalg.eigvalsh(gram[batch[:, :, None], batch[:, None]])
        constant = max(constant, float(np.abs(eigenvalues - 1).max()))
    return constant


def instance_optimality(matrix: Matrix, mu: Coherence, sparsity: int | None) -> Figure:
    """Return C₀ in the bound ‖x − x̂‖₁ ≤ C₀·σₖ(x)₁ on the error of ℓ1 minimisation.

    k is `sparsity`. By default it is the greatest k for which the theorem holds.
    """
    # DeVore's lecture defines δ on norms, and we define it on their squares: his is 1 − √(1 − δ).
    most = mu.most_columns(1 - (1 - _LECTURE_DELTA) ** 2, matrix.columns) // 3
    k = sparsity or max(most, 1)
    row = "instance_optimality", f"ℓ1 instance optimality C₀ at k = {k}"
    source = "DeVore's lecture, Theorem 8.1"
    if not matrix.has_equal_norms:
        return Figure(*row, None, UNEQUAL_NORMS, "does not apply", source)
    if k > most:
        text = f"μ does not give δ < {_LECTURE_DELTA:.3f} at order {3 * k}"
        return Figure(*row, None, text, "does not apply", source)
    delta = 1 - math.sqrt(1 - (3 * k - 1) * mu.value)
    constant = (2 * _ROOT2 + 2 - (2 * _ROOT2 - 2) * delta) / (_ROOT2 - 1 - (_ROOT2 + 1) * delta)
    return Figure(*row, constant, f"≤ {constant:.4g}", "bound", source)
