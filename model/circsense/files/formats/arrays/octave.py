"""What Octave's `save` writes by default: variables as text, each under `# name: x`."""

import re
from collections.abc import Iterator

import numpy as np

from ....common.arrays import Array
from ..source import Block, Source
from ..text.encoding import open_text
from .tables import Table, read_variables

_START = re.compile(rb"(\xef\xbb\xbf)?([#%][^\n]*\n)?[#%] name: \w+\r?\n[#%] type: ")
_VARIABLE = re.compile(
    r"(?m)^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n((?:[#%] (?!name:).*\n)*)"
)
_NUMERIC = re.compile(r"((u?int\d+|float|bool) )?(matrix|scalar)|bool|(double_)?range")


def is_octave(start: bytes) -> bool:
    return bool(_START.match(start))


def read_octave(source: Source) -> Iterator[Block]:
    with open_text(source) as stream:
        text = stream.read()
    found = list(_VARIABLE.finditer(text))
    ends = [variable.start() for variable in found[1:]] + [len(text)]
    arrays, members = {}, 0
    with source.decoding("an Octave text file"):
        for variable, end in zip(found, ends, strict=True):
            name, kind, notes = variable.groups()
            body = text[variable.end() : end]
            if not members and _NUMERIC.fullmatch(kind):
                arrays[name] = _array(kind, notes, body)
            members = max(0, members - 1) + _members(kind, notes + body)
    shapes = {name: array.shape for name, array in arrays.items()}
    return read_variables(source, shapes, lambda name: Table.of(arrays[name]))


def _sizes(notes: str) -> dict[str, int]:
    return {key: int(size) for key, size in re.findall(r"(?m)^[#%] (\w+): (\d+)$", notes)}


def _members(kind: str, text: str) -> int:
    """How many of the variables that follow are the parts of a struct or a cell array."""
    sizes = _sizes(text)
    if kind == "cell" and "rows" in sizes:
        return sizes["rows"] * sizes["columns"]
    return sizes.get("length", 0) if kind.endswith("struct") else 0


def _array(kind: str, notes: str, body: str) -> Array:
    words, sizes = body.replace("NA", "nan").split(), _sizes(notes)
    values = np.array(words, np.int64 if kind.startswith("int") else float)
    if kind.endswith("range"):
        base, limit, increment = values[:3]
        return base + increment * np.arange(int((limit - base) / increment + 1e-10) + 1)
    if "ndims" in sizes:
        shape, values = np.split(values, [sizes["ndims"]])
        return values.reshape(shape.astype(int), order="F")
    return values.reshape(sizes.get("rows", 1), sizes.get("columns", 1))
