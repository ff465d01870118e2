"""Running an outside program so that it neither hangs for ever nor outlives this process."""

import math
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from circsense import InputError, ToolError

TIME_SCALE = "CIRCSENSE_TIME_SCALE"
RAISE_LIMIT = f"if it only needs longer, set {TIME_SCALE}=10 for ten times the time"

_POLL_S = 0.25
_FIRST_USE_S = 900  # A YoWASP tool gets this much more time when it compiles itself.
# The guard is a shell in the tool's process group. It waits on a pipe from this process, which
# closes however this process ends, and then it kills the group. It sends SIGTERM first, because
# SymbiYosys keeps its solvers in groups of their own and must pass the signal on to them.
_GUARD = "trap '' HUP INT TERM; echo; read _; kill -s TERM 0; sleep 2; kill -s KILL 0"


def time_limit(seconds: float) -> float:
    """Return `seconds` times the factor in the environment variable CIRCSENSE_TIME_SCALE."""
    text = os.environ.get(TIME_SCALE) or "1"
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return min(seconds * float(text), 1e8)
    raise InputError(f"{TIME_SCALE} is {text!r}; set it to a positive number, such as 10")


def supervise(
    command: Sequence[str],
    folder: Path,
    environment: Mapping[str, str | None],
    seconds: float,
    advanced: Callable[[], bool] | None,
    name: str,
) -> tuple[int, str]:
    """Run a program in `folder`, returning its status and all its output.

    It is stopped after `seconds`, counted from its start or from when `advanced` was last true.
    """
    limit = time_limit(seconds)
    with TemporaryDirectory(prefix="circsense-", ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "log")
        # A tool that is stopped leaves its temporary files, so they go where they will be removed.
        wanted = {**os.environ, "TMPDIR": scratch, **environment}
        variables = {key: value for key, value in wanted.items() if value is not None}
        with _guarded(command, folder, variables, log) as process:
            # Count polls, not the time of day, so that time spent suspended does not count.
            waited, compiling = 0.0, False
            while not _ends_within(process, _POLL_S):
                waited = 0.0 if advanced and advanced() else waited + _POLL_S
                if not compiling and _is_compiling(log):
                    print(f"{name} compiles itself on first use: about a minute", file=sys.stderr)
                    compiling, limit = True, limit + time_limit(_FIRST_USE_S)
                if waited > limit:
                    fault = "made no progress" if advanced else "did not finish"
                    raise ToolError(
                        f"{name} {fault} in {limit:g} s, and was stopped; {RAISE_LIMIT}"
                    )
        return process.returncode, log.read_text(encoding="utf-8", errors="replace")


@contextmanager
def _guarded(
    command: Sequence[str], folder: Path, variables: Mapping[str, str], log: Path
) -> Iterator[subprocess.Popen[bytes]]:
    """Start a program in a process group that is killed when the block or this process ends."""
    with subprocess.Popen(
        ["/bin/sh", "-c", _GUARD],
        env={"PATH": os.defpath},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        process_group=0,
    ) as guard:
        process = None
        try:
            assert guard.stdout is not None
            guard.stdout.readline()  # Wait until the guard has set its trap.
            with log.open("wb") as output:
                process = subprocess.Popen(
                    command,
                    cwd=folder,
                    env=variables,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    process_group=guard.pid,
                )
            yield process
        finally:
            if process is not None and process.poll() is None:
                os.killpg(guard.pid, signal.SIGTERM)
                _ends_within(process, 1)
            os.killpg(guard.pid, signal.SIGKILL)
            if process is not None:
                process.wait()


def _ends_within(process: subprocess.Popen[bytes], seconds: float) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None


def _is_compiling(log: Path) -> bool:
    with log.open("rb") as stream:
        return b"Preparing to run" in stream.read(4096)
