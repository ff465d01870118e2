"""Decoding a frame that is sparse: `--basis identity`, `dct` or a wavelet.

Solvers are tried from the quickest to the most general. A fit is trusted if it leaves enough words
spare to check it. The answer is the sparsest trusted fit or, if there is none, the last one tried.

A few columns of a structured matrix can be dependent, so two quite sparse signals may have the same
words. For that reason only a very sparse fit ends the search early. Held-out words cannot choose
between such fits, since each explains all the words; they serve only to estimate the error.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from ..analysis.coherence import Coherence, guaranteed_sparsity
from ..common.errors import InputError, require_choice, require_range
from ..matrices import Matrix
from ..solvers import NAMES
from ..solvers.problem import most_columns
from .attempt import Attempt
from .bases import Wavelet, make_basis
from .holdout import Fit, Holdout
from .system import System
from .words import Reading


@dataclass(frozen=True)
class _Tried:
    attempt: Attempt
    fit: Fit


class SparseMethod:
    """The method of the sparse bases. It keeps its equations from frame to frame."""

    def __init__(
        self, matrix: Matrix, basis: str, decoder: str | None, sparsity: int | None, noise: float
    ) -> None:
        self._matrix = matrix
        self._basis = make_basis(basis, matrix.columns)
        self._most = most_columns(*matrix.shape)
        if sparsity is not None:
            require_range("--sparsity", sparsity, 1, self._most)
        elif decoder == "sp":
            raise InputError("subspace pursuit needs the number of nonzeros; give --sparsity K")
        self._sparsity, self._noise = sparsity, noise
        if decoder is not None:
            self._decoders = [require_choice("decoder", decoder, NAMES)]
        else:
            self._decoders = ["l1"] if isinstance(self._basis, Wavelet) else ["omp", "l1"]
        self._system = lru_cache(maxsize=8)(System)

    def fit(self, reading: Reading, holdout: Holdout, channel: int) -> Fit:
        trusted: list[_Tried] = []
        for decoder in self._decoders:
            # Spikes may stand on zero or on an offset. The guarantees hold only on zero.
            for free_level in (False, True) if self._basis.is_identity else (True,):
                attempt = self._plan(decoder, free_level, reading)
                last = _Tried(attempt, self._run(attempt, reading, holdout, trial=False))
                if last.fit.converged and last.fit.log_supports is not None:
                    if not free_level and self._is_guaranteed(last.fit, reading):
                        return last.fit
                    trusted.append(last)
                    if last.fit.degrees_of_freedom <= self._matrix.column_weight / 4:
                        break
            if any(tried.fit.degrees_of_freedom <= reading.kept.sum() / 4 for tried in trusted):
                break
        sparsest = min(trusted, key=lambda tried: tried.fit.degrees_of_freedom, default=last)
        return self._with_trial(sparsest, reading, holdout)

    def _plan(self, decoder: str, free_level: bool, reading: Reading) -> Attempt:
        limit = self._sparsity
        if limit is None and decoder != self._decoders[-1]:
            # ℓ1 is still to come, so a pursuit need go no further than it could be trusted.
            limit = min(max(1, int(reading.kept.sum()) // 2), self._most)
        return Attempt(
            basis=self._basis,
            decoder=decoder,
            free_level=free_level,
            limit=limit,
            noise=self._noise,
        )

    def _run(self, attempt: Attempt, reading: Reading, holdout: Holdout, *, trial: bool) -> Fit:
        system = self._system(holdout, self._basis, free_level=attempt.free_level, trial=trial)
        return attempt.run(system, reading, holdout)

    def _with_trial(self, tried: _Tried, reading: Reading, holdout: Holdout) -> Fit:
        """Add the trial that the error estimate needs, unless the fit is known to be exact."""
        if holdout.is_exact(tried.fit, reading) or holdout.rank == self._matrix.columns:
            return tried.fit
        return replace(tried.fit, trial=self._run(tried.attempt, reading, holdout, trial=True).x)

    def _is_guaranteed(self, fit: Fit, reading: Reading) -> bool:
        """Tell whether the coherence proves that no other signal as sparse has these words."""
        exact = not reading.variance and not self._noise and reading.kept.all()
        return bool(exact) and fit.degrees_of_freedom <= self._guarantee

    @cached_property
    def _guarantee(self) -> int:
        return guaranteed_sparsity(self._matrix, Coherence.of(self._matrix))
