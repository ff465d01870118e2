"""A progress bar for work that turns out to be long. It is never written to a file or a pipe."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


@contextmanager
def counting(total: int | None, unit: str, show: bool = True) -> Iterator[Callable[[int], object]]:
    """A function to call with the units done since its last call. The bar comes after 2 s."""
    if not (show and sys.stderr and sys.stderr.isatty()):
        yield lambda _: None
        return

    from tqdm import tqdm

    with tqdm(total=total, unit=f" {unit}", delay=2, leave=False, mininterval=0.2) as bar:
        yield bar.update


def tracked(items: Sequence[T], unit: str, show: bool = True) -> Iterator[T]:
    """`items`, counted as they are done."""
    with counting(len(items), unit, show) as advance:
        for item in items:
            yield item
            advance(1)
