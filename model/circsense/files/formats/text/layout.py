"""Working out, from a text file's first lines, its delimiter, its header and where data starts."""

import re
from collections import Counter
from dataclasses import dataclass

from ..source import Source
from .cells import MISSING, NUMBER, SHEET_ERROR, decimal_mark, split

Line = tuple[int, str]  # its number, counted from 1, and its text

_DELIMITERS = "\t;|, "
_COMMENT = re.compile(rf"\s*(?!{SHEET_ERROR})(#+|%|//)")
_BLANK = re.compile(r"[\s,;|\x1a]*")
# A number, a date, a time, or a damaged one of these; but not "12-lead ECG".
_FIGURE = re.compile(r"\W*\d(?!.*\s[^\W\d]{3})")
_COMMA_NUMBER = re.compile(r"[-+−]?(\d+(,\d+)?([eE][-+]?\d+)?|\d{1,3}(,\d{3})*(\.\d+)?)")
_NO_UNIT = ("", "-", "--", "–", "—")
_LEADING_GROUP = re.compile(r"[-+−]?\d{1,3}")  # the 1 of 1,024
_NEXT_GROUP = re.compile(r"\d{3}(\.\d*)?")  # the 024
_BODY = 50  # this many of the last lines that were examined are taken as typical of the table
_HEADER_ROWS = 3


@dataclass(frozen=True)
class Layout:
    """The shape of a text table.

    Attributes:
        start: the number of the first line of data.
        names: the header cells above each column. The list is empty if the file is one long row.
        filled: the columns that hold anything.
        needed: the least number of cells in a row; only labels may be left off its end.
        mark: the decimal mark that the table suggests, or "".
        longer: if several rows have the same number of extra cells, their length; otherwise 0.
    """

    delimiter: str
    start: int
    names: list[list[str]]
    filled: list[int]
    needed: int
    mark: str
    longer: int


def is_blank(line: str) -> bool:
    return bool(_BLANK.fullmatch(line))


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def delimiter_of(line: str) -> str | None:
    """Find the delimiter that splits a line into numbers, or None if the line holds no number.

    One that makes every cell a number is preferred to one that makes only some cells numbers.
    """
    if is_comment(line):
        return None
    some = None
    for delimiter in (*(d for d in _DELIMITERS if d in line), ""):
        cells = split(line[:2000], delimiter)[:64]
        numbers = [bool(NUMBER.fullmatch(cell)) for cell in cells if cell]
        if any(numbers) and (len(cells) > 1 or not delimiter):
            if all(numbers):
                return delimiter
            some = some or delimiter
    return some


def find_layout(
    source: Source, head: list[tuple[Line, str | None]], growing: bool
) -> Layout | None:
    """Work out a table's layout, or return None if it holds no number.

    `head` has the file's first non-blank lines, each with its `delimiter_of`. `growing` says that
    more rows may follow even if there is only one here.
    """
    lines = [line for line, _ in head]
    typical = _typical_rows(head)
    if not typical:
        return None
    body = [line for line, _ in typical]
    delimiter = Counter(d for _, d in reversed(typical)).most_common(1)[0][0]
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1]):
        delimiter, lines = declared[1], lines[1:]
    elif delimiter in ("", ",") and any("," in text for _, text in body):
        delimiter = "" if _has_decimal_commas(source, lines, body) else delimiter

    width, numeric = _shape([split(text, delimiter) for _, text in body])
    start = _first_data_line(source, lines, delimiter, width, numeric)
    titles = [line for line in lines if line[0] < start]
    _warn_of_titles(source, titles, width, start)

    rows = [split(text, delimiter) for n, text in lines if n >= start and not is_comment(text)]
    if titles and delimiter != " " and len(split(titles[-1][1], delimiter)) in map(len, rows):
        width = max(width, len(split(titles[-1][1], delimiter)))  # most rows omit their label
    names = _names(titles, delimiter, width, numeric)
    filled = {index for row in rows for index, cell in enumerate(row[:width]) if cell}
    filled |= {index for index, own in enumerate(names) if own}
    names = names[: max(filled, default=0) + 1]
    is_one_long_row = len(rows) == 1 and len(filled) > 1 and not any(names)
    is_first_frame = growing and len(filled) == source.frame

    mark = decimal_mark(cell for row in rows[:_BODY] for cell in row[:_BODY])
    if not mark and delimiter == ";":
        mark = "," if any("," in text for _, text in body) else "."
    long_rows = Counter(len(row) for row in rows if any(row[width:]))
    return Layout(
        delimiter=delimiter,
        start=start,
        names=[] if is_one_long_row and not is_first_frame else names,
        filled=sorted(filled),
        needed=width if delimiter == " " else numeric[-1] + 1,
        mark=mark,
        longer=next((length for length, count in long_rows.most_common(1) if count > 1), 0),
    )


def _typical_rows(head: list[tuple[Line, str | None]]) -> list[tuple[Line, str]]:
    """Pick the lines that show what the table looks like: the last ones that hold numbers."""
    rows = [(line, delimiter) for line, delimiter in head if delimiter is not None][-_BODY:]
    # Lines such as "Record Length,2500" are titles, unless the table's rows start with words too.
    unlabelled = [(line, d) for line, d in rows if not _is_word(split(line[1][:400], d)[0])]
    if rows and (rows[-1] in unlabelled or 2 * len(unlabelled) > len(rows)):
        return unlabelled
    return rows


