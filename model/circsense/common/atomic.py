"""Writing a file so that it is whole or untouched."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .errors import InputError


def require_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse an output path that is one of `inputs`, or is not a plain file. Call it early."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a plain file; name a file to write")
    for source in inputs:
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"{path} is an input and would be overwritten; choose another name")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream that becomes `path` if the block ends well, and leaves no trace otherwise."""
    require_output(path)
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{secrets.token_hex(6)}.tmp")
    with creating(path.parent):
        try:
            with draft.open("xb+") as stream:
                yield stream
            draft.replace(path)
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
