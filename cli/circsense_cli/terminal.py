"""Printing notices and tables."""

import sys
from collections.abc import Sequence


def notice(message: str) -> None:
    print(f"circsense: {message}", file=sys.stderr)


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """Print rows in left-aligned columns, two spaces apart."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(c.ljust(w) for c, w in zip(row, widths, strict=True)).rstrip())