def _shape(rows: list[list[str]]) -> tuple[int, list[int]]:
    """Find the usual number of cells in a row, and the columns that mostly hold figures."""
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    numeric = [
        index
        for index, column in enumerate(columns)
        if 2 * sum(bool(_FIGURE.match(cell)) for cell in column) >= len(column)
    ]
    return width, numeric or [0]


def _warn_of_titles(source: Source, titles: list[Line], width: int, start: int) -> None:
    """Say where the data starts, unless only a plain header is above it.

    One line is a plain header, unless it could be a damaged sample: "x12" above a single column.
    """
    skipped = [text.strip() for _, text in titles if not is_comment(text)]
    unnamed = width == 1 and skipped != list(source.channels)
    if len(skipped) > 1 or (unnamed and re.search(r"\d", "".join(skipped))):
        source.warn(f"the data starts at line {start}; what is above it was read as a header")


def _is_word(cell: str) -> bool:
    return bool(cell) and not (_FIGURE.match(cell) or MISSING.fullmatch(cell))


def _has_decimal_commas(source: Source, lines: list[Line], body: list[Line]) -> bool:
    """Tell whether lines such as 1,5 are one column with decimal commas, and not two columns.

    That needs evidence: a header of one cell, or a value such as 2, -0,5 or 1,05.
    """
    cells = [text.strip() for _, text in body]
    numbered = any(re.fullmatch(r"[1-9]\d*", str(channel)) for channel in source.channels)
    if numbered or source.count != 1 or source.frame == 2:
        return False
    if not all(map(_COMMA_NUMBER.fullmatch, cells)) or (
        len(cells) == 1 and cells[0].count(",") > 1
    ):
        return False
    titles = [text for n, text in lines if n < body[0][0] and _is_word(text.strip())]
    if titles and len(split(titles[-1], ",")) > 1:
        return False
    named = bool(titles) and not is_comment(titles[-1])
    if named or any(re.search(r"^[^,]*$|^[-−]0,|,0\d", cell) for cell in cells):
        source.warn("reading it as one column, of which the commas are part of the numbers")
        return True
    if list(map(str, source.channels)) == ["0"] and len(cells) > 1:
        source.warn("its commas are read as separating columns; if they do not, add a header")
    return False


def _first_data_line(
    source: Source, lines: list[Line], delimiter: str, width: int, numeric: list[int]
) -> int:
    """Find the first line that is data.

    A line that could be a damaged sample, such as 12x, counts as data. It then causes an error
    later, where skipping it as a title would lose a sample in silence.
    """
    # The lines since the last title that could be data: each one's number, and if it holds a word.
    doubtful: list[tuple[int, bool]] = []
    named = False  # whether the last title names the chosen channel, and so is the header
    headed = False  # whether the last title has a name for every column of numbers
    for number, text in lines:
        if is_comment(text):
            doubtful = [line for line in doubtful if not line[1]]
            continue
        row = split(text, delimiter)
        cells = [row[index] for index in numeric if index < len(row)]
        fits = numeric[-1] < len(row) and not any(row[width:])
        words = any(map(_is_word, cells))
        if len(row) > 1 and not headed and row == ["", *map(str, range(len(row) - 1))]:
            doubtful = []  # the header that pandas gives to unnamed columns
        elif len(row) > 1 and headed and all(cell in _NO_UNIT for cell in row):
            headed = False  # a row of units that has only dashes
        elif fits and not words and any(NUMBER.fullmatch(c) or MISSING.fullmatch(c) for c in cells):
            doubtful.append((number, False))
            break
        elif (words and all(_is_word(c) or c in _NO_UNIT for c in cells)) or (
            not fits and _is_word(row[0])
        ):
            doubtful, named = [], any(channel in row for channel in source.channels)
            headed = len(row) == width and all(map(_is_word, cells))
        else:
            doubtful.append((number, words and not named))
    number, words = doubtful[0] if doubtful else (lines[-1][0] + 1, False)
    if words:
        raise source.error(
            "it mixes words and numbers; fix it, or start it with '# ' if it is a header or title",
            f"line {number}",
        )
    return number


def _names(titles: list[Line], delimiter: str, width: int, numeric: list[int]) -> list[list[str]]:
    """Collect each column's cells in the header rows: its name, and perhaps its unit."""
    names: list[list[str]] = [[] for _ in range(width)]
    for _, text in titles[-_HEADER_ROWS:]:
        text = _COMMENT.sub("", text, count=1) if is_comment(text) else text
        row = split(text, delimiter)
        if len(row) != width and (delimiter == " " or len(row) == 1):
            splits = re.split(r"\s{2,}|\s*[\t,;]\s*", text.strip()), split(text, " ")
            row = next((cells for cells in splits if len(cells) == width < 64), [])
        if numeric[-1] < len(row) and all(row[index] for index in numeric if index):
            for own, cell in zip(names, row, strict=False):
                own += [] if cell in _NO_UNIT else [cell.strip("'")]
    return names


def keeps_its_columns(layout: Layout, row: list[str], last: int) -> bool:
    """Tell whether the cells of an over-long row are in their places, up to column `last`.

    Extra readings at the end of a row do no harm. But a row is also too long if a number such as
    1,024 was split at its comma, and then every later cell has moved.
    """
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
