"""The interface of every input, and the simplest one: a regular file."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from enum import Enum
from functools import partial
from pathlib import Path

from ...common.paths import is_standard_stream

BLOCK = 1 << 16  # the bytes or values that are read at a time; it bounds a reader's memory
HEAD = 4 * BLOCK  # the bytes at the start of an input from which its format is worked out


class Ending(Enum):
    """How a live input ended. Each value completes the sentence "It ended ..."."""

    END_OF_INPUT = "at the end of the input"
    INTERRUPTED = "on an interrupt"
    UNPLUGGED = "when the device was unplugged"


class Input(ABC):
    """A source of bytes.

    A reader looks at `head()` as often as it likes. Then it either goes through `chunks()` once,
    or, if its format needs to seek, asks for `as_file()`.

    Attributes:
        path: what the user named. Its extension may tell the format.
        live: whether the bytes arrive over time, as from a pipe or a serial port.
        joined_late: whether it is a serial port that was already sending when it was opened.
        watch_lag: set this to get a warning if the reader falls behind a live input.
    """

    live = False
    joined_late = False

    def __init__(self, path: Path) -> None:
        self.path = path
        self.watch_lag = False

    @abstractmethod
    def head(self, enough: Callable[[bytes], bool] | None = None) -> bytes:
        """Return the first HEAD bytes, without using them up.

        A slow stream may take minutes to send that many. So the first call may say, with `enough`,
        when fewer will do. Later calls return the same bytes.
        """

    @abstractmethod
    def chunks(self) -> Iterator[bytes]:
        """Yield all the bytes from the start. A live input yields them as soon as they arrive."""

    @abstractmethod
    def as_file(self) -> Path:
        """Return a regular file that holds all the bytes. `chunks` can be repeated after this."""

    @property
    def backlog(self) -> int:
        """The number of bytes that have arrived and wait to be read."""
        return 0

    @property
    def ending(self) -> Ending | None:
        """How a live input ended. It is None while that runs, and for a file."""
        return None

    @property
    def broke_off(self) -> bool:
        """Whether the input was cut at an arbitrary byte, perhaps in the middle of a number."""
        return self.ending in (Ending.INTERRUPTED, Ending.UNPLUGGED)

    @property
    def name(self) -> str:
        return "standard input" if is_standard_stream(self.path) else str(self.path)

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.name}: {message}", stacklevel=3)


class FileInput(Input):
    """A regular file. `file` differs from `path` only where standard input is redirected."""

    def __init__(self, path: Path, file: Path) -> None:
        super().__init__(path)
        self._file = file

    def head(self, enough: Callable[[bytes], bool] | None = None) -> bytes:
        return next(file_chunks(self._file, HEAD), b"")

    def chunks(self) -> Iterator[bytes]:
        return file_chunks(self._file)

    def as_file(self) -> Path:
        return self._file


def file_chunks(file: Path, size: int = BLOCK) -> Iterator[bytes]:
    with file.open("rb") as stream:
        stream.seek(0)  # on some systems, opening /dev/fd/0 shares the position of standard input
        yield from iter(partial(stream.read, size), b"")
