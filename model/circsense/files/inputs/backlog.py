"""The queue of bytes between the thread that reads a stream and the code that decodes it."""

import tempfile
import threading
from contextlib import suppress
from typing import IO

_SEGMENT = 1 << 20  # bytes that are moved to or from the disk at a time
_MAX_SEGMENTS = 1 << 10


class Backlog:
    """A first-in, first-out queue of bytes that needs about 2 MiB of memory, however long it is.

    The oldest bytes are in `_front` and the newest in `_back`. Those between are whole segments in
    a temporary file, which is used as a ring. The writer has to wait only once that file holds
    1 GiB, or the disk is full.

    Attributes:
        overflowed: whether the writer ever had to wait.
    """

    def __init__(self) -> None:
        self.overflowed = False
        self._changed = threading.Condition()
        self._front, self._back = bytearray(), bytearray()
        self._file: IO[bytes] | None = None
        self._first = self._stored = 0  # the ring's oldest segment, and its number of segments
        self._closed = False

    def __len__(self) -> int:
        return len(self._front) + self._stored * _SEGMENT + len(self._back)

    def put(self, data: bytes) -> None:
        with self._changed:
            self._back += data
            self._changed.notify_all()
            while len(self._back) >= _SEGMENT and not self._closed:
                if not self._store():
                    self.overflowed = True
                    self._changed.wait()

    def take(self, most: int, timeout: float | None = None) -> bytes:
        """Wait for some bytes, and remove them. The result is empty at the end or on a timeout."""
        with self._changed:
            self._changed.wait_for(lambda: len(self) or self._closed, timeout)
            if not self._front and self._stored:
                self._load()
            oldest = self._front or self._back
            data = bytes(oldest[:most])
            del oldest[:most]
            self._changed.notify_all()
            return data

    def close(self) -> None:
        """Say that nothing more will be put. What is in the queue can still be taken."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def delete_file(self) -> None:
        if self._file:
            self._file.close()

    def _store(self) -> bool:
        """Move a segment from `_back` to the disk, and tell whether there was room."""
        if self._stored == _MAX_SEGMENTS:
            return False
        with suppress(OSError):
            self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            self._file.seek((self._first + self._stored) % _MAX_SEGMENTS * _SEGMENT)
            if self._file.write(self._back[:_SEGMENT]) == _SEGMENT:
                del self._back[:_SEGMENT]
                self._stored += 1
                return True
        return False

    def _load(self) -> None:
        assert self._file
        self._file.seek(self._first * _SEGMENT)
        self._front = bytearray(self._file.read(_SEGMENT))
        self._stored -= 1
        self._first = (self._first + 1) % _MAX_SEGMENTS if self._stored else 0
