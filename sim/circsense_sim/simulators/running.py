"""Running a cocotb bench on staged Verilog, and reading its verdict."""

import json
import os
import re
import shutil
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from circsense import ToolError
from circsense.common.progress import counting
from circsense_hw.toolchain import tools
from circsense_hw.toolchain.process import RAISE_LIMIT, time_limit

from ..rtl.staging import Staged
from .compilers import Compiler

_LOOP_S = 5  # of CPU time in which simulated time stands still
_STALL_S = 300  # by the wall, for a simulator that is stuck without using the CPU
_MISSING_DATA = re.compile(r"(?m)^.*\$readmem.*(Unable to open|file not found).*")


class ZeroDelayLoop(ToolError):
    """Simulated time stopped. That is a fault of the design."""


def run_bench(
    bench: str,
    job: Mapping[str, object],
    staged: Staged,
    compiler: Compiler,
    *,
    waves: Path | None = None,
    clocks: int | None = None,
) -> dict[str, Any]:
    """Run the cocotb module `bench` in the staged folder, and return the verdict that it writes.

    A waveform is moved to `waves`, with the suffix of the simulator's format. `clocks` is the
    length of the run, where that is known.
    """
    folder, variables = staged.folder, _cocotb_environment(bench, staged)
    variables["COCOTB_TRUST_INERTIAL_WRITES"] = str(int(compiler.name == "verilator"))
    command = compiler.build(staged, waves=waves is not None)
    (folder / "job.json").write_text(json.dumps(job))
    reached = 0
    with counting(clocks, "clocks") as advance:

        def advanced() -> bool:
            nonlocal reached
            before = reached
            with suppress(OSError, ValueError):
                reached = max(reached, int((folder / "heartbeat").read_text()))
            advance(reached - before)
            return reached > before

        status, log = tools.run(
            command,
            folder,
            seconds=_STALL_S,
            environment=variables,
            advanced=advanced,
            name=compiler.name,
        )
        advanced()
    trace = folder / compiler.waveform
    if waves is not None and trace.exists():
        waves.parent.mkdir(exist_ok=True)
        shutil.move(trace, waves.with_suffix(trace.suffix))
    return _verdict(staged, compiler.name, status, staged.restore(log), reached)


def _verdict(staged: Staged, simulator: str, status: int, log: str, clock: int) -> dict[str, Any]:
    if missing := _MISSING_DATA.search(log):
        raise ToolError(
            f"{missing[0].strip()}; put it beside the source, or name its folder with --include"
        )
    loop = (
        f"a zero-delay loop at or after clock {clock}: signals keep changing while no time passes"
    )
    look = "look for a signal that depends on itself, perhaps through a handshake"
    if status == -signal.SIGVTALRM:
        raise ZeroDelayLoop(f"{loop}; {look} ({RAISE_LIMIT})")
    if "did not converge" in log:
        raise ZeroDelayLoop(f"{loop}; {look}")
    # A simulator exits with 0 whatever became of the bench, so only a written verdict counts.
    if not (staged.folder / "verdict.json").exists():
        raise ToolError(
            f"the simulation ended early under {simulator}: {tools.first_errors(log)}; "
            "see that the Verilog does not call $finish, $stop or $fatal"
        )
    verdict: dict[str, Any] = json.loads((staged.folder / "verdict.json").read_text())
    if "error" in verdict:
        raise ToolError(verdict["error"])
    return verdict


def _cocotb_environment(bench: str, staged: Staged) -> dict[str, str | None]:
    """What cocotb needs to start the bench. The settings of a user's own benches are removed."""
    from cocotb_tools import config
    from find_libpython import find_libpython

    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython()
    if libpython is None:
        raise ToolError("cocotb found no shared libpython; on Debian, install libpython3-dev")
    theirs = [name for name in os.environ if name.startswith(("COCOTB_", "GPI_", "PYGPI_"))]
    return dict.fromkeys(theirs) | {
        "GPI_USERS": f"{libpython};{config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "COCOTB_TOPLEVEL": staged.top,
        "COCOTB_TEST_MODULES": bench,
        # The benches assert nothing, and rewriting would recompile every module that they import.
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "OPENBLAS_NUM_THREADS": "1",  # idle threads would spend the loop's CPU time
        "CIRCSENSE_JOB": str(staged.folder),
        "CIRCSENSE_LOOP_S": str(time_limit(_LOOP_S)),
    }
