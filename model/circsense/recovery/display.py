"""The line on standard error that shows how a live capture is going."""

import shutil
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_TERMINAL_SECONDS = 0.2
_FIRST_LOG_SECONDS, _LOG_SECONDS = 1.0, 60.0


@contextmanager
def running_display(status: Callable[[], str], wanted: bool) -> Iterator[None]:
    """Show `status()` while the block runs. A thread does that, so a slow frame does not stop it.

    On a terminal, one line is rewritten in place. A file or a pipe gets a new line when the status
    has changed, soon at first and then up to once a minute.
    """
    if not (wanted and sys.stderr):
        yield
        return
    finished = threading.Event()
    show = _rewrite_line if sys.stderr.isatty() else _log_lines
    thread = threading.Thread(target=show, args=(status, finished), daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def _rewrite_line(status: Callable[[], str], finished: threading.Event) -> None:
    # The cursor is left at the start of the line, so that a warning is written over it.
    width = 0
    while not finished.wait(_TERMINAL_SECONDS):
        line = status()[: shutil.get_terminal_size().columns - 1]
        print(line.ljust(width), end="\r", file=sys.stderr, flush=True)
        width = len(line)
    if width:
        print(" " * width, end="\r", file=sys.stderr, flush=True)


def _log_lines(status: Callable[[], str], finished: threading.Event) -> None:
    seconds, shown = _FIRST_LOG_SECONDS, status()
    while not finished.wait(seconds):
        if (line := status()) != shown:
            print(line, file=sys.stderr, flush=True)
            seconds, shown = min(2 * seconds, _LOG_SECONDS), line
