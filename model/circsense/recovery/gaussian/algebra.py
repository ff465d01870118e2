"""The linear algebra of priors that are made of overlapping patches."""

import numpy as np

from ...common.arrays import Array

_BLOCK = 16


def factored(covariance: Array, variance: float) -> Array:
    """The Cholesky factor once `variance` is on the diagonal, and a trace more for safety."""
    from scipy.linalg import lapack

    covariance[np.diag_indices(len(covariance))] += variance + 1e-14 * np.trace(covariance)
    return lapack.dpotrf(covariance, lower=True, overwrite_a=True)[0]


def overlapped(blocks: Array, weights: Array) -> Array:
    """The lower band of Σ weights[k, n]·blocks[k], each placed on the diagonal at sample n."""
    length, places = blocks.shape[1], weights.shape[1]
    band = np.zeros((length, places + length - 1))
    for i in range(length):
        band[: length - i, i : i + places] += blocks[:, i:, i].T @ weights
    return band


def cosines(length: int) -> Array:
    """The rows of the orthonormal DCT-II, without the constant one."""
    phases = np.outer(np.arange(1, length), np.arange(length) + 0.5) * np.pi / length
    return np.cos(phases) * (2 / length) ** 0.5


def substituted(root: Array, right: Array) -> Array:
    """L⁻¹ times `right`, where `root` is the lower band of L.

    LAPACK takes one column at a time. Taking a block of rows at a time is twice as fast.
    """
    from scipy.linalg.blas import dgemm, dtrsm

    width, length = root.shape
    block, reach = max(_BLOCK, width - 1), width - 1
    count = -(-length // block)
    columns = np.zeros((count * block, block + width))
    columns[:length, :width], columns[length:, 0] = root.T, 1
    # Read with rows one shorter, each column of the band moves to its place: strips of Lᵀ.
    strips = columns.reshape(count, -1)[:, :-block].reshape(count, block, block + reach)
    solved = np.zeros((right.shape[1], count * block + reach), order="F")
    solved[:, :length] = right.T
    for start, strip in zip(range(0, length, block), strips, strict=True):
        here, below = solved[:, start : start + block], solved[:, start + block :][:, :reach]
        dtrsm(1.0, strip[:, :block], here, side=1, overwrite_b=True)
        dgemm(-1.0, here, strip[:, block:], 1.0, below, overwrite_c=True)
    return solved[:, :length].T
