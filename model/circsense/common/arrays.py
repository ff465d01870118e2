"""The array types, and cutting work on large arrays into pieces."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .limits import CHUNK

Array = NDArray[Any]
Words = NDArray[np.int64]


def chunks(count: int, cost: int) -> Iterator[slice]:
    """Split range(count) into slices that are small enough to work on at once.

    `cost` is the number of array entries that one item needs. A slice needs about CHUNK of them.
    """
    step = max(1, CHUNK // max(1, cost))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def regrouped(parts: Iterable[Array], size: int, unit: int) -> Iterator[Array]:
    """Cut a stream of arrays into pieces of at most `size` rows, which is a multiple of `unit`.

    A piece is yielded as soon as `unit` rows are there, and its length is a multiple of that. Only
    what is left at the very end may be shorter.
    """
    held: list[Array] = []
    count = 0
    for part in parts:
        held.append(part)
        count += len(part)
        if whole := count // unit * unit:
            joined = np.concatenate(held)
            yield from (joined[start : min(start + size, whole)] for start in range(0, whole, size))
            held, count = [joined[whole:]], count - whole
    if count:
        yield np.concatenate(held)
