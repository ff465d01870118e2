"""Writing a design's folder.

The folder is replaced as a whole or not at all, and a file that the user wrote or edited is never
overwritten.
"""

import hashlib
import io
import json
import os
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ..common.atomic import creating
from ..common.errors import InputError
from ..matrices.table import TableMatrix
from . import Design, design_json
from .design_json import FILE_NAME
from .stored import StoredDesign


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def write(folder: Path, design: Design, texts: Mapping[str, str]) -> StoredDesign:
    """Replace the design in `folder` with `texts` (by file name), design.json and any matrix."""
    contents = {name: text.encode() for name, text in texts.items()}
    if isinstance(design.matrix, TableMatrix):
        contents[design_json.MATRIX_NAME] = _as_npy(design.matrix)
    digests = {name: digest(content) for name, content in sorted(contents.items())}
    contents[FILE_NAME] = design_json.dumps(design, digests).encode()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is not a folder; name another with -o")
    ours = _untouched_files(folder)
    for name, content in contents.items():
        path = folder / name
        if os.path.lexists(path) and name not in ours and _read(path) != content:
            raise InputError(
                f"{path} was not written by circsense, or has been changed since, so it is not "
                "overwritten; move it away, or name another folder with -o"
            )
    with creating(folder), TemporaryDirectory(prefix=".circsense-", dir=folder) as staging:
        new, old = Path(staging, "new"), Path(staging, "old")
        new.mkdir()
        old.mkdir()
        for name, content in contents.items():
            (new / name).write_bytes(content)
        present = [name for name in sorted({*ours, *contents}) if (folder / name).exists()]
        _move_all(
            [(folder / name, old / name) for name in present]
            + [(new / name, folder / name) for name in contents]
        )
    return StoredDesign(design, folder, digests)


def _as_npy(matrix: TableMatrix) -> bytes:
    stream = io.BytesIO()
    small = np.abs(matrix.table).max() <= np.iinfo(np.int8).max
    np.save(stream, matrix.table.astype("i1" if small else "<i4"))
    return stream.getvalue()


def _read(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() and not path.is_symlink() else None


def _untouched_files(folder: Path) -> set[str]:
    """Return the files that an earlier `write` put in `folder` and that nobody has changed."""
    try:
        keys = json.loads(_read(folder / FILE_NAME) or b"")
        if keys["format"] > design_json.FORMAT or "circsense" not in keys["versions"]:
            return set()
        listed = {name: sha for name, sha in keys["files"].items() if Path(name).name == name}
    except (ValueError, LookupError, TypeError, AttributeError):
        return set()
    same = {name for name, sha in listed.items() if digest(_read(folder / name) or b"") == sha}
    return {FILE_NAME, *same}


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Rename files as one step: if one rename fails, those before it are undone."""
    done = []
    with _uninterrupted():
        try:
            for source, target in moves:
                source.replace(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.rename(source)
            raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Delay Ctrl-C and termination signals until the block has ended."""
    held: list[int] = []
    main = threading.current_thread() is threading.main_thread()
    names = ("SIGINT", "SIGTERM", "SIGHUP") if main else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handlers = [signal.signal(number, lambda n, _: held.append(n)) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
        for caught in held:
            signal.raise_signal(caught)
