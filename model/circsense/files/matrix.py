"""Matrix files: reading one that is given as a spec, and writing a matrix's entries."""

import os
import warnings
from os import PathLike
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np

from ..common.arrays import Words
from ..common.atomic import replacing, require_output
from ..common.errors import InputError, Location, require_flag, require_path
from ..common.limits import MAX_ROWS
from ..design import Design, design_json
from ..matrices import family_matrix
from ..matrices.base import Matrix, require_matrix
from ..matrices.spec import MatrixSpec
from ..matrices.table import TableMatrix
from .formats import blocks
from .formats.source import Source
from .inputs import open_input
from .writer import write_rows

SUFFIXES = (".npy", ".csv", ".mat")

MAX_ENTRIES = 1 << 25
MAX_ENTRY = (1 << 31) - 1
# The limit on the largest entry times the matrix's longer side. Products are computed in float64,
# one byte of each sample at a time, and below this limit those sums are exact.
MAX_REACH = 1 << 44

_UNSAFE = '"\\`*'  # these characters could break a Verilog comment or a YAML string


def matrix(spec: str | PathLike[str], columns: int | None = None, scramble: bool = False) -> Matrix:
    """The matrix that `spec` names, such as "kasami:m=8", or that a .npy, .csv or .mat file holds.

    `columns` keeps only the first columns. `scramble` negates a fixed pseudo-random half of them,
    which signals that are sparse in a wavelet or cosine basis need.

    >>> matrix("cyclic-devore:p=7,r=2", columns=256).shape
    (49, 256)
    """
    if not isinstance(spec, str | PathLike):
        raise InputError(f"a spec is text such as 'kasami:m=8', or a file's path, not {spec!r:.60}")
    scramble = require_flag("scramble", scramble)
    if isinstance(spec, PathLike) or names_a_file(spec) or ("." in spec and os.path.lexists(spec)):
        entries = read_entries(path_of_spec(os.fspath(spec)))
        return TableMatrix(MatrixSpec(path_as_spec(spec), {}, columns, scramble), entries)
    return family_matrix(spec, columns, scramble)


def names_a_file(spec: str) -> bool:
    return spec.lower().endswith(SUFFIXES)


def path_as_spec(path: str | os.PathLike[str]) -> str:
    """Write a path as a matrix spec, with each unsafe character escaped as %XX.

    The spec is copied into generated files, where a quote or a newline would break the syntax.

    >>> path_as_spec("my phi.npy"), path_as_spec('-a"b\\n.csv')
    ('my phi.npy', './-a%22b%0A.csv')
    """
    text = os.fspath(path).replace(os.sep, "/")
    text = f"./{text}" if text.startswith("-") else text
    if text.isprintable() and not set(text) & set(_UNSAFE):
        return text
    plain = {c for c in text if c.isprintable() and c not in f"{_UNSAFE}%"}
    return "".join(c if c in plain else quote(c, "", errors="surrogateescape") for c in text)


def path_of_spec(spec: str) -> Path:
    """Find the file that a spec names. The spec may be a plain path or an escaped one."""
    decoded = unquote(spec, errors="surrogateescape")
    return Path(decoded if not os.path.lexists(spec) and os.path.lexists(decoded) else spec)


def read_entries(path: Path) -> Words:
    """Read a matrix file as a 2-D array of integers, within the size limits."""
    if not names_a_file(path.name):
        raise InputError(f"cannot tell the format of {path}; a matrix file is .npy, .csv or .mat")
    with open_input(path) as opened:
        return _entries(Source(input=opened, count=None))


def _entries(source: Source) -> Words:
    parts, count, columns = [], 0, 0
    for values, place, columns, _ in blocks(source):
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


def kept_matrix(spec: str, columns: int | None, scramble: bool) -> Matrix | None:
    """Use the current folder's copy of a matrix file, if the original no longer exists.

    A core's header quotes the `generate` command that made it. With this fallback, that command
    still works in the core's folder after the user's own file has been moved. Returns None if the
    spec is not such a file.
    """
    copy = Path(design_json.MATRIX_NAME)
    if not names_a_file(spec) or path_of_spec(spec).exists() or not copy.exists():
        return None
    if Design.load(".").matrix.spec != spec:
        return None
    warnings.warn(f"{spec} does not exist; using its copy, {copy}", stacklevel=2)
    entries = read_entries(copy)
    return TableMatrix(MatrixSpec(path_as_spec(spec), {}, columns, scramble), entries)


def require_matrix_output(location: Location) -> Path:
    path = require_path("the output", location)
    if not names_a_file(path.suffix):
        raise InputError(f"cannot tell the format of {path}; end its name with .npy, .csv or .mat")
    return path


def write_matrix(path: Location, matrix: Matrix) -> None:
    """Write the unnormalised entries as .npy, as .csv, or as the variable `phi` of a .mat file."""
    path = require_matrix_output(path)
    require_matrix("write_matrix", matrix)
    require_output(path, [path_of_spec(matrix.spec)] if isinstance(matrix, TableMatrix) else [])
    entries = matrix.dense()
    if path.suffix.lower() == ".mat":
        from scipy.io import savemat

        with replacing(path) as stream:
            savemat(stream, {"phi": entries})
    else:
        write_rows(path, (row[None] for row in entries))
