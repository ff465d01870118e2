"""Simulating someone else's sampler against a design."""

import pickle
from pathlib import Path

from circsense import Design, InputError
from circsense.common.errors import require_range
from circsense.common.wording import counted
from circsense.design.ports import ports
from circsense.stimulus.frames import Frames
from circsense.stimulus.scenes import MAX_SAMPLES

from ..outcome import Outcome
from ..rtl.interface import Interface
from ..rtl.sources import Rtl
from ..simulators.running import ZeroDelayLoop
from . import scenes
from .harness import harness
from .pacing import design_patience
from .transfers import Framing, lane_stride, word_bits

_LEAST_FRAMES = 8
_MOST_ENTRIES_AWAITED = 100_000  # a simulator cannot pass over the clocks of a hang


def check_rtl(
    design: Design,
    rtl: Rtl,
    *,
    simulator: str | None = None,
    seed: int = 0,
    own: Frames | None = None,
    patience: int | None = None,
    waves: Path | None = None,
) -> Outcome:
    """Any latency and any rate pass. `patience` clocks without a transfer count as a hang."""
    framing = Framing.of(design)
    require_frames(design, 0 if own is None else len(own))
    if patience is None:
        patience = design_patience(design, _MOST_ENTRIES_AWAITED)
    patience = require_range("--patience", patience, 1, 1 << 31)
    period = rtl.sample_period or design.sample_period
    # Its rate is not known yet, and may be as low as one entry a clock.
    clocks = 10 * framing.transfers * max(period or 1, design.matrix.rows)
    with harness(rtl, simulator, clocks) as bench:
        interface, name = bench.interface, f"rtl-{bench.compiler.name}"
        _require_ports(design, interface)
        script = scenes.build(design, interface.ports["s_axis_tdata"].width, seed=seed, own=own)
        period = bench.period(period, sum(len(scene.transfers) for scene in script))
        (bench.staged.folder / "scenes.pickle").write_bytes(pickle.dumps((design, script)))
        job = {"period": period, "patience": patience, "seed": seed}
        try:
            verdict = bench.run("cocotb_external", job, waves and waves / name)
            said = verdict["detail"]
            remarks = [] if verdict["passed"] else _remarks(said, design, interface, period)
        except ZeroDelayLoop as loop:
            verdict, remarks = {"passed": False, "detail": str(loop)}, []
    detail = "\n  ".join([f"{rtl.top}: {verdict['detail']}", *remarks])
    return Outcome(name, verdict["passed"], detail, about_the_verilog=False, file=str(rtl))


def require_frames(design: Design, own_rows: int) -> None:
    """That the stimulus, with so many of the user's frames, is within the limit."""
    count = _LEAST_FRAMES * design.channels + own_rows
    if count * design.matrix.columns > MAX_SAMPLES:
        mend = "a shorter --input file" if own_rows else "a design with fewer --columns"
        raise InputError(
            f"{count} frames of this design are past the check's limit of {MAX_SAMPLES} samples; "
            f"use {mend}"
        )


def _require_ports(design: Design, interface: Interface) -> None:
    data = interface.ports["s_axis_tdata"]
    lane_stride(design, data.width, f"{data.name} of {interface.top}")
    for port in ports(design):
        if port.name in ("m_axis_tuser", "m_axis_tid"):
            interface.require(port.name, port.width, f" ({port.meaning})")


def _remarks(failure: str, design: Design, interface: Interface, period: int) -> list[str]:
    """What it calls the stream ports that a failure names, and what about them may explain it."""
    remarks = [
        f"{ours} is its {pin.name}"
        for ours, pin in interface.ports.items()
        if "axis" in ours and ours in failure and pin.name != ours
    ]
    data = interface.ports["m_axis_tdata"]
    if data.width < (needed := word_bits(design)):
        remarks.append(f"it has {data.width} bits in {data.name}, and the words need {needed}")
    if "s_axis_tready" not in interface.ports:
        remarks.append(
            f"it has no s_axis_tready, so it was fed every {counted(period, 'clock')}; "
            "--sample-period slows that, and --port s_axis_tready=NAME names a ready"
        )
    return remarks
