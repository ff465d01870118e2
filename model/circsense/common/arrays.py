"""The array types, and cutting work on large arrays into pieces."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .limits import CHUNK

Array = NDArray[Any]
Words = NDArray[np.int64]


def chunks(count: int, cost: int) -> Iterator[slice]:
    """Split range(count) into runs that hold about CHUNK entries at `cost` entries an item."""
    step = max(1, CHUNK // max(1, cost))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))
