"""`recover`: decoding an array of words into an array of samples."""

from contextlib import closing

import numpy as np
from numpy.typing import ArrayLike

from ..common.errors import InputError, Location
from ..common.progress import counting
from ..design import Design
from ..solvers import Recovery
from .diagnostics import FrameStatistics
from .gaussian.prior import Prior
from .options import Options
from .stream import decoded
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
    pool: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Recovery:
    """Recover the samples behind rows of words. `.x` is K × N for K rows, and N long for one row.

    The rows are as `Design.sample` makes them, and with several channels in the order of the
    stream. A masked row is a lost frame, and comes back as NaN.

    Args:
        basis: "identity" (the default), "smooth", "tones", "bands", "dct", or a wavelet's name.
        decoder: "l1", "omp", "sp" or "mp", for "identity", "dct" and the wavelets.
        sparsity: the most nonzero coefficients, or tones, in a frame.
        prior: a prior from `learn`, or its file. It takes the place of a basis.
        noise: the input's noise, in LSB rms.
        iq: with "tones" or "bands", take channels 0 and 1 as one complex signal.
        pool: with "bands", the most consecutive frames that share a spectrum. The default is 8.
        jobs: the most processes for long work. The default is one for each core.

    `.estimated_prdn` has each frame's error in percent, estimated from the words alone.
    `.converged` is true if every frame converged, and `.iterations` is the sum over the frames.
    `.residual` is the greatest of any frame, in units of the unshifted y.

    >>> import circsense, pywt
    >>> phi = circsense.matrix("cyclic-devore:p=13,r=2", columns=512, scramble=True)
    >>> design = circsense.Design(phi, output_bits=8, adaptive=True)
    >>> ecg = pywt.data.ecg().reshape(2, 512)
    >>> circsense.prdn(ecg, circsense.recover(design, design.sample(ecg), basis="smooth").x) < 8
    True
    """
    if not isinstance(design, Design):
        raise InputError("recover needs a Design, such as Design.load(folder) or Design(matrix)")
    options = Options.of(
        basis, prior, decoder=decoder, sparsity=sparsity, noise=noise, iq=iq, pool=pool
    )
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
    # If the last frame lacks some channels, they are decoded as lost and then left out.
    absent = np.ma.masked_all((-len(rows) % design.channels, design.row_length), rows.dtype)
    complete = np.ma.concatenate([rows, absent])
    statistics = FrameStatistics(design, options)
    x = np.empty((len(complete) // design.channels, design.channels, columns))
    with (
        counting(len(x), "frame", progress) as advance,
        closing(decoded(design, options, [complete], statistics, jobs=jobs)) as stream,
    ):
        for k, frames in enumerate(stream):
            x[k] = [frame.x for frame in frames]
            advance(1)
    return Recovery(
        x=x.reshape(-1, columns)[: len(rows)].reshape(*checked.shape[:-1], columns),
        converged=statistics.converged,
        iterations=statistics.iterations,
        residual=statistics.residual,
        estimated_prdn=statistics.estimated_prdn[: len(rows)],
    )
