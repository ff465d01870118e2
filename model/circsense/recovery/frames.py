"""Decoding a stream of rows, and `recover`, which does so for an array."""

import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Words
from ..common.errors import InputError, Location
from ..common.progress import tracked
from ..common.workers import mapped, require_jobs
from ..design import Design
from ..solvers import Recovery
from .decoder import Decoder, Frame
from .diagnostics import FrameStatistics, design_warnings
from .gaussian.prior import Prior
from .options import Options
from .words import require_rows

_MAX_SAMPLES = 1 << 28


def recover(
    design: Design,
    words: ArrayLike,
    *,
    basis: str | None = None,
    decoder: str | None = None,
    sparsity: int | None = None,
    prior: Prior | Location | None = None,
    noise: float = 0.0,
    iq: bool = False,
    jobs: int | None = None,
    progress: bool = False,
) -> Recovery:
    """The samples behind rows of measurements: `.x` is K × N for K rows, and N long for one.

    Rows are as `Design.sample` makes them, with several channels in the order of the stream. A
    masked row is a lost frame, and comes back as NaN.

    `basis` is "identity" (the default), "smooth", "tones", "dct" or a wavelet such as "db4"; a
    `prior` from `learn`, or its file, takes its place. `noise` is the input's, in LSB rms. `iq`
    takes channels 0 and 1 as complex tones. In a sparse basis `decoder` is "l1", "omp", "sp" or
    "mp". `sparsity` limits the nonzero coefficients, or the tones. Long work is shared among `jobs`
    processes, by default one a core.

    `.estimated_prdn` has each frame's error in percent, as the words alone tell it. `.converged` is
    true if it is for every frame, `.iterations` is their sum, and `.residual` is the greatest, in
    units of the unshifted y.

    >>> import circsense, pywt
    >>> phi = circsense.matrix("cyclic-devore:p=13,r=2", columns=512, scramble=True)
    >>> design = circsense.Design(phi, output_bits=8, adaptive=True)
    >>> ecg = pywt.data.ecg().reshape(2, 512)
    >>> circsense.prdn(ecg, circsense.recover(design, design.sample(ecg), basis="smooth").x) < 8
    True
    """
    if not isinstance(design, Design):
        raise InputError("recover needs a Design, such as Design.load(folder) or Design(matrix)")
    options = Options.of(basis, prior, decoder=decoder, sparsity=sparsity, noise=noise, iq=iq)
    checked = require_rows(design, words)
    rows, columns = checked.reshape(-1, design.row_length), design.matrix.columns
    if len(rows) * columns > _MAX_SAMPLES:
        raise InputError(
            f"{len(rows)} frames are past the limit of {_MAX_SAMPLES} recovered samples; "
            f"recover {_MAX_SAMPLES // columns} frames at a time, or use `recover_file`"
        )
    if iq and len(rows) % design.channels:
        raise InputError(
            f"with iq, give the rows of all {design.channels} channels for every frame, in the "
            f"order of the stream; these are {len(rows)}"
        )
    statistics, x = FrameStatistics(design, options), np.empty((len(rows), columns))
    with closing(decoded(design, options, [rows], statistics, jobs)) as frames:
        for k, frame in zip(tracked(range(len(rows)), "frame", progress), frames, strict=True):
            x[k] = frame.x
    return Recovery(
        x=x.reshape(*checked.shape[:-1], columns),
        converged=statistics.converged,
        iterations=statistics.iterations,
        residual=statistics.residual,
        estimated_prdn=statistics.estimated_prdn,
    )


def decoded(
    design: Design,
    options: Options,
    chunks: Iterable[np.ma.MaskedArray],
    statistics: FrameStatistics,
    jobs: int | None,
) -> Generator[Frame, None, None]:
    """A frame for each row, counted in `statistics`. Warnings come first and last."""
    decoder = Decoder(design, options)
    for message in design_warnings(design, options):
        warnings.warn(message, stacklevel=3)
    with closing(mapped(decoder, _jobs(design, options, chunks), require_jobs(jobs))) as results:
        for frames in results:
            for frame in frames:
                statistics.add(frame)
                yield frame
    for message in statistics.warnings():
        warnings.warn(message, stacklevel=3)


def _jobs(
    design: Design, options: Options, chunks: Iterable[np.ma.MaskedArray]
) -> Iterator[tuple[int, list[Words | None]]]:
    """Each row with its channel; I and Q go together. A chunk starts with channel 0."""
    for chunk in chunks:
        values, lost = np.ma.getdata(chunk), np.ma.getmaskarray(chunk)
        for k in range(len(chunk)):
            channel = k % design.channels
            together = {0: [k, k + 1], 1: []}.get(channel, [k]) if options.iq else [k]
            if together:
                yield channel, [None if lost[row].any() else values[row].copy() for row in together]
