"""How far a recovered signal is from the true one."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..common.errors import InputError


def prdn(signal: ArrayLike, recovered: ArrayLike) -> float:
    """100·‖x − x̂‖ / ‖x − mean x‖, in percent; for one frame per row, the mean over the frames.

    A constant frame has no PRDN and is left out. If all are constant the answer is 0 for a perfect
    recovery, and infinity otherwise.

    >>> prdn([1, -1, 1, -1], [1, -1, 1, 0])
    50.0
    """
    try:
        x, estimate = np.asarray(signal) * 1.0, np.asarray(recovered) * 1.0
    except (TypeError, ValueError):
        raise InputError("prdn compares two arrays of numbers, with rows of one length") from None
    if x.shape != estimate.shape or x.ndim not in (1, 2) or not x.size:
        raise InputError(
            f"the signal has shape {x.shape} and the recovered one {estimate.shape}; "
            "give both as one frame, or as one frame per row"
        )
    if not (np.isfinite(x).all() and np.isfinite(estimate).all()):
        raise InputError("a signal holds NaN or infinity; give finite values")
    x, estimate = np.atleast_2d(x, estimate)
    varying = (x != x[:, :1]).any(axis=1)
    if not varying.any():
        return 0.0 if np.allclose(x, estimate, rtol=1e-9) else math.inf
    errors = np.linalg.norm(x - estimate, axis=1)
    spreads = np.linalg.norm(x - x.mean(axis=1, keepdims=True), axis=1)
    return float(100 * np.mean(errors[varying] / spreads[varying]))
