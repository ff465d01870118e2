"""Decoding one frame: which decoders to try, and which answer to believe."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ..analysis.coherence import Coherence, guaranteed_sparsity
from ..common.arrays import Array, Words
from ..common.errors import InputError, require_choice, require_range
from ..decoders import GREEDY, NAMES, Recovery, basis_pursuit
from ..decoders.problem import largest, least_squares, most_columns
from ..design import Design
from .bases import Wavelet, make_basis
from .system import System
from .words import rounding_noise

_NEGLIGIBLE = 1e-6  # as a share of the largest coefficient, or of ‖y‖
# ℓ1 spends all its allowance on shrinking x. This share of the noise gave the least error on ECG.
_L1_NOISE_SHARE = 0.8
_MAX_SAMPLE_NOISE = 0.01  # as a share of ‖y‖
_MAX_SHORTFALL = 0.1  # as a share of the norm of the saturated words


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame(Recovery):
    """One frame's samples, and how many coefficients they took."""

    nonzeros: int
    sparse: bool  # they are so few that they hardly fit the words by chance


class FrameDecoder:
    """Takes the options of `recover`, and keeps the equations from frame to frame."""

    def __init__(
        self, design: Design, basis: str, decoder: str | None, sparsity: int | None
    ) -> None:
        self._design = design
        self._matrix = design.matrix
        self._basis = make_basis(basis, self._matrix.columns)
        self._identity = basis == "identity"
        self._most = most_columns(*self._matrix.shape)
        if sparsity is not None:
            require_range("--sparsity", sparsity, 1, self._most)
        elif decoder == "sp":
            raise InputError("subspace pursuit needs the number of nonzeros; give --sparsity K")
        self._sparsity = sparsity
        if decoder is not None:
            self._decoders = [require_choice("decoder", decoder, NAMES)]
        else:
            self._decoders = ["l1"] if isinstance(self._basis, Wavelet) else ["omp", "l1"]
        self._system = lru_cache(maxsize=4)(self._make_system)

    def decode(self, words: Words, kept: Array) -> Frame:
        """The frame behind `words`, of which those not `kept` have saturated."""
        y = words * 2.0**self._design.output_shift
        frame = self._sparsest(y, kept)
        if not kept.all():
            # A saturated word says that y is at least that large, which the fit did not know.
            shortfall = np.maximum(np.copysign(1, y) * (y - self._matrix @ frame.x), 0) * ~kept
            if np.linalg.norm(shortfall) > _MAX_SHORTFALL * np.linalg.norm(y[~kept]):
                frame = replace(self._sparsest(y, kept | (shortfall > 0)), converged=False)
        x = np.clip(frame.x, *self._design.input_range)
        whole = np.round(x) + 0.0  # the sum turns −0 into 0
        exact = self._design.output_shift == 0 and np.array_equal(self._design.sample(whole), words)
        return replace(frame, x=whole if exact else x)

    def _sparsest(self, y: Array, kept: Array) -> Frame:
        """The sparsest fit among the attempts, or the last attempt if none is sparse.

        Structured columns can be dependent in small sets, the more so if they have few nonzeros,
        so only a very sparse fit ends the search early.
        """
        fits: list[Frame] = []
        for decoder in self._decoders:
            # Spikes may stand on zero or on an offset. The guarantees are for zero.
            for free_level in (False, True) if self._identity else (True,):
                frame = self._attempt(decoder, self._system(kept.tobytes(), free_level), y, kept)
                if frame.converged and not free_level and self._is_guaranteed(frame, kept):
                    return frame
                if frame.converged and frame.sparse:
                    fits.append(frame)
                    if frame.nonzeros <= self._matrix.column_weight / 4:
                        break
            if any(fit.nonzeros <= kept.sum() / 4 for fit in fits):
                break
        return min(fits, key=lambda fit: fit.nonzeros, default=frame)

    def _is_guaranteed(self, frame: Frame, kept: Array) -> bool:
        """Whether no other signal as sparse has these words. A fit on an offset may be sparser."""
        exact = self._design.output_shift == 0 and kept.all() and frame.sparse
        return bool(exact) and frame.nonzeros <= self._guarantee

    @cached_property
    def _guarantee(self) -> int:
        return guaranteed_sparsity(self._matrix, Coherence.of(self._matrix))

    def _make_system(self, kept: bytes, free_level: bool) -> System:
        return System(self._matrix, self._basis, np.frombuffer(kept, bool), free_level=free_level)

    def _attempt(self, decoder: str, system: System, y: Array, kept: Array) -> Frame:
        count = int(kept.sum())
        target = system.condition(y)
        if np.linalg.norm(target) <= 1e-13 * np.linalg.norm(y):
            target = np.zeros_like(target)  # a constant frame leaves only rounding error
        noise = rounding_noise(self._design, count)
        if decoder != "l1":
            noise = math.hypot(noise, self._sample_noise(target))
        # M/2 columns seldom fit exactly by chance. Within noise, a chance fit takes fewer.
        few = self._sparsity or max(1, count // (3 if noise else 2))
        if decoder == "l1":
            result = self._minimise(system, target, noise)
        else:
            limit = self._sparsity if decoder == self._decoders[-1] else min(few, self._most)
            result = GREEDY[decoder](system.dictionary, target, limit, noise=noise)
        sizes = np.abs(result.x)
        nonzeros = int(np.count_nonzero(sizes > _NEGLIGIBLE * sizes.max()))
        return Frame(
            x=system.samples(result.x, y),
            converged=result.converged and count > 0,
            iterations=result.iterations,
            residual=result.residual,
            nonzeros=nonzeros,
            sparse=nonzeros <= few,
        )

    def _minimise(self, system: System, target: Array, noise: float) -> Recovery:
        # Only in the identity basis are whole-numbered samples exactly sparse, which repays HiGHS.
        result = basis_pursuit(
            system.dictionary,
            target,
            noise=_L1_NOISE_SHARE * noise,
            weights=self._basis.weights,
            solver=None if self._identity else "spgl1",
        )
        if self._sparsity is None:
            return replace(result, converged=result.converged or result.residual <= noise)
        support = largest(result.x, min(self._sparsity, int(np.count_nonzero(result.x))))
        columns = system.dictionary.take(support)
        x = np.zeros_like(result.x)
        x[support] = least_squares(columns, target)
        residual = float(np.linalg.norm(target - columns @ x[support]))
        allowed = math.hypot(noise, self._sample_noise(target))
        fits = bool(residual <= max(allowed, _NEGLIGIBLE * np.linalg.norm(target)))
        return replace(result, x=x, residual=residual, converged=fits)

    def _sample_noise(self, target: Array) -> float:
        """What rounding to whole samples adds to y: in a basis, x is sparse only up to that."""
        if self._identity:
            return 0.0
        typical = self._matrix.norm * math.sqrt(self._matrix.columns / 12)
        return min(typical, _MAX_SAMPLE_NOISE * float(np.linalg.norm(target)))
