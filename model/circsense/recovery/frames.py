"""Decoding a design's frames."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..decoders import GREEDY, NAMES, Recovery, basis_pursuit
from ..decoders.problem import largest, least_squares, most_columns
from ..design import Design
from ..errors import InputError, require_choice, require_range
from ..matrices.base import Array
from ..progress import tracked
from .bases import Wavelet, make_basis
from .system import System
from .words import require_words, rounding_noise, saturated

_MAX_SAMPLES = 1 << 28
_WHOLE = 1e-4  # a frame this near to whole numbers is the exact one
_NEGLIGIBLE = 1e-6  # as a share of the largest coefficient
# ℓ1 spends all its allowance on shrinking x. This share of the noise gave the least error on ECG.
_L1_NOISE_SHARE = 0.8
_MAX_SAMPLE_NOISE = 0.01  # as a share of ‖y‖


def recover(
    design: Design,
    words: ArrayLike,
    *,
    basis: str = "identity",
    decoder: str | None = None,
    sparsity: int | None = None,
    progress: bool = False,
) -> Recovery:
    """The samples behind a core's output: `.x` is K × N for K × M words, and N long for M words.

    `basis` is "identity", "dct" or a wavelet such as "db4". `decoder` is "l1", "omp", "sp" or
    "mp". By default it is ℓ1, weighted by scale in a wavelet basis; in the other bases OMP is tried
    first. `sparsity` limits the nonzero coefficients of a frame.

    The output shift is undone, its rounding is allowed for, saturated words are left out, and a
    constant level need not be sparse. `.converged` is true if it is for every frame, `.iterations`
    is their sum, and `.residual` is the greatest, in units of the unshifted y.

    >>> import circsense, pywt
    >>> design = circsense.Design(circsense.matrix("kasami:m=8", columns=512, scramble=True))
    >>> ecg = pywt.data.ecg().reshape(2, 512)
    >>> circsense.prdn(ecg, circsense.recover(design, design.sample(ecg), basis="db4").x) < 8
    True
    """
    if not isinstance(design, Design):
        raise InputError("recover needs a Design, such as Design.load(folder) or Design(matrix)")
    checked = require_words(design, words)
    frames, columns = np.atleast_2d(checked), design.matrix.columns
    if len(frames) * columns > _MAX_SAMPLES:
        raise InputError(
            f"{len(frames)} frames are past the limit of {_MAX_SAMPLES} recovered samples; "
            f"recover {_MAX_SAMPLES // columns} frames at a time"
        )
    solver = _FrameDecoder(design, basis, decoder, sparsity)
    lost = saturated(design, frames)
    for message in _doubts_before(design, basis, lost):
        warnings.warn(message, stacklevel=2)
    results = [
        solver.decode(frames[k], ~lost[k]) for k in tracked(range(len(frames)), "frame", progress)
    ]
    for message in _doubts_after(design, basis, results):
        warnings.warn(message, stacklevel=2)
    return Recovery(
        x=np.reshape([result.x for result in results], (*checked.shape[:-1], columns)),
        converged=all(result.converged for result in results),
        iterations=sum(result.iterations for result in results),
        residual=max(result.residual for result in results),
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class _Frame(Recovery):
    nonzeros: int
    sparse: bool  # it has so few coefficients that it hardly fits the words by chance


class _FrameDecoder:
    def __init__(self, design: Design, basis: str, decoder: str | None, sparsity: int | None):
        matrix = design.matrix
        self._design = design
        self._basis = make_basis(basis, matrix.columns)
        self._identity = basis == "identity"
        self._most = most_columns(*matrix.shape)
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

    def _make_system(self, kept: bytes, free_level: bool) -> System:
        rows = np.frombuffer(kept, bool)
        return System(self._design.matrix, self._basis, rows, free_level=free_level)

    def decode(self, words: Array, kept: Array) -> _Frame:
        """The sparse fit of the first decoder that finds one, or else the last attempt."""
        y = words * 2.0**self._design.output_shift
        # In a sparse matrix few columns can be dependent, so there a sparse fit may have a rival.
        unrivalled = round(self._design.matrix.norm**2) // 2
        for decoder in self._decoders:
            fits = []
            # Spikes may stand on zero or on an offset. The guarantees are for zero.
            for free_level in (False, True) if self._identity else (True,):
                frame = self._attempt(decoder, self._system(kept.tobytes(), free_level), y, kept)
                if frame.converged and frame.sparse:
                    fits.append(frame)
                    if frame.nonzeros <= unrivalled:
                        break
            if fits:
                return min(fits, key=lambda fit: fit.nonzeros)
        return frame

    def _attempt(self, decoder: str, system: System, y: Array, kept: Array) -> _Frame:
        count = int(kept.sum())
        target = system.condition(y)
        if np.linalg.norm(target) <= 1e-13 * np.linalg.norm(y):
            target = np.zeros_like(target)  # a constant frame leaves only rounding error
        noise = rounding_noise(self._design, count)
        if decoder != "l1" and not self._identity:
            noise = math.hypot(noise, self._sample_noise(target))
        # M/2 columns seldom fit exactly by chance. Within noise, a chance fit takes fewer.
        few = max(1, count // (3 if noise else 2))
        if decoder == "l1":
            result = self._minimise(system, target, noise)
        else:
            trial = min(few, self._most) if decoder != self._decoders[-1] else None
            result = GREEDY[decoder](
                system.dictionary, target, self._sparsity or trial, noise=noise
            )
        sizes = np.abs(result.x)
        nonzeros = int(np.count_nonzero(sizes > _NEGLIGIBLE * sizes.max()))
        return _Frame(
            x=self._tidy(system.samples(result.x, y)),
            converged=result.converged and count > 0,
            iterations=result.iterations,
            residual=result.residual,
            nonzeros=nonzeros,
            sparse=nonzeros <= (self._sparsity or few),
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
        allowed = math.hypot(noise, 0 if self._identity else self._sample_noise(target))
        fits = bool(residual <= max(allowed, _NEGLIGIBLE * np.linalg.norm(target)))
        return replace(result, x=x, residual=residual, converged=fits)

    def _sample_noise(self, target: Array) -> float:
        """What rounding to whole samples adds to y: a sparse signal is sparse only up to that."""
        matrix = self._design.matrix
        typical = matrix.norm * math.sqrt(matrix.columns / 12)
        return min(typical, _MAX_SAMPLE_NOISE * float(np.linalg.norm(target)))

    def _tidy(self, x: Array) -> Array:
        whole = np.round(x) + 0.0  # the sum turns −0 into 0
        return np.clip(whole if np.abs(x - whole).max() < _WHOLE else x, *self._design.input_range)


def _doubts_before(design: Design, basis: str, lost: Array) -> Iterator[str]:
    matrix = design.matrix
    if basis != "identity" and not matrix.scramble:
        yield (
            f"the design is not scrambled, so recovery in the {basis} basis may be far off; "
            "generate it with --scramble"
        )
    elif not design.input_signed and not np.any(matrix @ np.ones(matrix.columns)):
        yield (
            "the rows of this matrix sum to zero, so the input's offset is not measured and is "
            "taken as 0; generate the design with --scramble"
        )
    if lost.any():
        yield (
            f"{lost.sum()} of {lost.size} words saturated, in {lost.any(axis=1).sum()} of "
            f"{len(lost)} frames, and were left out; raise --output-shift or --output-bits"
        )


def _doubts_after(design: Design, basis: str, frames: list[_Frame]) -> Iterator[str]:
    if failed := [k for k, frame in enumerate(frames) if not frame.converged]:
        yield (
            f"the decoder did not converge on {len(failed)} of {len(frames)} frames (the first is "
            f"frame {failed[0]}): they fit the words only roughly; try another --sparsity, "
            "--decoder or --basis"
        )
    dense = sum(frame.converged and not frame.sparse for frame in frames)
    if dense and basis == "identity" and design.matrix.rows < design.matrix.columns:
        yield (
            f"{dense} of {len(frames)} frames are not sparse enough to be told from other signals "
            "with the same words; try --basis db4 or --basis dct, or a matrix with more rows"
        )
