"""Subspace pursuit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.errors import InputError
from .problem import Problem, Recovery, largest

_MAX_ITERATIONS = 200


def subspace_pursuit(
    operator: Any, measurements: ArrayLike, sparsity: int, *, noise: float = 0.0
) -> Recovery:
    """Keep `sparsity` columns; add as many again, fit, and drop the weakest half.

    It stops when the residual no longer falls, or ‖y − Ax‖ ≤ `noise`. Unlike OMP it can undo a
    wrong choice, which helps when the nonzeros are all about the same size.
    """
    problem = Problem(operator, measurements, noise)
    if sparsity is None:
        raise InputError("subspace pursuit needs the number of nonzeros; give a sparsity")
    count = problem.require_sparsity(sparsity)
    dictionary = problem.dictionary
    support, values, residual = np.zeros(0, np.intp), np.zeros(0), problem.y
    iterations = 0
    while iterations < _MAX_ITERATIONS and np.linalg.norm(residual) > problem.tolerance:
        iterations += 1
        chosen = np.union1d(support, largest(dictionary.scores(residual), count))
        if len(chosen) > count:
            chosen = chosen[largest(problem.fit(chosen)[0] * dictionary.norms[chosen], count)]
        fitted, rest = problem.fit(chosen)
        if np.linalg.norm(rest) >= np.linalg.norm(residual):
            break
        support, values, residual = chosen, fitted, rest
    return problem.answer(problem.spread(support, values), residual, iterations)
