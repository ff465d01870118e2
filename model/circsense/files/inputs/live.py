"""Reading a pipe or a serial port on a thread, so that reading never waits for decoding."""

import errno
import os
import select
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Self

from ...common.atomic import temporary_copy
from .backlog import Backlog
from .base import BLOCK, HEAD, Ending, Input, file_chunks

_POLL_SECONDS = 0.05  # how often the thread looks whether it should stop
_SETTLE_SECONDS = 0.1  # once the head is long enough, a fast writer has this long to fill it
_BEHIND_SECONDS = 4.0  # a decoder that has had no rest for this long is behind
_SAME_MOMENT_SECONDS = 1.0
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
        self._busy_since: float | None = None  # when the decoder last waited for bytes
        self._warned_full = False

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
        if self._stopping or time.monotonic() - self._ended_at > _SAME_MOMENT_SECONDS:
            self._ending = Ending.INTERRUPTED
            raise KeyboardInterrupt
        self._stopping = True
        if self._ending:
            self._ending = Ending.INTERRUPTED

    def _take(self, most: int, timeout: float | None = None) -> bytes:
        if not self.backlog:
            self._busy_since = None
        data = self._queue.take(most, timeout)
        self._busy_since = self._busy_since or time.monotonic()
        if not data and self._read_error:
            raise OSError(self._read_error.errno, self._read_error.strerror, self.name)
        return data

    def _receive(self) -> None:
        """Move bytes from the stream to the queue until the stream ends. This is the thread."""
        ending = Ending.UNPLUGGED if self._is_port else Ending.END_OF_INPUT
        try:
            if self._is_port:
                self.joined_late = self._has_data(_POLL_SECONDS)
            for data in self._arrivals():
                if self._copy:
                    try:
                        self._copy(data)
                    except OSError as error:
                        self._copy = None
                        self._notice(f"stopped writing {error.filename} ({error.strerror})")
                self._queue.put(data)
        except OSError as error:
            ending = Ending.UNPLUGGED
            self._read_error = None if error.errno in _UNPLUGGED else error
        finally:
            self._ending = Ending.INTERRUPTED if self._stopping else ending
            self._ended_at = time.monotonic()
            self._queue.close()

    def _arrivals(self) -> Iterator[bytes]:
        """Yield bytes as they come, until the stream ends or we are told to stop."""
        last_reads = _LAST_READS
        while last_reads:
            self._watch_decoder()
            stopping = self._stopping
            if self._has_data(0 if stopping else _POLL_SECONDS):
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

    def _has_data(self, timeout: float) -> bool:
        return bool(select.select([self._descriptor], [], [], timeout)[0])

    def _watch_decoder(self) -> None:
        """Warn, once each, when the decoder falls behind and when the backlog has been full."""
        busy_since = self._busy_since
        if self.watch_lag and busy_since and time.monotonic() - busy_since > _BEHIND_SECONDS:
            self.watch_lag = False
            self._notice(
                f"decoding is falling behind: it has not caught up for {_BEHIND_SECONDS:g} "
                "seconds; the bytes that wait are kept, and will be decoded late"
            )
        if self._queue.overflowed and self._is_port and not self._warned_full:
            self._warned_full = True
            self._notice("the backlog filled its temporary file, so the port may have lost bytes")

    def _notice(self, message: str) -> None:
        with suppress(Warning):  # a filter that makes warnings errors must not end the thread
            self.warn(message)
