"""A file of integers as a spec."""

import os
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np

from ..common.arrays import Words
from ..common.errors import InputError
from ..common.limits import MAX_ROWS
from ..formats import blocks
from ..formats.source import Source

SUFFIXES = (".npy", ".csv", ".mat")

MAX_ENTRIES = 1 << 25
MAX_ENTRY = (1 << 31) - 1
MAX_REACH = 1 << 44  # an entry times the longer side; float64 then adds bytes of samples exactly

_UNSAFE = '"\\`*'  # in a comment of Verilog or a string of YAML


def names_a_file(spec: str) -> bool:
    return spec.lower().endswith(SUFFIXES)


def spelt(path: str | os.PathLike[str]) -> str:
    """A path as a spec, which goes into generated files. What could break one is written as %XX.

    >>> spelt("my phi.npy"), spelt('-a"b\\n.csv')
    ('my phi.npy', './-a%22b%0A.csv')
    """
    text = os.fspath(path).replace(os.sep, "/")
    text = f"./{text}" if text.startswith("-") else text
    if text.isprintable() and not set(text) & set(_UNSAFE):
        return text
    plain = {c for c in text if c.isprintable() and c not in f"{_UNSAFE}%"}
    return "".join(c if c in plain else quote(c, "", errors="surrogateescape") for c in text)


def located(spec: str) -> Path:
    """The file that a path, or its `spelt` form, names."""
    decoded = unquote(spec, errors="surrogateescape")
    return Path(decoded if not os.path.lexists(spec) and os.path.lexists(decoded) else spec)


def read_entries(path: Path) -> Words:
    if not names_a_file(path.name):
        raise InputError(f"cannot tell the format of {path}; a matrix file is .npy, .csv or .mat")
    source = Source(path=path, count=None)
    parts, count, columns = [], 0, 0
    for values, place, columns in blocks(source):
        if not columns:
            raise source.error("it is not a plain table; save the matrix as one 2-D array")
        faults = {
            "is not a whole number; scale the matrix and round it": values % 1 != 0,
            f"is past the limit of ±{MAX_ENTRY}; scale the matrix down": (
                (values > MAX_ENTRY) | (values < -MAX_ENTRY)
            ),
        }
        for fault, where in faults.items():
            if where.any():
                at = int(where.argmax())
                raise source.error(f"{values[at]} {fault}", place(at))
        count += len(values)
        if count > MAX_ENTRIES or count > MAX_ROWS * columns:
            raise source.error(
                f"it is past the limit of {MAX_ROWS} rows and {MAX_ENTRIES} entries; give a "
                "smaller matrix, with a row for each measurement"
            )
        parts.append(values.astype(np.int64))
    entries = np.concatenate(parts).reshape(-1, columns)
    if (largest := int(np.abs(entries).max())) * max(entries.shape) > MAX_REACH:
        raise source.error(
            f"an entry of {largest} is past the limit of {MAX_REACH // max(entries.shape)} for a "
            "matrix of this size; scale it down"
        )
    return entries
