"""Checking someone else's sampler against a design's matrix."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from circsense import Design, InputError
from circsense.common.errors import require_range
from circsense.design import record
from circsense.design.identifiers import require_module_name
from circsense.design.ports import ports
from circsense.stimulus.frames import Frames
from circsense.stimulus.scenes import require_size
from circsense_hw.toolchain import tools

from ..benches.simulators import run_bench
from ..results.outcome import Outcome


def check_rtl(
    design: Design,
    sources: Sequence[Path],
    *,
    top: str,
    simulator: str,
    seed: int = 0,
    own: Frames | None = None,
    patience: int | None = None,
    waves: Path | None = None,
) -> Outcome:
    """Any latency and any rate pass. `patience` clocks without a transfer count as a hang."""
    require_module_name(top, "--top")
    require_size(design)
    for source in sources:
        if not source.is_file():
            raise InputError(f"{source} is not a file; give --rtl the path of a Verilog file")
    if patience is None:
        # Time for a core that stores a frame and then does one addition a clock.
        patience = 2000 + min(2 * design.matrix.rows * design.matrix.columns, 200_000)
        patience += design.latency + design.timing.frame_pause
    widths = {port.name: port.width for port in ports(design)}
    widths |= {"s_axis_tdata": design.input_bits, "m_axis_tdata": design.output_bits}
    job = {
        "ports": widths,
        "seed": seed,
        "patience": require_range("--patience", patience, 1, 1 << 31),
    }
    name = f"rtl-{simulator}"
    with tools.workspace() as folder:
        (folder / record.FILE_NAME).write_text(record.dumps(design, {}))
        if own is not None:
            np.save(folder / "own.npy", own)
        verdict = run_bench(
            f"{__package__}.cocotb_external",
            job,
            simulator=simulator,
            sources=sources,
            top=top,
            folder=folder,
            waves=waves and waves / name,
        )
    return Outcome(name, verdict["passed"], f"{top}: {verdict['detail']}", about_the_verilog=False)
