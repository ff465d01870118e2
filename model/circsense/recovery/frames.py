"""Decoding all of a design's frames, and warning of what makes the result doubtful."""

import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Array
from ..common.errors import InputError
from ..common.progress import tracked
from ..decoders import Recovery
from ..design import Design
from .strategy import Frame, FrameDecoder
from .words import require_words, saturated

_MAX_SAMPLES = 1 << 28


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

    The output shift is undone, its rounding is allowed for, saturated words are distrusted, and a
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
    solver = FrameDecoder(design, basis, decoder, sparsity)
    lost = saturated(design, frames)
    for message in _doubts_before(design, basis, sparsity, lost):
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


def _doubts_before(design: Design, basis: str, sparsity: int | None, lost: Array) -> Iterator[str]:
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
    if sparsity is not None and matrix.rows < matrix.columns and 2 * sparsity > matrix.rows:
        yield (
            f"with --sparsity {sparsity} many signals fit {matrix.rows} words, so the result may "
            f"be far off; use {max(1, matrix.rows // 2)} or less"
        )
    if lost.any():
        yield (
            f"{lost.sum()} of {lost.size} words saturated, in {lost.any(axis=1).sum()} of "
            f"{len(lost)} frames, and were not taken as exact; "
            "raise --output-shift or --output-bits"
        )


def _doubts_after(design: Design, basis: str, frames: list[Frame]) -> Iterator[str]:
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
