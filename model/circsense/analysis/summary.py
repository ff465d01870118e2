"""All of a matrix's figures in one table."""

import numbers

from ..common.errors import InputError, require_range
from ..matrices.base import Matrix, require_matrix
from .coherence import Coherence, coherence_figures, guaranteed_sparsity
from .figure import Analysis
from .isometry import instance_optimality, isometry_figures
from .statistical import statistical_figures


def analyze(
    matrix: Matrix, *, sparsity: int | None = None, delta: float = 0.5, seed: int = 0
) -> Analysis:
    """Compute the coherence of `matrix` and the guarantees that follow, each with its status.

    The RIP constant and the statistical figures are taken at `sparsity`, by default the guaranteed
    one (at least 2). `delta` is the distortion that the statistical figures allow.

    >>> import circsense
    >>> analysis = circsense.analyze(circsense.matrix("kasami:m=6"))
    >>> analysis["coherence"].text, analysis.guaranteed_sparsity
    ('9/63 = 0.1429', 3)
    """
    require_matrix("analyze", matrix)
    if sparsity is not None:
        sparsity = require_range("--sparsity", sparsity, 1, min(matrix.shape))
    if not isinstance(delta, numbers.Real) or not 0 < float(delta) < 1:
        raise InputError(f"--delta must be between 0 and 1, such as 0.5, not {delta!r}")
    seed = require_range("--seed", seed, 0, (1 << 63) - 1)

    mu = Coherence.of(matrix)
    guaranteed = guaranteed_sparsity(matrix, mu)
    k = sparsity or min(max(guaranteed, 2), *matrix.shape)
    return Analysis(
        matrix=matrix.spec,
        rows=matrix.rows,
        columns=matrix.columns,
        scramble=matrix.scramble,
        coherence=mu.value,
        coherence_exact=mu.exact,
        guaranteed_sparsity=guaranteed,
        sparsity=k,
        delta=float(delta),
        figures=(
            *coherence_figures(matrix, mu),
            *isometry_figures(matrix, mu, k),
            instance_optimality(matrix, mu, sparsity),
            *statistical_figures(matrix, mu, k, delta, seed),
        ),
    )
