"""Matching pursuit, the decoder of Amini and Marvasti's section IV.B."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.errors import require_choice, require_range
from .circular import Circular
from .problem import EXACT, Problem, Recovery

_MIN_ITERATIONS = 2000
_ITERATIONS_PER_ROW = 20


def matching_pursuit(
    operator: Any,
    measurements: ArrayLike,
    sparsity: int | None = None,
    *,
    noise: float = 0.0,
    max_iterations: int | None = None,
    correlation: str = "adjoint",
) -> Recovery:
    """Subtract from the residual its projection on the column most like it, and repeat.

    It stops when ‖y − Ax‖ ≤ `noise`, or after `max_iterations` (20·M by default, at least 2,000).
    If it would need more than `sparsity` different columns, it returns the least-squares fit on
    the columns that it has. Further steps on those columns alone would converge to that fit.

    `correlation` is "adjoint", the matrix's own fast transform, or "circular", the paper's FFT
    over each orbit of rotated columns. They give the same answer.
    """
    problem = Problem(operator, measurements, noise)
    dictionary = problem.dictionary
    limit = dictionary.columns if sparsity is None else problem.require_sparsity(sparsity)
    if max_iterations is None:
        max_iterations = max(_MIN_ITERATIONS, _ITERATIONS_PER_ROW * dictionary.rows)
    require_range("max_iterations", max_iterations, 0, 1 << 31)
    if require_choice("correlation", correlation, ["adjoint", "circular"]) == "circular":
        dictionary = Circular(dictionary)

    x = np.zeros(dictionary.columns, problem.y.dtype)
    support: set[int] = set()
    residual = problem.y.copy()
    iterations = 0
    while iterations < max_iterations and (size := np.linalg.norm(residual)) > problem.tolerance:
        scores = dictionary.scores(residual)
        best = int(scores.argmax())
        if scores[best] <= EXACT * size:
            break  # the rest of y is outside the range of the matrix
        if best not in support and len(support) == limit:
            chosen = np.array(sorted(support), np.intp)
            x[chosen], residual = problem.fit(chosen)
            break
        support.add(best)
        column = dictionary.take(np.array([best]))[:, 0]
        step = np.vdot(column, residual) / np.vdot(column, column)
        x[best] += step
        residual -= step * column
        iterations += 1
    return problem.answer(x, residual, iterations)
