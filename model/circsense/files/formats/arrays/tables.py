"""Choosing among a file's arrays, and reading one along whichever axis is time."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....common.arrays import Array
from ....common.wording import counted
from ..source import BLOCK, Block, Channel, Names, Source

Shape = tuple[int, ...]

_I_AND_Q = ("I", "Q")


@dataclass(frozen=True)
class Table:
    """An array that is read a part at a time.

    Attributes:
        part: reads the entries at the given rows and columns, which count as in `plane`.
        fields: the names of the columns, if the array is a vector of records.
    """

    shape: Shape
    part: Callable[[slice, slice], Array]
    fields: Sequence[str] = ()

    @staticmethod
    def of(array: Array) -> "Table":
        return Table(array.shape, lambda rows, cols: array.reshape(plane(array.shape))[rows, cols])


def plane(shape: Shape) -> tuple[int, int]:
    """Give a shape as rows and columns, without its axes of length 1. A vector is one column."""
    rows, columns, *_ = (*(size for size in shape if size != 1), 1, 1)
    return rows, columns


def read_variables(
    source: Source,
    shapes: Mapping[str, Shape],
    load: Callable[[str], Table],
    unread: Sequence[str] = (),
) -> Iterator[Block]:
    """Read the arrays that the channels pick, each as NAME or NAME:COLUMN, side by side.

    A part of a struct or of a cell array has a name such as rec.ecg or c{2}. `unread` describes the
    variables that could hold a signal, but are of a type that cannot be read.
    """
    # A scalar beside an array is a note, such as the sampling rate.
    names = [name for name, shape in shapes.items() if math.prod(shape) > 1] or list(shapes)
    names.sort(key=_is_nested)
    if unread and (not names or not source.channels):
        more = f" and {counted(len(unread) - 1, 'more such variable')}" if unread[1:] else ""
        problem = f"it holds {unread[0]}{more}, which cannot be read"
        if not names:
            raise source.error(f"{problem}; save the numbers as a plain array")
        source.warn(f"{problem}; if the signal is there, save it as a plain array")
    if not names:
        raise source.error("it has no numeric array; save the numbers as a plain variable")
    plain = [name for name in names if not _is_nested(name)]
    by_number = source.channels and all(str(c).isdecimal() for c in source.channels)
    is_table = len(plain) == 1 < len(names) and plane(shapes[plain[0]])[1] > 1
    if is_table and (by_number or source.count is None):
        source.warn(f"reading the table {plain[0]!r}, and not {names[1]!r}")
        names = plain
    if source.count is None and len(names) > 1:
        names = [name for name in names if name.lower() == "phi"] or names
        if len(names) > 1:
            raise source.error(f"it has {len(names)} arrays; save the matrix alone, or name it phi")
    if source.count == 2 and len(source.channels) == 1:  # one complex variable gives I and Q
        name, _ = _variable(source, names, source.channels[0])
        if (table := _as_i_and_q(load(name))).fields != _I_AND_Q:
            raise source.error(f"{name!r} is not a complex vector; give --channel twice")
        return read_table(replace(source, channels=(), variable=name), table)
    if source.channels:
        picks = [_variable(source, names, channel) for channel in source.channels]
    elif len(names) == 1:
        picks = [(names[0], ())]
    else:  # a variable for each channel
        picks = [(names[i], ()) for i in source.columns([[name] for name in names], "variable")]
    source.note_names([[":".join(map(str, (name, *own)))] for name, own in picks])
    first, columns = picks[0][0], tuple(column for _, own in picks for column in own)
    if len(picks) == 1 or (len(columns) == len(picks) and all(n == first for n, _ in picks)):
        return read_table(replace(source, channels=columns, variable=first), load(first))
    tables = {name: load(name) for name, _ in picks}
    single = replace(source, count=1, frame=None, channel_names=[])
    streams = [
        read_table(replace(single, channels=own, variable=name), tables[name], BLOCK)
        for name, own in picks
    ]
    return _side_by_side(source, [name for name, _ in picks], streams)


def _is_nested(name: str) -> bool:
    return "." in name or "{" in name


def _variable(
    source: Source, names: list[str], channel: Channel
) -> tuple[str, tuple[Channel, ...]]:
    """Split a channel such as "leads:2" into its variable and, if it names one, its column."""
    if len(names) == 1 and str(channel).isdecimal():
        return names[0], (channel,)
    column: list[str] = []
    if isinstance(channel, str) and channel not in names:
        channel, *column = channel.rsplit(":", 1)
    return names[source.pick(channel, [[name] for name in names], "variable")], tuple(column)


def _side_by_side(
    source: Source, names: list[str], streams: list[Iterator[Block]]
) -> Iterator[Block]:
    def place(parts: list[Block], at: int) -> str:
        row, column = divmod(at, len(parts))
        return f"{names[column]}, {parts[column].place(row)}"

    while parts := [block for stream in streams if (block := next(stream, None))]:
        if len(parts) < len(streams) or len({len(part.values) for part in parts}) > 1:
            raise source.error("the chosen variables differ in length; cut them to the same")
        yield Block(np.column_stack([part.values for part in parts]).ravel(), partial(place, parts))


def read_table(source: Source, table: Table, step: int = 0) -> Iterator[Block]:
    """Read the wanted channels of an array, `step` instants at a time."""
    if sum(size != 1 for size in table.shape) > (1 if table.fields else 2):
        raise source.error(f"its shape is {table.shape}; save a vector or a table")
    if not all(table.shape):
        return
    if source.is_signal and (source.count == 2 or source.channels):
        table = _as_i_and_q(table)
    rows, width = plane(table.shape)
    one_row = table.shape in ((1, rows), (rows,) if source.count is None else None)
    if (
        one_row
        and not table.fields
        and (source.count is None or source.has_frame_rows([[]] * rows))
    ):
        yield Block(table.part(slice(0, rows), slice(0, 1)).ravel(), _index_of_vector, rows)
        return
    names: Names = [[name] for name in table.fields] or [[]] * width
    across = not table.fields and source.has_channel_rows(rows, width)
    length, kind = (width, "row") if across else (rows, "column")
    hint = f"; write it as {source.variable}:0" if source.variable else ""
    taken = source.columns([[]] * rows if across else names, kind, hint)
    plain_width = 0 if across or source.channels or table.fields else len(taken)
    span = slice(min(taken), max(taken) + 1)
    offsets = np.array(taken) - span.start

    def place(start: int, at: int) -> str:
        instant, channel = start + at // len(taken), taken[at % len(taken)]
        if width == 1:
            return _index_of_vector(instant)
        return f"index {[channel, instant] if across else [instant, channel]} (counted from 0)"

    step = step or max(1, BLOCK // (rows if across else len(names)))
    for start in range(0, length, step):
        run = slice(start, min(start + step, length))
        part = table.part(span, run).T if across else table.part(run, span)
        yield Block(part[:, offsets].ravel(), partial(place, start), plain_width)


def _as_i_and_q(table: Table) -> Table:
    """Present a complex vector as the two columns I and Q. Any other table is left as it is."""
    length, width = plane(table.shape)
    first = slice(0, 1)
    if width > 1 or table.fields or not np.iscomplexobj(table.part(first, first)):
        return table

    def part(rows: slice, columns: slice) -> Array:
        values = table.part(rows, first)
        return np.hstack([values.real, values.imag])[:, columns]

    return Table((length,), part, _I_AND_Q)


def _index_of_vector(at: int) -> str:
    return f"index {at} (counted from 0)"
