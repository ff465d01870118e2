"""CSV, TSV and plain text: one column of a table, a table of frames, or one long row."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from operator import itemgetter

from ....common.limits import MAX_CHANNELS
from ....common.wording import counted
from ..source import BLOCK, Block, Source
from .cells import Numbers, split
from .encoding import TextReader
from .layout import Layout, Line, delimiter_of, find_layout, is_blank, is_comment, keeps_its_columns
from .rows import read_channel_rows, read_row

# The layout is found from this many rows of numbers. An oscilloscope writes its settings above its
# samples, and they are fewer than this.
_HEAD_ROWS = 200
_HEAD_LINES = 10_000
_CELL_LINES = 20  # the most lines that one quoted cell may span
_CELL_SIZE = 32  # the most characters in a number and its delimiter
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"(?![,;\t|])([^"]|"")*\n\Z')
_VALID = re.compile(r"(?i)(?<![a-z])t?(valid|vld)(?![a-z])")
_SUMMARY = re.compile(r"(?i)\W*(grand |sub)?(totals?|sum|mean|average|min|max|count)\b")


def read_text(source: Source) -> Iterator[Block]:
    stream = TextReader(source)
    head, cut = _head(source, stream)
    # A live input's first row may be all that has arrived. It is then no proof of a one-row file.
    growing = source.input.live and source.measured and not cut
    layout = find_layout(source, [line for line in head if not is_blank(line[0][1])], growing)
    if layout is None:
        return
    lines = [text for (number, text), _ in head if number >= layout.start]
    numbers = Numbers(source, layout.mark)
    if not layout.names:
        yield from read_row(source, layout, numbers, lines[0], stream)
        return
    if cut:
        lines[-1] += stream.readline()
    batches = (_rejoin(batch, stream) for batch in stream.batches())
    if rows := _channel_rows(source, layout, lines, batches):
        yield read_channel_rows(source, layout, numbers, rows)
    else:
        yield from _table(source, layout, numbers, chain([lines], batches))


def _head(source: Source, stream: TextReader) -> tuple[list[tuple[Line, str | None]], bool]:
    """Read the first lines, each with its delimiter.

    A signal may be one huge line, so a very long line is read only in part. The second result
    tells whether that happened to the last line.
    """
    head: list[tuple[Line, str | None]] = []
    rows = size = 0
    while text := stream.readline(BLOCK):
        cut = len(text) == BLOCK and text[-1] != "\n"
        if cut and (_wants_columns(source) or delimiter_of(text) is None):
            text, cut = text + stream.readline(), False
        elif cut and (room := (source.frame or 0) * _CELL_SIZE - BLOCK) > 0:  # it may be a frame
            text += (rest := stream.readline(room))
            cut = len(rest) == room and text[-1] != "\n"
        for line in _rejoin([text], stream):
            head.append(((len(head) + 1, line), delimiter := delimiter_of(line)))
            if delimiter is not None:
                rows, size = rows + 1, size + len(line)
        if cut or rows >= _HEAD_ROWS or (rows > 2 and size > BLOCK) or len(head) >= _HEAD_LINES:
            return head, cut
        if source.input.live and source.measured and stream.would_wait and rows:
            break  # a frame has arrived, and must not wait for the next 200
    return head, False


def _wants_columns(source: Source) -> bool:
    """Tell whether a very long first line may be a row of a table, and so is needed whole."""
    return bool(source.channels) or source.count != 1 or source.measured


def _rejoin(batch: list[str], stream: TextReader) -> list[str]:
    """Join the lines of each quoted cell that spans several.

    An empty comment stands in for each line that was joined, so that line numbers stay right.
    """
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


def _channel_rows(
    source: Source, layout: Layout, lines: list[str], batches: Iterator[list[str]]
) -> list[Line]:
    """Return the rows of a wide table if they are its channels, and otherwise an empty list.

    Deciding this may take more lines. They are appended to `lines`, so the caller still has them.
    """
    width = len(layout.names)
    if width <= MAX_CHANNELS or any(layout.names) or source.has_frame_rows(layout.names):
        return []
    while len(lines) <= 4 * MAX_CHANNELS and (batch := next(batches, None)):
        lines += batch
    numbered = enumerate(lines, layout.start)
    rows = [(n, text) for n, text in numbered if not (is_blank(text) or is_comment(text))]
    few = len(rows) <= MAX_CHANNELS and len(lines) <= 4 * MAX_CHANNELS
    return rows if few and source.has_channel_rows(len(rows), width) else []


def _columns(source: Source, layout: Layout) -> list[int]:
    """Choose the columns to read. Empty ones do not count, nor do the row labels of a matrix."""
    names = layout.names
    if not source.channels and len(layout.filled) == source.count:
        source.warn_of_time_column(names)
        source.note_names([names[index] for index in layout.filled])
        return layout.filled
    if source.count is None and not names[0] and len(names) > 1 and all(names[1:]):
        source.warn("its first column has no name, and is left out as the rows' labels")
        return list(range(1, len(names)))
    ambiguous = len(names) == 2 and layout.delimiter == "," and not any(names) and not layout.mark
    hint = "; if it is one column with decimal commas, add a header" if ambiguous else ""
    return source.columns(names, hint=hint, usable=len(layout.filled))


def _warn_of_valid_column(source: Source, layout: Layout, columns: list[int]) -> None:
    """Warn if the table may be a stream's log that was not recognised, whose idle rows are read."""
    others = (own[0] for index, own in enumerate(layout.names) if own and index not in columns)
    if valid := next(filter(_VALID.search, others), None):
        source.warn_of_unused_valid(valid, "".join(layout.names[columns[0]][:1]))


