"""A progress bar. It appears only on a terminal, and only once the work has taken two seconds."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


@contextmanager
def counting(total: int | None, unit: str, show: bool = True) -> Iterator[Callable[[int], object]]:
    """Show a bar during the block. The block gets a function that advances it by n units."""
    if not (show and sys.stderr and sys.stderr.isatty()):
        yield lambda _: None
        return

    from tqdm import tqdm

    with tqdm(total=total, unit=f" {unit}", delay=2, leave=False, mininterval=0.2) as bar:
        yield bar.update


def tracked(items: Sequence[T], unit: str, show: bool = True) -> Iterator[T]:
    """Yield the items, and advance a bar after each."""
    with counting(len(items), unit, show) as advance:
        for item in items:
            yield item
            advance(1)
