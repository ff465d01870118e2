"""The coherence μ, its bounds, and the sparsity that it guarantees."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..common.errors import InputError
from ..common.wording import counted
from ..matrices import Matrix
from .figure import Figure, Status


@dataclass(frozen=True)
class Coherence:
    """The coherence μ. If the exact value takes too long to compute, this is an upper bound."""

    value: float
    exact: bool

    @staticmethod
    def of(matrix: Matrix) -> "Coherence":
        try:
            return Coherence(min(1.0, matrix.coherence()), True)
        except InputError:
            published = matrix.coherence_bound()
            return Coherence(min(1.0, published[0]) if published else 1.0, False)

    def most_columns(self, total: float, cap: int) -> int:
        """Return the greatest k, up to `cap`, with (k − 1)·μ < `total`.

        The inequality is strict and μ is rounded, so a small margin is taken off.
        """
        return cap if self.value * cap < total else min(cap, math.ceil(total / self.value - 1e-9))


def guaranteed_sparsity(matrix: Matrix, mu: Coherence) -> int:
    """Return the greatest k with (2k − 1)·μ < 1.

    From exact words, OMP recovers every signal with k nonzeros. So does ℓ1 minimisation, if it
    weights each sample by its column's norm.
    """
    return min(mu.most_columns(1, 2 * matrix.columns) // 2, matrix.rows)


def zero_columns(matrix: Matrix) -> int:
    """Count the columns that are all zero, which only a matrix file can have."""
    return 0 if matrix.has_equal_norms else int((matrix.column_norms == 0).sum())


def coherence_figures(matrix: Matrix, mu: Coherence) -> Iterator[Figure]:
    """Yield the rows of the table for μ, its bounds and the guaranteed sparsity."""
    status: Status = "exact"
    text, source = f"{mu.value:.4g}", "computed from the matrix"
    if not mu.exact:
        status = "bound" if mu.value < 1 else "vacuous"
        text, source = f"≤ {text}", "the exact value is past the work limit; try fewer --columns"
    elif unmeasured := zero_columns(matrix):
        source = f"taken as 1: {counted(unmeasured, 'sample is', 'samples are')} never measured"
    elif not matrix.has_equal_norms:
        source = "computed from the columns, each scaled to the norm 1"
    elif matrix.dtype.kind == "i":
        square = round(matrix.norm**2)
        text = f"{round(mu.value * square)}/{square} = {text}"
    yield Figure("coherence", "coherence μ", mu.value, text, status, source)

    if not matrix.has_equal_norms:
        least, greatest = matrix.column_norms.min(), matrix.column_norms.max()
        text, source = f"{least:.4g} to {greatest:.4g}", "the value is the least over the greatest"
        yield Figure("column_norms", "column norms", float(least / greatest), text, "exact", source)

    row = "published_bound", "published bound on μ"
    if published := matrix.coherence_bound():
        bound, source = published
        yield Figure(*row, bound, f"≤ {bound:.4g}", "bound" if bound < 1 else "vacuous", source)
    else:
        yield Figure(*row, None, "none for this matrix", "does not apply", "")

    row, (m, n) = ("welch_bound", "Welch bound on μ"), matrix.shape
    source = "Gan, Ling, Do and Tran, (11)"
    if n > m:
        welch = math.sqrt((n - m) / ((n - 1) * m))
        yield Figure(*row, welch, f"≥ {welch:.4g}", "bound", source)
    else:
        yield Figure(*row, None, "no more columns than rows", "does not apply", source)

    k = guaranteed_sparsity(matrix, mu)
    decoders = "" if matrix.has_equal_norms else ", by OMP or by ℓ1 weighted by the norms"
    yield Figure(
        "guaranteed_sparsity",
        "sparsity always recovered",
        k,
        f"≥ {k}",
        "bound" if k else "vacuous",
        f"from exact words{decoders}: (2k − 1)·μ < 1; Amini and Marvasti, section IV.B",
    )
