"""Text in which time runs along the line: one long row, or a row for each channel."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..source import BLOCK, Block, Source
from .cells import Numbers, split
from .encoding import TextReader
from .layout import Layout, Line, is_blank, is_comment


def read_row(
    source: Source, layout: Layout, numbers: Numbers, text: str, stream: TextReader
) -> Iterator[Block]:
    """Read a signal that is one long line, a piece at a time. `text` is the line's first piece."""
    source.columns([[]], hint="; its one row is read as one column")
    delimiter, count = layout.delimiter, 0
    while text:
        piece = "" if text[-1] == "\n" else stream.readline(BLOCK)
        if piece.strip(f"{delimiter} \n"):
            done, _, rest = text.rpartition(delimiter)
            cells, text = split(done, delimiter), rest + piece
        else:
            cells, text = _cells(text, delimiter), ""
        block = numbers.read(cells, partial(_place, [layout.start], count))
        whole = not (count or text) and (source.count is None or len(cells) == source.frame)
        yield block._replace(plain_width=len(cells) if whole else 0)
        count += len(cells)
    for text in iter(partial(stream.readline, BLOCK), ""):
        if not (is_blank(text) or is_comment(text)):
            raise source.error(f"it has {count} columns; choose with --channel, counted from 0")


def read_channel_rows(source: Source, layout: Layout, numbers: Numbers, lines: list[Line]) -> Block:
    """Read the chosen channels of a table that has one line for each channel."""
    chosen = [lines[index] for index in source.columns([[]] * len(lines), "row")]
    rows = [
        numbers.read(_cells(text, layout.delimiter), partial(_place, [number], 0)).values
        for number, text in chosen
    ]
    if len(set(map(len, rows))) > 1:
        raise source.error("the chosen rows differ in length; cut them to the same")
    return Block(
        np.column_stack(rows).ravel(), partial(_place, [number for number, _ in chosen], 0)
    )


def _cells(text: str, delimiter: str) -> list[str]:
    return split(text.rstrip().removesuffix(delimiter), delimiter)


def _place(lines: list[int], start: int, at: int) -> str:
    return f"line {lines[at % len(lines)]}, value {start + at // len(lines) + 1}"
