"""The linear algebra of priors that are made of overlapping patches."""

import numpy as np

from ...common.arrays import Array

_BLOCK = 16


def factored(covariance: Array, variance: float) -> Array:
    """Add `variance` to the diagonal, and a little more for safety. Return the Cholesky factor."""
    from scipy.linalg import lapack

    covariance[np.diag_indices(len(covariance))] += variance + 1e-14 * np.trace(covariance)
    return lapack.dpotrf(covariance, lower=True, overwrite_a=True)[0]


def overlapped(blocks: Array, weights: Array) -> Array:
    """Build a banded matrix from overlapping blocks, and return its lower band as LAPACK stores it.

    The matrix is the sum over k and n of weights[k, n]·blocks[k], placed on the diagonal at sample
    n.
    """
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
    # Reading the same memory with rows that are one shorter moves row i of a block i places to the
    # right. That turns the band into dense strips of Lᵀ.
    strips = columns.reshape(count, -1)[:, :-block].reshape(count, block, block + reach)
    solved = np.zeros((right.shape[1], count * block + reach), order="F")
    solved[:, :length] = right.T
    for start, strip in zip(range(0, length, block), strips, strict=True):
        here, below = solved[:, start : start + block], solved[:, start + block :][:, :reach]
        dtrsm(1.0, strip[:, :block], here, side=1, overwrite_b=True)
        dgemm(-1.0, here, strip[:, block:], 1.0, below, overwrite_c=True)
    return solved[:, :length].T
