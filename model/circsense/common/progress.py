"""A progress bar for work that turns out to be long."""

import sys
from collections.abc import Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


def tracked(items: Sequence[T], unit: str, show: bool) -> Iterable[T]:
    """`items`, counted on standard error after the first two seconds; seldom, if that is a file."""
    if not show:
        return items

    from tqdm import tqdm

    return tqdm(
        items, unit=unit, delay=2, leave=False, mininterval=0.2 if sys.stderr.isatty() else 5
    )
