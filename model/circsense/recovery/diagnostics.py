"""The warnings of `recover`: about the design at the start, and about the frames at the end."""

import math
from array import array
from collections.abc import Iterator

import numpy as np

from ..common.arrays import Array
from ..common.wording import counted, listed
from ..design import Design
from ..matrices import Matrix
from ..matrices.table import TableMatrix
from .bases import GENERAL, Cosine
from .decoder import Frame
from .options import Options

POOR_PRDN = 25.0
_SLOW_COSINES = 32
_LEAST_GAIN = 0.15  # over the median gain; a random matrix has 0.3, and a Toeplitz one under 0.1


def design_warnings(design: Design, options: Options) -> Iterator[str]:
    """Yield what is wrong with this design for these options, whatever its words are."""
    matrix, basis, sparsity = design.matrix, options.basis, options.sparsity
    hidden_offset = not design.input_signed and not design.adaptive
    if basis != "identity" and not matrix.scramble and _needs_scrambling(matrix):
        yield (
            f"the design is not scrambled, so recovery in the {basis} basis may be far off, "
            "whatever its estimated error; generate it with --scramble"
        )
    elif hidden_offset and not np.any(matrix @ np.ones(matrix.columns)):
        yield (
            "the rows of this matrix sum to zero, so the input's offset is not measured and is "
            "taken as 0; generate the design with --scramble"
        )
    if sparsity is not None and matrix.rows < matrix.columns and 2 * sparsity > matrix.rows:
        fix = f"{matrix.rows // 2} or less" if matrix.rows > 1 else "a matrix with more rows"
        yield (
            f"with --sparsity {sparsity} many signals fit {counted(matrix.rows, 'word')}, so the "
            f"result may be far off; use {fix}"
        )


def _needs_scrambling(matrix: Matrix) -> bool:
    """Tell whether an unscrambled matrix would hide some smooth signal.

    Every built-in family would. A matrix file is tested on the slowest cosines.
    """
    if not isinstance(matrix, TableMatrix):
        return True
    count = max(1, min(matrix.rows // 2, matrix.columns - 1, _SLOW_COSINES))
    slow = Cosine(matrix.columns).synthesize(np.eye(matrix.columns, count, -1))
    gains = np.linalg.svd(matrix @ slow, compute_uv=False)
    return bool(gains[-1] < _LEAST_GAIN * np.median(gains))


class FrameStatistics:
    """The error estimate of every frame so far, and counts of what went wrong.

    `verified` means that the rows are certainly this design's and start at a frame's first word, as
    the rows of packets do. The warnings then do not suggest otherwise.
    """

    def __init__(self, design: Design, options: Options, *, verified: bool = False) -> None:
        self._design, self._options, self.verified = design, options, verified
        self._estimates = array("d")
        self.iterations, self.residual = 0, 0.0
        self._lost, self._estimate_sum = 0, 0.0
        self._saturated_words = self._saturated_frames = self._blank = 0
        self._failed, self._first_failed = 0, 0

    def add(self, frame: Frame) -> None:
        if not frame.converged and not self._failed:
            self._first_failed = len(self._estimates)
        self._estimates.append(frame.estimated_prdn)
        if math.isnan(frame.estimated_prdn):
            self._lost += 1
        else:
            self._estimate_sum += frame.estimated_prdn
        self.iterations += frame.iterations
        self.residual = max(self.residual, frame.residual)
        self._saturated_words += frame.saturated
        self._saturated_frames += frame.saturated > 0
        self._blank += frame.blank
        self._failed += not frame.converged

    @property
    def estimated_prdn(self) -> Array:
        return np.array(self._estimates)

    @property
    def converged(self) -> bool:
        return not self._failed

    def so_far(self) -> str:
        """Describe the frames up to now in one line, for the display of a live capture."""
        rows, lost, channels = len(self._estimates), self._lost, self._design.channels
        if rows <= lost:
            return "waiting for the first frame"
        of_channels = f" of their {rows} rows" if channels > 1 else ""
        return (
            f"{counted(rows // channels, 'frame')}, {lost}{of_channels} lost, "
            f"mean estimated error {self._estimate_sum / (rows - lost):.1f}%"
        )

    def warnings(self) -> Iterator[str]:
        """Yield what went wrong in all the frames so far, with the likely fix."""
        estimates = self.estimated_prdn
        decoded = int(np.isfinite(estimates).sum())
        frames = counted(decoded, "frame")
        if self._saturated_words:
            words = decoded * self._design.matrix.rows
            yield (
                f"{self._saturated_words} of {counted(words, 'word')} saturated, in "
                f"{self._saturated_frames} of {frames}, and could not be taken as exact; "
                "raise --output-shift or --output-bits, or use --adaptive"
            )
        if self._failed:
            yield (
                f"the decoder did not converge on {self._failed} of {frames} (the first is "
                f"{self._place(self._first_failed)}): the words are fitted only roughly; try "
                "another --sparsity, --decoder or --basis"
            )
        if self._blank:
            yield (
                f"every word is zero in {self._blank} of {frames}: the input was silent, or the "
                f"shift of {self._design.output_shift} left nothing of it and the error is 100%; "
                "generate the design with --adaptive"
            )
        poor = np.flatnonzero(estimates > POOR_PRDN)
        if len(poor) > self._blank:
            worst = int(np.nanargmax(estimates))
            yield (
                f"the estimated error is above {POOR_PRDN:.0f}% in {len(poor)} of {frames} (the "
                f"worst is {self._place(worst)}, at {math.ceil(estimates[worst])}%). "
                f"Likely causes: {'; '.join(self._causes())}"
            )

    def _place(self, row: int) -> str:
        frame, channel = divmod(row, self._design.channels)
        return (
            f"frame {frame}"
            if self._design.channels == 1
            else f"frame {frame} of channel {channel}"
        )

    def _causes(self) -> Iterator[str]:
        """Yield the likely causes of a large estimated error."""
        basis = self._options.basis
        if basis == "identity":
            yield "the signal is not sparse enough (try --basis smooth, tones or bands, or --noise)"
        elif self._options.prior is not None:
            yield "the signal is neither smooth nor like the one that the prior was learned from"
        elif basis == "smooth":
            yield "the signal is not smooth (try --basis tones, bands or identity)"
        elif basis == "bands":
            yield "the signal fills too much of the spectrum"
            if self._options.frames_together > 1:
                yield "its carriers hop (try --pool 1)"
            if self._design.channels > 1 and not self._options.iq:
                yield "channels 0 and 1 are I and Q (add --iq)"
        else:
            others = ["bands"] if self._options.iq else [name for name in GENERAL if name != basis]
            yield f"the {basis} basis does not suit the signal (try --basis {listed(others)})"
        if basis != "identity":
            yield "those frames hold little but noise"
        if not self.verified:
            yield "the capture does not start at a frame's first word, or is of another design"
        if self._design.rounded:
            yield "the fixed shift leaves too few bits (generate with --adaptive)"
        yield "the matrix has too few rows"
