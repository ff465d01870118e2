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
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import chain, islice
from multiprocessing.connection import Connection
from statistics import fmean
from typing import Any, TypeVar

from .errors import ToolError, require_range

T = TypeVar("T")
R = TypeVar("R")

_START_SECONDS = 2.5  # about what starting the workers costs; shorter work is done without them
_TASK_SECONDS = 0.1
_LOOK_AHEAD = 256
_MAX_JOBS = 1024
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    # Without these, glibc returns each frame's arrays to the system, and must fetch them again.
    "MALLOC_MMAP_THRESHOLD_": str(1 << 25),
    "MALLOC_TRIM_THRESHOLD_": str(1 << 26),
}

_function: Callable[[Any], Any]  # in a worker


def require_jobs(jobs: int | None) -> int | None:
    return None if jobs is None else require_range("--jobs", jobs, 1, _MAX_JOBS)


def mapped(
    function: Callable[[T], R], items: Iterable[T], jobs: int | None = None
) -> Generator[R, None, None]:
    """Work like `map`, in order and in bounded memory, in up to `jobs` processes.

    The default is one process a core. Linear algebra has one thread everywhere, so that results do
    not depend on the number of cores. Close the generator to end the workers early.
    """
    return mapped_batches(function, [items], jobs)


def mapped_batches(
    function: Callable[[T], R], batches: Iterable[Iterable[T]], jobs: int | None = None
) -> Generator[R, None, None]:
    """Work like `mapped`, but yield all of a batch's results before asking for the next batch.

    This suits a live input, whose next batch may be long in coming. The work starts in this
    process, and moves to workers for good once enough is waiting to repay starting them.
    """
    spent: deque[float] = deque(maxlen=16)  # the seconds that the latest items took
    pool: _Pool | None = None
    done = 0
    with ExitStack() as stack:
        limit = stack.enter_context(ExitStack())
        limit.enter_context(_one_thread())
        for batch in batches:
            source = iter(batch)
            waiting = deque(islice(source, _LOOK_AHEAD))
            while waiting and pool is None:
                start = time.perf_counter()
                result = function(waiting.popleft())
                # The first call also pays for imports, and for what later ones reuse.
                set_up = 0 if done else _START_SECONDS
                spent.append(max(time.perf_counter() - start - set_up, 0))
                done += 1
                waiting.extend(islice(source, 1))
                yield result
                # A stream whose end is not in sight may well go on for as long again.
                ahead = max(len(waiting), done) if len(waiting) == _LOOK_AHEAD else len(waiting)
                if waiting and fmean(spent) * ahead > _START_SECONDS:
                    workers = min(jobs or _cores(), len(waiting))
                    if workers > 1:
                        limit.close()
                        pool = stack.enter_context(closing(_Pool(function, workers)))
            if waiting and pool:
                size = max(1, min(int(_TASK_SECONDS / fmean(spent)), len(waiting) // pool.workers))
                yield from pool.map(chain(waiting, source), size)


def _cores() -> int:
    from joblib import cpu_count

    return 1 if multiprocessing.current_process().daemon else int(cpu_count())


def _one_thread() -> Any:
    import scipy.linalg  # noqa: F401  (only a library that is loaded can be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


class _Pool:
    """Worker processes that apply one function."""

    def __init__(self, function: Callable[[Any], Any], workers: int) -> None:
        from joblib.externals import loky

        self.workers = workers
        self._broken = loky.BrokenProcessPool
        self._running: deque[Any] = deque()
        # A worker ends when this pipe closes, which happens however this process ends.
        self._lifeline, self._held_end = multiprocessing.Pipe(duplex=False)
        self._executor = loky.ProcessPoolExecutor(
            workers, initializer=_start, initargs=(function, self._lifeline), env=_ENVIRONMENT
        )

    def map(self, items: Iterator[Any], size: int) -> Iterator[Any]:
        """Yield the results in order. Each task that goes to a worker has `size` items."""
        try:
            while task := list(islice(items, size)):
                with _without_interrupts():
                    self._running.append(self._executor.submit(_work, task))
                if len(self._running) > 3 * self.workers:
                    yield from self._oldest_results()
            while self._running:
                yield from self._oldest_results()
        except self._broken:
            raise ToolError(
                "a worker process was killed, probably for want of memory; try --jobs 1"
            ) from None

    def close(self) -> None:
        if self._running:
            self._held_end.close()  # end the workers, so that shutdown does not wait for them
        self._executor.shutdown()
        self._held_end.close()
        self._lifeline.close()

    def _oldest_results(self) -> Any:
        results = self._running[0].result()  # it stays in the queue in case this is interrupted
        self._running.popleft()
        return results


@contextmanager
def _without_interrupts() -> Iterator[None]:
    """Block Ctrl-C while workers start. They inherit that, so it reaches only their parent."""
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
