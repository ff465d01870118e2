"""Which files a path stands for. Some inputs name others, which must not be overwritten either."""

import json
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from .errors import Location

SIGMF_SUFFIXES = (".sigmf-meta", ".sigmf-data")
_MATRIX_SUFFIXES = (".npy", ".csv", ".mat")


def is_standard_stream(path: Location) -> bool:
    """Tell whether a path is `-`, which means standard input or standard output."""
    return str(path) == "-"


def sigmf_pair(path: Path) -> list[Path]:
    """Return a SigMF recording's metadata and data files, given either; else an empty list."""
    if path.suffix.lower() not in SIGMF_SUFFIXES:
        return []
    return [
        path if path.suffix.lower() == suffix else path.with_suffix(suffix)
        for suffix in SIGMF_SUFFIXES
    ]


def files_named_by(path: Path) -> list[Path]:
    """List the other files that belong to an input.

    They are a WFDB header's data files and segments, the other half of a SigMF recording, and the
    matrix file that a design was generated from. An input that cannot be read names none; its
    reader will report that.
    """
    named = sigmf_pair(path)
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if named and named[0].is_file():
            named.append(path.parent / json.loads(named[0].read_bytes())["global"]["core:dataset"])
        elif path.suffix.lower() == ".hea":
            named += _wfdb_files(path)
        elif path.name == "design.json" and path.is_file():
            spec = Path(unquote(json.loads(path.read_bytes())["matrix"]))
            named += [spec] if spec.suffix.lower() in _MATRIX_SUFFIXES else []
    return named


def _wfdb_files(header: Path) -> list[Path]:
    """After a header's first line, each line starts with the name of a data file or a segment."""
    files = [header]
    for file in files:  # this grows, so that each segment's header is read in its turn
        if file.suffix.lower() != ".hea" or not file.is_file():
            continue
        lines = map(str.split, file.read_text("latin-1").splitlines())
        names = [words[0] for words in lines if words and not words[0].startswith("#")]
        suffix = ".hea" if names and "/" in names[0] else ""  # "name/3" has three segments
        listed = dict.fromkeys(header.parent / f"{name}{suffix}" for name in names[1:])
        files += [path for path in listed if path not in files]
    return files[1:]
