"""Writing files safely: an output is never half-written, and never replaces an input."""

import os
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import InputError
from .paths import files_named_by, is_standard_stream, sigmf_pair

__all__ = [
    "appending",
    "creating",
    "is_standard_stream",
    "replacing",
    "require_output",
    "require_outputs",
    "temporary_copy",
]


def require_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse an output that is not a plain file, or that would replace an input. Call it early.

    The files that an input names count as inputs, and so does the file behind standard input.
    """
    existing = [written for written in sigmf_pair(path) or [path] if written.exists()]
    if not existing:
        return
    protected = [status for source in inputs for status in _statuses(source)]
    for written in existing:
        if not written.is_file():
            raise InputError(f"{written} is not a plain file; name a file to write")
        if any(os.path.samestat(written.stat(), status) for status in protected):
            raise InputError(f"{written} is an input and would be overwritten; choose another name")


def require_outputs(paths: Iterable[Path | None], inputs: Iterable[Path] = ()) -> None:
    """Apply `require_output` to each path that is given, and refuse two that are the same file."""
    inputs, seen = list(inputs), set()
    for path in paths:
        if path is None or is_standard_stream(path):
            continue
        require_output(path, inputs)
        for written in sigmf_pair(path) or [path]:
            if (real := os.path.realpath(written)) in seen:
                raise InputError(f"{written} is named for two outputs; give each its own name")
            seen.add(real)


def _statuses(source: Path) -> Iterator[os.stat_result]:
    """Yield the status, which identifies a file, of an input and of each file that it names."""
    if is_standard_stream(source):
        with suppress(AttributeError, OSError, ValueError):  # there may be no standard input
            yield os.fstat(sys.stdin.fileno())
        return
    for path in (source, *files_named_by(source)):
        with suppress(OSError, ValueError):
            yield path.stat()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Give a stream that becomes `path` if the block ends well, and leaves no trace otherwise."""
    with _draft(path) as (draft, target), _blaming(path):
        with draft.open("xb+") as stream:
            yield stream
        draft.replace(target)


@contextmanager
def appending(
    path: Path, header: Callable[[int], bytes] | None = None, *, live: bool = False
) -> Iterator[Callable[[bytes], None]]:
    """Give a function that appends a record, such as a frame, to a new file or to `-`.

    Usually the file appears only if the block ends well. With `live` it appears with its first
    record, and from then on holds whole records, whatever is raised.

    `header` makes the start of the file from the number of bytes that follow it. Its length must
    not depend on that number.
    """
    if is_standard_stream(path):
        yield _to_standard_output
        return
    with _draft(path) as (draft, target), draft.open("xb", buffering=0) as file:
        start = size = 0

        def write(data: bytes, offset: int) -> None:
            with _blaming(path):
                file.seek(offset)
                while data:
                    data = data[file.write(data) :]

        def append(record: bytes) -> None:
            nonlocal start, size
            first = not size
            if header and first:
                start = len(header(0))
            write(record, start + size)
            size += len(record)
            if live and header:
                write(header(size), 0)
            if live and first and size:
                draft.replace(target)

        try:
            yield append
        finally:
            if live and size:
                file.truncate(start + size)  # drop a record that was interrupted
                write(header(size) if header else b"", 0)
        if not live:
            write(header(size) if header else b"", 0)
            file.close()
            draft.replace(target)


def _to_standard_output(record: bytes) -> None:
    sys.stdout.write(record.decode())
    sys.stdout.flush()


@contextmanager
def _draft(path: Path) -> Iterator[tuple[Path, Path]]:
    """Name a draft beside `path`, and the file that it will replace. The draft is removed after."""
    require_output(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
    with creating(target.parent):
        try:
            yield draft, target
        except OSError as error:
            if error.filename == str(draft):
                error.filename = str(path)
            raise
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def creating(folder: Path) -> Iterator[None]:
    """Make `folder` and its parents, and remove those made if the block fails."""
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except BaseException:
        for path in missing:
            if not any(path.iterdir()):
                path.rmdir()
        raise


@contextmanager
def temporary_copy(chunks: Iterable[bytes]) -> Iterator[Path]:
    """Save bytes in a temporary file for the length of the block, for a reader that must seek."""
    with tempfile.TemporaryDirectory(prefix="circsense-") as folder:
        path = Path(folder, "copy")
        place = f"a temporary file in {tempfile.gettempdir()} (TMPDIR chooses that folder)"
        with _blaming(place), path.open("wb") as stream:
            stream.writelines(chunks)
        yield path


@contextmanager
def _blaming(place: Path | str) -> Iterator[None]:
    """Add the place to an error such as a full disk, which the system reports without a name."""
    try:
        yield
    except OSError as error:
        if error.errno and error.filename is None and not isinstance(error, BrokenPipeError):
            error.filename = str(place)
        raise
