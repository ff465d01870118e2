"""ℓ1 minimisation, by the HiGHS and SPGL1 solvers."""

import logging
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Array
from ..common.errors import InputError, require_choice
from .dictionary import Dictionary
from .problem import EXACT, Problem, Recovery, largest

_SMALL_PROGRAM = 1 << 17  # entries up to which HiGHS is the default
_MAX_PROGRAM = 1 << 22
_MAX_WHITENED_ENTRIES = 1 << 22
_MAX_POLISH_ENTRIES = 1 << 22
_MAX_ITERATIONS = 9999  # spgl1 0.0.3 overruns its history arrays at 10,000
_TOLERANCE = 1e-5
_FEASIBLE = 1e-4

# SPGL1 logs each retry of its line search, which Python would print when no handler is set.
logging.getLogger("spgl1").addHandler(logging.NullHandler())


def basis_pursuit(
    operator: Any,
    measurements: ArrayLike,
    *,
    noise: float = 0.0,
    weights: ArrayLike | None = None,
    solver: str | None = None,
) -> Recovery:
    """Minimise Σ weights[j]·|x[j]| subject to ‖y − Ax‖ ≤ `noise`.

    `solver` "highs" solves a linear program exactly; it takes real problems without noise, and is
    the default for those of up to 2^17 entries. "spgl1" takes any problem, forms no large matrix,
    and meets the constraint to 10^-4·‖y‖.
    """
    problem = Problem(operator, measurements, noise)
    dictionary = problem.dictionary
    costs = _require_weights(weights, dictionary.columns)
    entries = dictionary.rows * dictionary.columns
    linear = noise == 0 and not np.iscomplexobj(problem.y)
    if solver is None:
        solver = "highs" if linear and entries <= _SMALL_PROGRAM else "spgl1"
    require_choice("solver", solver, ["highs", "spgl1"])
    if solver == "highs" and not (linear and entries <= _MAX_PROGRAM):
        raise InputError(
            f"HiGHS takes real problems without noise, of up to {_MAX_PROGRAM} entries; "
            "use solver='spgl1'"
        )
    if np.linalg.norm(problem.y) <= problem.tolerance or not dictionary.correlate(problem.y).any():
        return problem.answer(np.zeros(dictionary.columns, problem.y.dtype), problem.y, 0)
    # No x fits a y outside the matrix's range. SPGL1 then ends at a least-squares fit.
    exact = _highs(problem, costs) if solver == "highs" else None
    return exact or _spgl1(problem, costs)


def _require_weights(weights: ArrayLike | None, columns: int) -> Array | None:
    if weights is None:
        return None
    costs = np.asarray(weights)
    shaped = costs.shape == (columns,) and costs.dtype.kind in "iuf"
    if not shaped or not np.all(np.isfinite(costs) & (costs > 0)):
        raise InputError(f"weights must be {columns} positive finite numbers, one for each column")
    return costs / np.median(costs)


def _highs(problem: Problem, costs: Array | None) -> Recovery | None:
    """Solve it as a linear program, or return None if no x fits y exactly."""
    from scipy.optimize import linprog

    dictionary = problem.dictionary
    gain = dictionary.norms.max()
    entries = dictionary.dense() / gain
    program = linprog(  # x is the difference of two vectors that are not negative
        np.tile(np.ones(dictionary.columns) if costs is None else costs, 2),
        A_eq=np.hstack([entries, -entries]),
        b_eq=problem.y,
        options={"presolve": False, "primal_feasibility_tolerance": 1e-9},
    )
    if not program.success:
        return None
    x = np.subtract(*np.split(program.x, 2)) / gain
    return problem.answer(x, problem.y - dictionary.apply(x), int(program.nit), converged=True)


def _spgl1(problem: Problem, costs: Array | None) -> Recovery:
    dictionary = problem.dictionary
    rows, columns = dictionary.rows, dictionary.columns
    if problem.noise == 0 and rows * max(rows, columns) <= _MAX_WHITENED_ENTRIES:
        # Without noise the equations can be made orthonormal, and SPGL1 then needs far fewer steps.
        whitener, whitened = dictionary.whitened
        x, iterations, solved = _run_spgl1(whitened, whitener @ problem.y, 0.0, costs)
    else:
        x, iterations, solved = _run_spgl1(dictionary, problem.y, problem.noise, costs)
    residual = problem.y - dictionary.apply(x)
    if problem.noise == 0:
        x, residual = _polished(problem, x, residual, 1.0 if costs is None else costs)
    size = float(np.linalg.norm(residual))
    converged = size <= EXACT or (solved and size <= problem.noise + _FEASIBLE)
    return problem.answer(x, residual, iterations, converged)


def _run_spgl1(
    dictionary: Dictionary, y: Array, noise: float, costs: Array | None
) -> tuple[Array, int, bool]:
    """Return x, the number of iterations, and whether SPGL1 ended before its limit."""
    from scipy.sparse.linalg import LinearOperator
    from spgl1 import spgl1

    # The solver's tolerances are absolute, so it gets a y and a matrix of about unit size.
    size = float(np.linalg.norm(y)) or 1.0
    gain = float(np.abs(dictionary.correlate(y / size)).max()) or 1.0
    scaled = LinearOperator(
        (dictionary.rows, dictionary.columns),
        matvec=lambda x: dictionary.apply(x) / gain,
        rmatvec=lambda residual: dictionary.correlate(residual / gain),
        dtype=y.dtype,
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        x, _, _, info = spgl1(
            scaled,
            y / size,
            sigma=noise / size,
            weights=costs,
            iscomplex=np.iscomplexobj(y),
            iter_lim=_MAX_ITERATIONS,
            opt_tol=_TOLERANCE,
        )
    return x * (size / gain), int(info["niters"]), bool(info["niters"] < _MAX_ITERATIONS)


def _polished(
    problem: Problem, x: Array, residual: Array, costs: Array | float
) -> tuple[Array, Array]:
    """Replace a nearly sparse x by the exact fit on its largest entries, if there is one."""
    rows = problem.dictionary.rows
    count = min(int(np.count_nonzero(x)), (rows + 1) // 2, _MAX_POLISH_ENTRIES // rows)
    support = largest(x, count)
    rest = np.delete(x, support)
    if np.linalg.norm(rest) > 100 * _TOLERANCE * np.linalg.norm(x):
        return x, residual
    values, left = problem.fit(support)
    exact = problem.spread(support, values)
    no_worse = np.sum(costs * np.abs(exact)) <= 1.01 * np.sum(costs * np.abs(x))
    return (exact, left) if no_worse and np.linalg.norm(left) <= EXACT else (x, residual)
