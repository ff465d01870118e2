"""Cutting a stream of arrays into pieces of one size."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..common.arrays import Array


def regrouped(parts: Iterable[Array], size: int) -> Iterator[Array]:
    """The same items, `size` at a time along the first axis; the last piece may be shorter."""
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
