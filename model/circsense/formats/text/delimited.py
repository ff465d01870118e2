"""CSV, TSV and plain text: one column of a table, a table of frames, or one long row."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import TextIO

from ..source import BLOCK, Block, Source
from .cells import Numbers, split
from .encoding import open_text
from .layout import Layout, Line, delimiter_of, find_layout, is_blank, is_comment

_HEAD_ROWS = 200  # of numbers: more than the settings above an oscilloscope's samples
_HEAD_LINES = 10_000
_CELL_LINES = 20
_CELL_SIZE = 32  # characters, at most, of a number and its delimiter
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"(?![,;\t|])([^"]|"")*\n\Z')
_SUMMARY = re.compile(r"(?i)\W*(grand |sub)?(totals?|sum|mean|average|min|max|count)\b")


def read_text(source: Source) -> Iterator[Block]:
    with open_text(source) as stream:
        head, cut = _head(source, stream)
        layout = find_layout(source, [line for line in head if not is_blank(line[0][1])])
        if layout is None:
            return
        lines = [text for (number, text), _ in head if number >= layout.start]
        numbers = Numbers(source, layout.mark)
        if layout.names:
            if cut:
                lines[-1] += stream.readline()
            rest = iter(partial(stream.readlines, BLOCK), [])
            batches = chain([lines], (_rejoin(batch, stream) for batch in rest))
            yield from _table(source, layout, numbers, batches)
        else:
            yield from _row(source, layout, numbers, lines[0], stream)


def _head(source: Source, stream: TextIO) -> tuple[list[tuple[Line, str | None]], bool]:
    """The first lines with their delimiters, and whether the last is cut off for its length."""
    head: list[tuple[Line, str | None]] = []
    rows = size = 0
    while text := stream.readline(BLOCK):
        cut = len(text) == BLOCK and text[-1] != "\n"
        if cut and (_wants_columns(source) or delimiter_of(text) is None):
            text, cut = text + stream.readline(), False
        for line in _rejoin([text], stream):
            head.append(((len(head) + 1, line), delimiter := delimiter_of(line)))
            if delimiter is not None:
                rows, size = rows + 1, size + len(line)
        if cut or rows >= _HEAD_ROWS or (rows > 2 and size > BLOCK) or len(head) >= _HEAD_LINES:
            return head, cut
    return head, False


def _wants_columns(source: Source) -> bool:
    """Whether a very long first line may be a row of a table, and so is needed whole."""
    wide_frames = (source.frame or 0) * _CELL_SIZE > BLOCK
    return bool(source.channels) or source.count != 1 or source.measured or wide_frames


def _rejoin(batch: list[str], stream: TextIO) -> list[str]:
    """Put each quoted cell on one line. Empty comments keep the later lines' numbers."""
    if '"' not in "".join(batch):
        return batch
    lines: list[str] = []
    rest = iter(batch)
    for text in rest:
        parts = [text]
        while text.count('"') % 2 and _OPEN_QUOTE.search(text) and len(parts) <= _CELL_LINES:
            parts.append(next(rest, "") or stream.readline())
            text = f"{text[:-1]} {parts[-1]}"
        if len(parts) == 1 or text.count('"') % 2:
            lines += filter(None, parts)
        else:
            lines += [text] + ["#"] * (len(parts) - 1)
    return lines


def _table(
    source: Source, layout: Layout, numbers: Numbers, batches: Iterator[list[str]]
) -> Iterator[Block]:
    width, delimiter = len(layout.names), layout.delimiter
    if not source.channels and len(layout.filled) == source.count:
        columns = layout.filled
    else:
        doubt = width == 2 and delimiter == "," and not any(layout.names) and not layout.mark
        hint = "; if it is one column with decimal commas, add a header" if doubt else ""
        columns = source.columns(layout.names, hint=hint)
    bare = len(columns) * (not source.channels and not any(layout.names))
    needed = max(layout.needed, max(columns) + 1)
    first, gap, warned = layout.start, 0, False
    for batch in batches:
        cells: list[str] = []
        lines: list[int] = []
        for number, text in enumerate(batch, first):
            if not (text[0].isdigit() or text[0] == "-"):
                if is_comment(text):
                    continue
                if is_blank(text):
                    gap = gap or number
                    continue
                if 0 not in columns and _SUMMARY.match(text):
                    raise source.error("it is a summary, not a sample; remove it", f"line {number}")
            if gap and not warned:
                source.warn(
                    f"skipped blank lines, first line {gap}; check that no value is missing"
                )
                warned = True
            row = split(text, delimiter)
            if len(row) < needed or (len(row) > width and any(row[width:])):
                raise source.error(
                    f"it has {len(row)} cell{'s' * (len(row) != 1)} where the table has {width}; "
                    "look for an empty cell, a thousands separator or a remark without '# '",
                    f"line {number}",
                )
            cells += [row[index] for index in columns]
            lines.append(number)
        first += len(batch)
        yield numbers.read(cells, partial(_table_place, lines, len(columns)))._replace(bare=bare)


def _table_place(lines: list[int], taken: int, at: int) -> str:
    return f"line {lines[at // taken]}" + (f", value {at % taken + 1}" if taken > 1 else "")


def _row(
    source: Source, layout: Layout, numbers: Numbers, text: str, stream: TextIO
) -> Iterator[Block]:
    """The values of the line that starts with `text`, a piece at a time."""
    source.columns([[]], hint="; its one row is read as one column")
    delimiter, count = layout.delimiter, 0
    while text:
        piece = "" if text[-1] == "\n" else stream.readline(BLOCK)
        if piece.strip(f"{delimiter} \n"):
            done, _, rest = text.rpartition(delimiter)
            cells, text = split(done, delimiter), rest + piece
        else:
            cells, text = split(text.rstrip().removesuffix(delimiter), delimiter), ""
        yield numbers.read(cells, partial(_row_place, layout.start, count))
        count += len(cells)
    for text in iter(partial(stream.readline, BLOCK), ""):
        if not (is_blank(text) or is_comment(text)):
            raise source.error(f"it has {count} columns; choose one with --channel, counted from 0")


def _row_place(line: int, start: int, at: int) -> str:
    return f"line {line}, value {start + at + 1}"
