"""Running a cocotb bench on staged Verilog, and reading its verdict."""

import json
import os
import pickle
import re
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
from . import PERIOD_NS
from .compilers import Compiler
from .waveforms import keep_waveform

_LOOP_S = 5  # of CPU time in which simulated time stands still
_STALL_S = 300  # of wall time, for a simulator that is stuck without using the CPU
_MISSING_DATA = re.compile(r"(?m)^.*\$readmem.*(Unable to open|file not found).*")


class ZeroDelayLoop(ToolError):
    """Simulated time stopped. That is a fault of the design."""


class Simulation:
    """A compiled design, on which cocotb benches can be run.

    After a run with waves, `waveform` is the file that was kept.
    """

    def __init__(self, staged: Staged, compiler: Compiler, *, traceable: bool = True) -> None:
        compiler.build(staged, traceable=traceable)
        self.staged, self.compiler = staged, compiler
        self.waveform: Path | None = None

    def run(
        self,
        bench: str,
        job: Mapping[str, object],
        *,
        waves: Path | None = None,
        waves_from: int = 0,
        clocks: int | None = None,
    ) -> dict[str, Any]:
        """Run the cocotb module `bench`, and return the verdict that it writes.

        `waves` is the path for a waveform, without its suffix, and `waves_from` the first clock
        that it has to show. `clocks` is the length of the run, where that is known.
        """
        staged, name, folder = self.staged, self.compiler.name, self.staged.folder
        variables = _cocotb_environment(bench, staged)
        variables["COCOTB_TRUST_INERTIAL_WRITES"] = str(int(name == "verilator"))
        (folder / "job.pickle").write_bytes(pickle.dumps(job))
        for stale in ("verdict.json", "heartbeat"):
            (folder / stale).unlink(missing_ok=True)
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
                self.compiler.command(waves=waves is not None),
                folder,
                seconds=_STALL_S,
                environment=variables,
                advanced=advanced,
                name=name,
            )
            advanced()
        if waves is not None:
            start_ps = waves_from * PERIOD_NS * 1000
            self.waveform = keep_waveform(folder / self.compiler.waveform, waves, start_ps)
        return _verdict(staged, name, status, staged.restore(log), reached)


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
    """Return the variables that start a bench, and that hide those of the user's own benches."""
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
