"""What Octave's `save` writes by default: variables as text, each under a line `# name: x`.

The members of a struct or a cell array follow it as variables of their own.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ....common.arrays import Array
from ..source import Block, Source
from ..text.encoding import text_pieces
from .tables import Table, read_variables

OCTAVE_START = re.compile(rb"(\xef\xbb\xbf)?([#%][^\n]*\n)?[#%] name: \w+\r?\n[#%] type: ")

_HEADING = re.compile(
    r"(?m)^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n((?:[#%] (?!name:).*\n)*)"
)
_NUMERIC = re.compile(r"((u?int\d+|float|bool) )?(complex )?(matrix|scalar)|bool|(double_)?range")
_NOT_SIGNALS = re.compile(r"(null_)?(sq_)?string|null_matrix|function handle")


class _Entry(NamedTuple):
    """One variable of the file. `notes` are the comment lines that give its size."""

    name: str
    kind: str
    notes: str
    body: str


def read_octave(source: Source) -> Iterator[Block]:
    text = "".join(text_pieces(source))
    headings = list(_HEADING.finditer(text))
    ends = [heading.start() for heading in headings[1:]] + [len(text)]
    entries = (
        _Entry(heading[1], heading[2], heading[3], text[heading.end() : end])
        for heading, end in zip(headings, ends, strict=True)
    )
    arrays: dict[str, Array] = {}
    unread: list[str] = []

    def collect(name: str, entry: _Entry) -> None:
        """Collect an entry, and take its members from the entries that follow."""
        sizes = _sizes(entry.notes + entry.body)
        if _NUMERIC.fullmatch(entry.kind):
            arrays[name] = _array(entry)
        elif entry.kind == "cell":
            count = sizes["rows"] * sizes["columns"] if "rows" in sizes else 0
            for k, member in enumerate(islice(entries, count), 1):
                collect(f"{name}{{{k}}}", member)
        elif entry.kind.endswith("struct"):
            for member in islice(entries, sizes.get("length", 0)):
                collect(f"{name}.{member.name}", member)
        elif not _NOT_SIGNALS.fullmatch(entry.kind):
            unread.append(f"{name!r}, a {entry.kind}")

    with source.decoding("an Octave text file"):
        for entry in entries:
            collect(entry.name, entry)
    shapes = {name: array.shape for name, array in arrays.items()}
    return read_variables(source, shapes, lambda name: Table.of(arrays[name]), unread)


def _sizes(notes: str) -> dict[str, int]:
    return {key: int(size) for key, size in re.findall(r"(?m)^[#%] (\w+): (\d+)$", notes)}


def _array(entry: _Entry) -> Array:
    words, sizes = entry.body.replace("NA", "nan").split(), _sizes(entry.notes)
    shape = [int(word) for word in words[: sizes.get("ndims", 0)]]
    words = words[len(shape) :]
    if "complex" in entry.kind:  # each is written as (real,imaginary)
        values = np.array([word.strip("()").split(",") for word in words], float).view(complex)
    else:
        values = np.array(words, np.int64 if entry.kind.startswith("int") else float)
    if entry.kind.endswith("range"):
        base, limit, increment = values[:3]
        return base + increment * np.arange(int((limit - base) / increment + 1e-10) + 1)
    if shape:
        return values.reshape(shape, order="F")
    return values.reshape(sizes.get("rows", 1), sizes.get("columns", 1))
