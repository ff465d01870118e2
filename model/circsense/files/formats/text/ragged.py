"""Rows with more cells than their table: extra readings at the end, or a number that was split."""

import re

from .cells import NUMBER
from .layout import Layout

_LEADING_GROUP = re.compile(r"[-+−]?\d{1,3}")
_NEXT_GROUP = re.compile(r"\d{3}(\.\d*)?")


def keeps_its_columns(layout: Layout, row: list[str], last: int) -> bool:
    """Whether the cells of a long row are surely in their places, up to column `last`."""
    extra = len(row) - len(layout.names)
    if len(layout.names) < 2 or any(map(_is_label, row[: last + 1])):
        return False  # a label may hold the delimiter
    if layout.delimiter not in (",", " "):
        return True
    pairs = range(len(row) - 1)
    groups = [
        i for i in pairs if _LEADING_GROUP.fullmatch(row[i]) and _NEXT_GROUP.fullmatch(row[i + 1])
    ]
    usual = len(row) == layout.longer
    if groups and groups[0] <= last and (len(groups) >= extra or not usual):
        return False
    decimal_comma = any(
        row[i].lstrip("-+").isdigit() and row[i + 1].isdigit() for i in pairs[: last + 1]
    )
    return not (decimal_comma and extra == 1 and layout.delimiter == "," and not usual)


def _is_label(cell: str) -> bool:
    return not NUMBER.fullmatch(cell) and not cell[:1].isdigit()
