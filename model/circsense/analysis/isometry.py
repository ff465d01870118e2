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
    """The furthest from 1 that an eigenvalue of k columns' Gram matrix lies."""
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
    """C₀ in ‖x − x̂‖₁ ≤ C₀·σₖ(x)₁ for the ℓ1 decoder: at `sparsity`, or at the greatest k it can."""
    # The lecture's δ is on norms. Ours is on their squares, so its lower side is 1 − √(1 − ours).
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
