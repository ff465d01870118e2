"""How often a decoder recovers a random sparse signal."""

import math
from collections.abc import Iterable

import numpy as np

from ..common.errors import require_choice, require_range
from ..matrices.base import Matrix, require_matrix
from ..solvers import GREEDY, NAMES, basis_pursuit
from ..solvers.dictionary import FAST_DENSE_ENTRIES, Dense, as_dictionary
from ..solvers.problem import most_columns

_SUCCESS = 10 ** (-50 / 20)  # a signal-to-noise ratio of 50 dB
_POINTS = 10


def recovery_curve(
    matrix: Matrix,
    sparsities: Iterable[int] | None = None,
    *,
    decoder: str = "omp",
    values: str = "gaussian",
    trials: int = 100,
    seed: int = 0,
) -> dict[int, float]:
    """For each sparsity, the share of random signals recovered to better than 50 dB.

    The support is uniform and the nonzeros are "gaussian" or "signs" (±1), as in section IV of Gan,
    Ling, Do and Tran. One seed gives every matrix with N columns the same signals. By default the
    sparsities are ten steps across the fall of the curve.

    With a greedy decoder the work is about trials · Σ sparsities adjoints.
    """
    require_matrix("recovery_curve", matrix)
    require_choice("decoder", decoder, NAMES)
    require_choice("kind of values", values, ["gaussian", "signs"])
    require_range("trials", trials, 1, 1 << 31)
    m, n = matrix.shape
    if sparsities is None:
        top = min(most_columns(m, n), 1.6 * m / (1 + math.log(max(n / m, 1))))
        sparsities = sorted({max(1, round(top * (k + 1) / _POINTS)) for k in range(_POINTS)})
    counts = [require_range("sparsity", k, 1, most_columns(m, n)) for k in sparsities]
    dictionary = Dense(matrix.dense()) if m * n <= FAST_DENSE_ENTRIES else as_dictionary(matrix)

    def succeeds(k: int, source: np.random.Generator) -> bool:
        x = np.zeros(n)
        support = source.choice(n, k, replace=False)
        drawn = source.standard_normal(k)
        x[support] = drawn if values == "gaussian" else np.sign(drawn)
        y = dictionary.apply(x)
        found = (
            basis_pursuit(dictionary, y) if decoder == "l1" else GREEDY[decoder](dictionary, y, k)
        )
        return bool(np.linalg.norm(found.x - x) < _SUCCESS * np.linalg.norm(x))

    sources = {k: np.random.default_rng([seed, k]) for k in counts}
    return {k: sum(succeeds(k, sources[k]) for _ in range(trials)) / trials for k in sources}
