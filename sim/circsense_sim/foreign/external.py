"""Simulating someone else's sampler: against a design, or to see what it makes of given frames."""

import pickle
from pathlib import Path

import numpy as np

from circsense import Design, InputError, ToolError
from circsense.common.arrays import Array
from circsense.common.errors import require_range
from circsense.common.wording import counted
from circsense.design.ports import ports
from circsense.stimulus.frames import Frames
from circsense.stimulus.scenes import MAX_SAMPLES

from ..benches.running import ZeroDelayLoop
from ..results.outcome import Outcome
from . import scenes
from .harness import harness
from .interface import Interface
from .rtl import Rtl
from .transfers import Framing, as_number, lane_stride, words_are_signed

_LEAST_FRAMES = 8


class SamplerFault(ToolError):
    """The sampler hung, looped or broke a stream rule, so it gave no words to speak of."""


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
    framing, (rows, columns) = Framing.of(design), design.matrix.shape
    require_frames(design, 0 if own is None else len(own))
    if patience is None:
        patience = _patience(rows, columns * design.channels)
        patience += design.latency + design.timing.frame_pause if design.has_core else 0
    patience = require_range("--patience", patience, 1, 1 << 31)
    period = rtl.sample_period or design.sample_period
    # Its rate is not known yet, and may be as low as one entry a clock.
    clocks = 10 * framing.transfers * max(period or 1, rows)
    with harness(rtl, simulator, clocks) as bench:
        interface, name = bench.interface, f"rtl-{bench.compiler.name}"
        _require_ports(design, interface)
        script = scenes.build(design, interface.ports["s_axis_tdata"].width, seed=seed, own=own)
        period = bench.period(period, sum(len(scene.transfers) for scene in script))
        (bench.staged.folder / "scenes.pickle").write_bytes(pickle.dumps((design, script)))
        job = {"period": period, "patience": patience, "seed": seed}
        try:
            verdict = bench.run("cocotb_external", job, waves and waves / name)
            remarks = [] if verdict["passed"] else _remarks(design, interface, period)
        except ZeroDelayLoop as loop:
            verdict, remarks = {"passed": False, "detail": str(loop)}, []
    detail = "\n  ".join([f"{rtl.top}: {verdict['detail']}", *remarks])
    return Outcome(name, verdict["passed"], detail, about_the_verilog=False, file=str(rtl))


def run_frames(
    rtl: Rtl,
    frames: Frames,
    *,
    rows: int,
    input_bits: int,
    output_signed: bool = True,
    simulator: str | None = None,
    patience: int | None = None,
) -> Array:
    """The sampler's K × `rows` words for K × N `frames`, sent back to back after one reset.

    A sample is extended to the port's width. The words are Python integers, as a port may have
    more than 64 bits. It raises `SamplerFault` if they do not all come, by the stream rules.
    """
    count, columns = frames.shape
    with harness(rtl, simulator, frames.size * (rtl.sample_period or 1)) as bench:
        bench.interface.require("s_axis_tdata", input_bits, " for --input-bits")
        pins = bench.interface.ports
        link = {
            "period": bench.period(rtl.sample_period, frames.size),
            "patience": patience or _patience(rows, columns),
            "seed": 0,
        }
        modulus = 1 << pins["s_axis_tdata"].width
        transfers = [sample % modulus for sample in frames.ravel().tolist()]
        job = {"framing": Framing(columns, rows), "link": link, "transfers": transfers}
        try:
            verdict = bench.run("cocotb_frames", job, None)
        except ZeroDelayLoop as loop:
            verdict = {"violation": str(loop)}
    if "violation" in verdict:
        raise SamplerFault(f"{rtl.top} in {rtl}: {verdict['violation']}")
    width = pins["m_axis_tdata"].width
    words = [as_number(word, width, output_signed) for word in verdict["words"]]
    return np.array(words, object).reshape(count, rows)


def require_frames(design: Design, own_rows: int) -> None:
    """That the stimulus, with so many of the user's frames, is within the limit."""
    count = _LEAST_FRAMES * design.channels + own_rows
    if count * design.matrix.columns > MAX_SAMPLES:
        mend = "a shorter --input file" if own_rows else "a design with fewer --columns"
        raise InputError(
            f"{count} frames of this design are past the check's limit of {MAX_SAMPLES} samples; "
            f"use {mend}"
        )


def _patience(rows: int, samples: int) -> int:
    """Time for a core that stores a frame and then does one addition a clock."""
    return 2000 + min(2 * rows * samples, 200_000)


def _require_ports(design: Design, interface: Interface) -> None:
    data = interface.ports["s_axis_tdata"]
    lane_stride(design, data.width, f"{data.name} of {interface.top}")
    for port in ports(design):
        if port.name in ("m_axis_tuser", "m_axis_tid"):
            interface.require(port.name, port.width, f" ({port.meaning})")


def _remarks(design: Design, interface: Interface, period: int) -> list[str]:
    """What about its ports may explain a failure."""
    data, remarks = interface.ports["m_axis_tdata"], []
    needed = 8 if design.packets else design.output_bits - (not words_are_signed(design))
    if data.width < needed:
        remarks.append(f"it has {data.width} bits in {data.name}, and the words need {needed}")
    if "s_axis_tready" not in interface.ports:
        remarks.append(
            f"it has no s_axis_tready, so it was fed every {counted(period, 'clock')}; "
            "--sample-period slows that, and --port s_axis_tready=NAME names a ready"
        )
    return remarks
