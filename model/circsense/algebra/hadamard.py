"""The Walsh-Hadamard matrix in natural order, and its fast transform."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

_RADIX = 32
_STACK_HEIGHT = 128


def hadamard_entries(rows: ArrayLike, columns: ArrayLike) -> NDArray[np.int8]:
    """Return (−1)^popcount(row & column) for every row (first axis) and column (second axis)."""
    parity = np.bitwise_count(np.bitwise_and.outer(rows, columns)) & 1
    return 1 - 2 * parity.astype(np.int8)


@cache
def _butterfly(size: int) -> NDArray[np.float64]:
    return hadamard_entries(np.arange(size), np.arange(size)).astype(np.float64)


def fwht(x: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the unnormalised transform along the last axis, whose length is a power of two.

    Each pass is a radix-32 butterfly done by BLAS. Only sums and differences are formed, so the
    result is exact for integers whose absolute values sum to less than 2^53.
    """
    size = x.shape[-1]
    done = min(size, _RADIX)
    # The first pass is a stack of small products, which BLAS does in this thread. It would share
    # one tall product among threads, and on a busy machine they wait far longer than the work
    # takes.
    height = math.gcd(x.size // done, _STACK_HEIGHT)
    result = x.reshape(-1, height, done) @ _butterfly(done)
    while done < size:
        radix = min(size // done, _RADIX)
        result = _butterfly(radix) @ result.reshape(-1, radix, done)
        done *= radix
    return result.reshape(x.shape)
