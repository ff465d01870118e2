"""Mapping a function over a stream on all cores, when there is enough work to repay starting them.

The workers are loky's, which start afresh and never import the caller's `__main__`.
"""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from multiprocessing.connection import Connection
from statistics import fmean
from typing import Any, TypeVar

from .errors import ToolError, require_range

T = TypeVar("T")
R = TypeVar("R")

_START_SECONDS = 2.5  # less work than this is done before workers would have helped
_TASK_SECONDS = 0.1
_LOOK_AHEAD = 256
_MAX_JOBS = 1024
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # Or glibc returns each frame's arrays to the system, and the next frame faults them in again.
    "MALLOC_MMAP_THRESHOLD_": str(1 << 25),
    "MALLOC_TRIM_THRESHOLD_": str(1 << 26),
}

_function: Callable[[Any], Any]  # in a worker


def require_jobs(jobs: int | None) -> int | None:
    return None if jobs is None else require_range("--jobs", jobs, 1, _MAX_JOBS)


def mapped(
    function: Callable[[T], R], items: Iterable[T], jobs: int | None = None
) -> Generator[R, None, None]:
    """`map`, in order and in bounded memory, in up to `jobs` processes; by default one a core.

    Linear algebra has one thread everywhere, so that results do not depend on the number of cores.
    Close the generator to end the workers early.
    """
    source = iter(items)
    waiting = deque(islice(source, _LOOK_AHEAD))
    spent: deque[float] = deque(maxlen=16)
    done, workers = 0, 1
    with _one_thread():
        while waiting and workers == 1:
            start = time.perf_counter()
            result = function(waiting.popleft())
            # The first call also pays for imports, and for what later ones reuse.
            spent.append(max(time.perf_counter() - start - _START_SECONDS * (not done), 0))
            done += 1
            waiting.extend(islice(source, 1))
            yield result
            # A stream whose end is not in sight may well go on for as long again.
            ahead = max(len(waiting), done * (len(waiting) == _LOOK_AHEAD))
            if waiting and fmean(spent) * ahead > _START_SECONDS:
                workers = min(jobs or _cores(), len(waiting))
    if waiting:
        size = max(1, min(int(_TASK_SECONDS / fmean(spent)), len(waiting) // workers))
        yield from _pooled(function, chain(waiting, source), workers, size)


def _cores() -> int:
    from joblib import cpu_count

    return 1 if multiprocessing.current_process().daemon else int(cpu_count())


def _one_thread() -> Any:
    import scipy.linalg  # noqa: F401  (only a library that is loaded can be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def _pooled(function: Callable[[T], R], items: Iterator[T], jobs: int, size: int) -> Iterator[R]:
    from joblib.externals import loky

    # A worker ends when this pipe closes, as it does however this process ends.
    lifeline, held_end = multiprocessing.Pipe(duplex=False)
    pool = loky.ProcessPoolExecutor(
        jobs,
        initializer=_start,
        initargs=(function, lifeline),
        env=_ENVIRONMENT,
    )
    running: deque[Any] = deque()
    try:
        while task := list(islice(items, size)):
            with _without_interrupts():
                running.append(pool.submit(_work, task))
            if len(running) > 3 * jobs:
                yield from _first(running)
        while running:
            yield from _first(running)
    except loky.BrokenProcessPool:
        raise ToolError(
            "a worker process was killed, probably for want of memory; try --jobs 1"
        ) from None
    finally:
        if running:
            held_end.close()
        pool.shutdown()
        held_end.close()
        lifeline.close()


def _first(running: deque[Any]) -> Any:
    """The oldest task's results. It counts as running while they are awaited."""
    results = running[0].result()
    running.popleft()
    return results


@contextmanager
def _without_interrupts() -> Iterator[None]:
    """Workers inherit the mask, so Ctrl-C reaches only their parent, which ends them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start(function: Callable[[Any], Any], lifeline: Connection) -> None:
    global _function
    _function = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_follow, args=(lifeline,), daemon=True).start()
    _one_thread()


def _follow(lifeline: Connection) -> None:
    with suppress(OSError):
        lifeline.poll(None)
    os._exit(1)


def _work(task: list[Any]) -> list[Any]:
    return [_function(item) for item in task]
