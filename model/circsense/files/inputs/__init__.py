"""Opening whatever a user names as an input: a file, `-`, a FIFO or a serial port.

Each becomes an `Input`, and the formats read only through that, so a pipe is read by the same code
as a file. `base` defines it, `live` reads a stream on a thread, `backlog` holds the bytes that wait
for the decoder, and `devices` opens pipes and ports.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ...common.atomic import appending, require_output
from ...common.errors import InputError, Location, require_path, require_range
from ...common.paths import is_standard_stream
from .base import BLOCK, Ending, FileInput, Input
from .devices import open_stream, standard_input
from .live import LiveInput

__all__ = ["BLOCK", "Ending", "Input", "open_input"]

_MAX_BAUD = 1 << 30


@contextmanager
def open_input(
    location: Location | Input,
    what: str = "the input",
    *,
    baud: int | None = None,
    keep: Location | None = None,
) -> Iterator[Input]:
    """Open an input for the length of the block. One that is already open is passed through.

    `baud` sets a serial port up, and `keep` names a file that gets a copy of the bytes. `what`
    describes the input in the error for an argument that is no path.
    """
    if isinstance(location, Input):
        yield location
        return
    path = require_path(what, location)
    if baud is not None:
        baud = require_range("--baud", baud, 1, _MAX_BAUD)
    file = _regular_file(path)
    if file and baud:
        raise InputError(f"{path} is a file, not a serial port; leave out --baud")
    with ExitStack() as stack:
        copy = None
        if keep is not None:
            kept = require_path("the file to keep", keep)
            if is_standard_stream(kept):
                raise InputError("--keep cannot write to standard output; name a file")
            require_output(kept, [path])
            copy = stack.enter_context(appending(kept, live=file is None))
        if file is None:
            descriptor = stack.enter_context(open_stream(path, baud))
            yield stack.enter_context(LiveInput(path, descriptor, copy))
            return
        opened = FileInput(path, file)
        if copy:
            for chunk in opened.chunks():
                copy(chunk)
        yield opened


def _regular_file(path: Path) -> Path | None:
    """Return the regular file that a path stands for, or None if it is a stream."""
    if is_standard_stream(path):
        descriptor = standard_input()
        alias = Path(f"/dev/fd/{descriptor}")
        redirected = stat.S_ISREG(os.fstat(descriptor).st_mode)
        unread = redirected and os.lseek(descriptor, 0, os.SEEK_CUR) == 0
        return alias if unread and os.access(alias, os.R_OK) else None
    if path.is_dir() or not path.exists():
        fault = "it is a folder" if path.is_dir() else "it does not exist"
        header = path.with_name(f"{path.name}.hea") if path.name else None
        if header and header.is_file():
            advice = f"name its header, {header}"
        elif path.parent == Path("/dev"):
            advice = "check that the device is plugged in, and its name"
        else:
            advice = "name a file of numbers"
        raise InputError(f"{path}: {fault}; {advice}")
    return path if path.is_file() else None
