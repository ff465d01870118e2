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


def regrouped(parts: Iterable[Array], size: int) -> Iterator[Array]:
    """Cut a stream of arrays into pieces of `size` rows. The last piece may be shorter."""
    held: list[Array] = []
    count = 0
    for part in parts:
        held.append(part)
        count += len(part)
        if count >= size:
            *full, rest = np.split(np.concatenate(held), range(size, count + 1, size))
            yield from full
            held, count = [rest], len(rest)
    if count:
        yield np.concatenate(held)
