"""The cells of a text file: splitting a line into them, and reading them as numbers."""

import csv
import re
from collections.abc import Callable, Iterable

import numpy as np

from ..source import Block, Source

NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+−]?\d+)?")
# What programs write in place of a value. It is never a title or a comment.
SHEET_ERROR = r"#([^\s,;]+[!?]|\w/\w|N[ABV]\b)"
MISSING = re.compile(
    r"(?i:[-+]?(nan|inf|infinity|∞)|<?n/?a>?|null|none|nil|missing|err(or)?|over(flow|load))"
    rf"|[-–—?.*]{{1,3}}|{SHEET_ERROR}"
)

# Those of them that mean that nothing was measured, and an empty cell.
_GAP = re.compile(r"(?i)|nan|[<#]?n/?a>?|null|none|nil|missing|[-–—?.]{1,3}")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")  # 1,024 or 1.024: a fraction, or thousands
# Thousands that are set off by an apostrophe or a narrow space, as in 1'024.
_SPACED = re.compile(r"[-+−]?[1-9]\d{0,2}(['’\u00a0\u202f\u2009]\d{3})+([.,]\d*)?")


def split(line: str, delimiter: str) -> list[str]:
    """Split a line into cells. The delimiter " " means any run of blanks, and "" means one cell."""
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter or "\0", skipinitialspace=True))
        except csv.Error:
            cells = [line]
    elif delimiter == " ":
        return [cell for cell in line.split(" ") if cell]
    else:
        cells = line.split(delimiter) if delimiter else [line]
    return [cell.strip() for cell in cells]


def decimal_mark(cells: Iterable[str]) -> str:
    """Find the decimal mark, from the first number in which it cannot separate thousands.

    So 1,5 gives ",", while 1,024 is passed over. The result is "" if no number tells.
    """
    for cell in cells:
        if ("," in cell or "." in cell) and NUMBER.fullmatch(cell) and not _GROUPED.fullmatch(cell):
            return "," if "," in cell else "."
    return ""


class Numbers:
    """Turns the cells of one file into numbers, and checks that all use the same decimal mark.

    `likely` is the mark that the table's layout suggests. It settles cells such as 1,234.
    """

    def __init__(self, source: Source, likely: str) -> None:
        self.source = source
        self.likely = likely
        self.mark = ""

    def read(self, cells: list[str], place: Callable[[int], str]) -> Block:
        text = "".join(cells)
        if not self.mark and ("," in text or "." in text):
            self.mark = decimal_mark(cells) or self._guess(cells, place)
        if text.isascii() and "_" not in text and not (self.mark == "," and "." in text):
            plain = [cell.replace(",", ".") for cell in cells] if self.mark == "," else cells
            for dtype in (np.int64, np.float64):
                try:
                    return Block(np.array(plain, dtype), place)
                except (ValueError, OverflowError):
                    continue
        return Block(np.array([self._one(cell, place(at)) for at, cell in enumerate(cells)]), place)

    def _guess(self, cells: list[str], place: Callable[[int], str]) -> str:
        """Decide the decimal mark when every number with a mark looks like 1,024."""
        at = next((at for at, cell in enumerate(cells) if _GROUPED.fullmatch(cell)), None)
        if at is None:
            return ""
        mark = cells[at][-4]
        # 987 beside 1.024 is how a spreadsheet groups thousands, not how it writes fractions.
        hundreds = any(re.fullmatch(r"[-+−]?[1-9]\d\d", cell) for cell in cells)
        if hundreds or mark != (self.likely or "."):
            raise self.source.error(
                f"in {cells[at]!r} the {mark!r} may be a decimal mark or a thousands separator; "
                "save the file without separators, or with four decimals",
                place(at),
            )
        return mark

    def _one(self, cell: str, place: str) -> int | float:
        """Read one cell. This is the slow path, for the blocks that NumPy cannot convert."""
        text = re.sub(r"[^-+−\d.,]", "", cell) if _SPACED.fullmatch(cell) else cell
        if self.source.missing == "hold" and _GAP.fullmatch(cell):
            return np.nan
        if _GAP.fullmatch(cell) and self.source.is_signal:
            what = f"{cell!r} is not a number" if cell else "the cell is empty"
            fault = f"{what}; fill it in, or give --missing hold to repeat the last good value"
        elif not cell:
            fault = "the cell is empty; fill in or remove it"
        elif not NUMBER.fullmatch(text):
            fault = f"{cell[:40]!r} is not a plain number; fix it, or start a remark with '# '"
        elif {",": ".", ".": ","}.get(self.mark, "\0") in text:
            fault = f"{cell!r} differs from the file's decimal mark {self.mark!r}; use one mark"
        else:
            text = text.replace("−", "-").replace(",", ".")
            return int(text) if re.fullmatch(r"[-+]?\d{1,18}", text) else float(text)
        raise self.source.error(fault, place)
