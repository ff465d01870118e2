"""Phrases that messages share."""

from collections.abc import Iterable


def counted(number: int, noun: str, plural: str = "") -> str:
    """Write a number with its noun, in the singular or the plural.

    >>> counted(1, "frame"), counted(2, "entry", "entries")
    ('1 frame', '2 entries')
    """
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def extra_hint(extra: str) -> str:
    """Say how to install one of the package's optional extras."""
    return f'install the `{extra}` extra: `pip install ".[{extra}]"` in the circsense checkout'


def listed(items: Iterable[object], conjunction: str = "or") -> str:
    """Join items into a list for a sentence.

    >>> listed(["ring", "walsh", "serial"])
    'ring, walsh or serial'
    """
    *rest, last = map(str, items)
    return f"{', '.join(rest)} {conjunction} {last}" if rest else last