def _table(
    source: Source, layout: Layout, numbers: Numbers, batches: Iterator[list[str]]
) -> Iterator[Block]:
    """Read the chosen columns of a table. This loop runs for every line, so it is kept flat."""
    width, delimiter = len(layout.names), layout.delimiter
    columns = _columns(source, layout)
    _warn_of_valid_column(source, layout, columns)
    whole_rows = source.count is None or source.has_frame_rows(layout.names)
    plain_width = len(columns) if whole_rows or not (source.channels or any(layout.names)) else 0
    picked = itemgetter(*columns) if columns[1:] else itemgetter(slice(columns[0], columns[0] + 1))
    needed = max(layout.needed, max(columns) + 1)
    first = layout.start  # the number of the batch's first line
    gap = 0  # the first blank line; it gets a notice only if data follows it
    warned_of_gap = warned_of_long_row = False
    for batch in batches:
        cells: list[str] = []
        lines: list[int] = []
        for number, text in enumerate(batch, first):
            if not (text[0].isdigit() or text[0] == "-"):
                if is_comment(text):
                    continue
                if is_blank(text) and not _is_missing_row(source, text, delimiter):
                    gap = gap or number
                    continue
                if 0 not in columns and _SUMMARY.match(text):
                    raise source.error("it is a summary, not a sample; remove it", f"line {number}")
            if gap and not warned_of_gap:
                source.warn(
                    f"skipped blank lines, first line {gap}; check that no value is missing"
                )
                warned_of_gap = True
            row = split(text, delimiter)
            long = len(row) > width and any(row[width:])
            if long and not whole_rows and keeps_its_columns(layout, row, max(columns)):
                if not warned_of_long_row:
                    source.warn(f"ignored cells past the table's {width}, first on line {number}")
                warned_of_long_row = True
            elif long or len(row) < needed:
                raise source.error(
                    f"it has {counted(len(row), 'cell')} where the table has {width}; "
                    "look for an empty cell, a thousands separator or a remark without '# '",
                    f"line {number}",
                )
            cells += picked(row)
            lines.append(number)
        first += len(batch)
        yield numbers.read(cells, partial(_table_place, lines, len(columns)))._replace(
            plain_width=plain_width
        )


def _is_missing_row(source: Source, text: str, delimiter: str) -> bool:
    """With --missing hold, a row of empty cells such as ",," is an instant, not a blank line."""
    return source.missing == "hold" and bool(delimiter.strip(" ")) and delimiter in text


def _table_place(lines: list[int], taken: int, at: int) -> str:
    return f"line {lines[at // taken]}" + (f", value {at % taken + 1}" if taken > 1 else "")
