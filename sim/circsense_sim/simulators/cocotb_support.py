"""What the cocotb benches share. This runs inside the simulator's process."""

import json
import os
import pickle
import signal
import time
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from . import PERIOD_NS

_BEAT_S, _MAX_STRIDE = 0.02, 512


def job_folder() -> Path:
    return Path(os.environ["CIRCSENSE_JOB"])


def read_job() -> dict[str, Any]:
    return dict(pickle.loads((job_folder() / "job.pickle").read_bytes()))


def write_verdict(**verdict: object) -> None:
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    (job_folder() / "verdict.json").write_text(json.dumps(verdict))


def ports_suit(dut: Any, least_widths: dict[str, int]) -> bool:
    """Tell whether the top level has these ports. If not, the verdict is an error that says so."""
    for name, width in least_widths.items():
        if not hasattr(dut, name):
            cause = f"has no port {name}"
        elif len(getattr(dut, name)) < width:
            cause = f"has {len(getattr(dut, name))} bits in {name}, not the {width} it needs"
        else:
            continue
        write_verdict(error=f"{dut._name} {cause}; give it the ports {', '.join(least_widths)}")
        return False
    return True


def start_clock(dut: Any) -> None:
    """Start the clock. It rises in the middle of each period, without waking Python."""
    Clock(dut.clk, PERIOD_NS, "ns", impl="gpi").start(start_high=False)
    cocotb.start_soon(_heartbeat())


async def _heartbeat() -> None:
    """Report progress to the host, and keep postponing a timer that would end this process.

    A zero-delay loop never returns to Python, so the kernel must end it. The timer counts CPU
    time, which a busy machine does not use up.
    """
    limit = float(os.environ["CIRCSENSE_LOOP_S"])
    signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_VIRTUAL, 3 * limit)  # time zero also fills the memories
    clock, stride = 0, 1
    with (job_folder() / "heartbeat").open("wb", buffering=0) as heartbeat:
        while True:
            started = time.monotonic()
            await Timer(stride * PERIOD_NS, "ns")
            signal.setitimer(signal.ITIMER_VIRTUAL, limit)
            clock += stride
            os.pwrite(heartbeat.fileno(), b"%d" % clock, 0)
            quick = time.monotonic() - started < _BEAT_S
            stride = min(2 * stride, _MAX_STRIDE) if quick else max(stride // 2, 1)


def read(port: Any) -> int | str:
    """Read a bit as 0 or 1 and a bus as a signed number, or either as text if it has an X."""
    bits = str(port.value)
    if bits.strip("01"):
        return bits
    return int(bits, 2) - (1 << len(bits) if len(bits) > 1 and bits[0] == "1" else 0)
