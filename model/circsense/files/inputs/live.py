"""Reading a pipe or a serial port on a thread, so that reading never waits for decoding."""

import errno
import os
import select
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Self

from ...common.atomic import temporary_copy
from ...common.wording import counted
from .backlog import Backlog
from .base import BLOCK, HEAD, Ending, Input, file_chunks

_POLL_SECONDS = 0.05  # how often the thread looks whether it should stop
_SETTLE_SECONDS = 0.1  # once the head is long enough, a fast writer has this long to fill it
_BEHIND_SECONDS = 1.0  # bytes that wait longer than this show that the decoder is behind
_LAST_READS = 32  # after an interrupt, these empty the system's own buffer
_UNPLUGGED = (errno.EIO, errno.ENXIO, errno.ENODEV, errno.ECONNRESET)


class LiveInput(Input):
    """A stream that is read from the moment that it is entered as a context manager.

    The first Ctrl-C does not raise KeyboardInterrupt. It ends the input, so that the code which
    reads it finishes the bytes that have arrived and ends as usual. The second one raises.

    `copy`, if given, is called with the bytes as they arrive.
    """

    live = True

    def __init__(self, path: Path, descriptor: int, copy: Callable[[bytes], None] | None) -> None:
        super().__init__(path)
        self._descriptor, self._copy = descriptor, copy
        self._is_port = os.isatty(descriptor)
        self._queue = Backlog()
        self._cleanup = ExitStack()
        self._head: bytes | None = None
        self._file: Path | None = None
        self._used = self._stopping = False
        self._ending: Ending | None = None
        self._ended_at = float("inf")
        self._read_error: OSError | None = None
        self._copy_error: OSError | None = None
        self._last_wait = 0.0
        self._warned_behind = self._warned_full = False

    def __enter__(self) -> Self:
        self._cleanup.callback(self._queue.delete_file)
        if threading.current_thread() is threading.main_thread():
            # The command line gives SIGTERM and SIGHUP the handler of Ctrl-C, so they count too.
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) is signal.default_int_handler:
                    signal.signal(number, self._on_interrupt)
                    self._cleanup.callback(signal.signal, number, signal.default_int_handler)
        self._thread = threading.Thread(target=self._receive, name="input", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._cleanup:
            self._stopping = True
            self._queue.close()
            self._thread.join()

    def head(self, enough: Callable[[bytes], bool] | None = None) -> bytes:
        if self._head is None:
            head, deadline = b"", None
            while len(head) < HEAD:
                timeout = None if deadline is None else deadline - time.monotonic()
                if not (data := self._take(HEAD - len(head), timeout)):
                    break
                head += data
                if deadline is None and enough and enough(head):
                    deadline = time.monotonic() + _SETTLE_SECONDS
                elif timeout is not None and timeout <= 0:
                    break
            self._head = head
        return self._head

    def chunks(self) -> Iterator[bytes]:
        if self._file:
            yield from file_chunks(self._file)
            return
        assert not self._used, "a stream can be read only once"
        self._used = True
        head = self._head or b""
        yield from (head[start : start + BLOCK] for start in range(0, len(head), BLOCK))
        yield from iter(partial(self._take, BLOCK), b"")

    def as_file(self) -> Path:
        if self._file is None:
            self.head()
            self._file = self._cleanup.enter_context(temporary_copy(self.chunks()))
        return self._file

    @property
    def backlog(self) -> int:
        return len(self._queue)

    @property
    def ending(self) -> Ending | None:
        return self._ending

    def _on_interrupt(self, *_: object) -> None:
        # Ctrl-C also kills the program that writes to our pipe, so the input may have just ended.
        # If it ended earlier, the user means to stop the decoding.
        if self._stopping or time.monotonic() - self._ended_at > _BEHIND_SECONDS:
            self._ending = Ending.INTERRUPTED
            raise KeyboardInterrupt
        self._stopping = True
        if self._ending:
            self._ending = Ending.INTERRUPTED

    def _take(self, most: int, timeout: float | None = None) -> bytes:
        self._report_trouble()
        data = self._queue.take(most, timeout)
        if not data and self._read_error:
            raise OSError(self._read_error.errno, self._read_error.strerror, self.name)
        if not data:
            self._report_trouble()
        return data

    def _report_trouble(self) -> None:
        """Warn, once each, of a decoder that falls behind and of a copy that cannot be written."""
        waited = time.monotonic() - self._queue.waiting_since if self.backlog else 0.0
        # One long wait is the decoder starting up. A second that is longer still is a trend.
        behind = waited > self._last_wait > _BEHIND_SECONDS
        self._last_wait = waited
        if behind and not (self._warned_behind or self._ending or self._file is not None):
            self._warned_behind = True
            self.warn(
                f"decoding is falling behind, with {counted(self.backlog, 'byte')} waiting; they "
                "are kept, and will be decoded late"
            )
        if self._queue.overflowed and self._is_port and not self._warned_full:
            self._warned_full = True
            self.warn("the backlog has filled its temporary file, so the port may lose bytes")
        if error := self._copy_error:
            self._copy_error = None
            self.warn(f"stopped writing {error.filename} ({error.strerror}); decoding goes on")

    def _receive(self) -> None:
        """Move bytes from the stream to the queue until the stream ends. This is the thread."""
        ending = Ending.UNPLUGGED if self._is_port else Ending.END_OF_INPUT
        try:
            for data in self._arrivals():
                if self._copy:
                    try:
                        self._copy(data)
                    except OSError as error:
                        self._copy, self._copy_error = None, error
                self._queue.put(data)
        except OSError as error:
            ending = Ending.UNPLUGGED
            self._read_error = None if error.errno in _UNPLUGGED else error
        finally:
            self._ending = Ending.INTERRUPTED if self._stopping else ending
            self._ended_at = time.monotonic()
            self._queue.close()

    def _arrivals(self) -> Iterator[bytes]:
        last_reads = _LAST_READS
        while last_reads:
            stopping = self._stopping
            if select.select([self._descriptor], [], [], 0 if stopping else _POLL_SECONDS)[0]:
                try:
                    data = os.read(self._descriptor, BLOCK)
                except BlockingIOError:  # another program that reads the port was quicker
                    continue
                if not data:
                    return
                yield data
            elif stopping:
                return
            if stopping:
                last_reads -= 1
