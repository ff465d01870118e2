"""Orthogonal matching pursuit."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .problem import EXACT, Problem, Recovery

_DEPENDENT = 1e-8


def omp(
    operator: Any, measurements: ArrayLike, sparsity: int | None = None, *, noise: float = 0.0
) -> Recovery:
    """Add the column most like the residual, fit all chosen so far by least squares, and repeat.

    It stops at `sparsity` columns, or when ‖y − Ax‖ ≤ `noise`. A step costs one adjoint.

    >>> import circsense, numpy as np
    >>> op = circsense.matrix("kasami:m=6").operator()
    >>> x = np.zeros(512)
    >>> x[[7, 300]] = 2, -5
    >>> np.allclose(circsense.omp(op, op @ x, sparsity=2).x, x)
    True
    """
    from scipy.linalg import solve_triangular

    problem = Problem(operator, measurements, noise)
    dictionary = problem.dictionary
    limit = problem.require_sparsity(sparsity)
    # The chosen columns are kept factored as QR: `basis` is Q transposed, and `triangle` is R.
    basis = np.empty((limit, dictionary.rows), dictionary.dtype)
    triangle = np.zeros((limit, limit), dictionary.dtype)
    support: list[int] = []
    residual = problem.y.copy()
    while (k := len(support)) < limit and (size := np.linalg.norm(residual)) > problem.tolerance:
        scores = dictionary.scores(residual)
        best = int(scores.argmax())
        if scores[best] <= EXACT * size:
            break  # the rest of y is outside the range of the matrix
        column = dictionary.take(np.array([best]))[:, 0]
        length = np.linalg.norm(column)
        for _ in range(2):  # one pass of Gram-Schmidt loses orthogonality; two do not
            overlaps = (basis[:k] @ column.conj()).conj()
            column = column - overlaps @ basis[:k]
            triangle[:k, k] += overlaps
        triangle[k, k] = rest = np.linalg.norm(column)
        if rest <= _DEPENDENT * length:
            break
        basis[k] = column / rest
        residual -= np.vdot(basis[k], residual) * basis[k]
        support.append(best)
    values = basis[:k].conj() @ problem.y
    if k:
        values = solve_triangular(triangle[:k, :k], values, check_finite=False)
    return problem.answer(problem.spread(np.array(support, np.intp), values), residual, k)
