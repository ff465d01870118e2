"""Area and speed of a Verilog file, from Yosys and nextpnr."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from circsense.common.errors import require_choice
from circsense.design.estimates import PARTS

from ..toolchain import tools
from .routing import Hop, RouteResult, place_and_route
from .targets import TARGETS


@dataclass(frozen=True, kw_only=True)
class Synthesis:
    """The cell counts and the speed of a Verilog file on one target.

    `fmax_mhz` is None if the file was not routed. If it does not fit, `shortage` says why.
    """

    file: Path
    target: str
    luts: int
    ffs: int
    brams: int
    lut_rams: int
    fmax_mhz: float | None
    shortage: str | None
    cells: dict[str, int] = field(repr=False)
    critical_path: tuple[Hop, ...] = field(repr=False)


def synthesise(verilog: Path, top: str, target: str, *, route: bool = True) -> Synthesis:
    part = TARGETS[require_choice("target", target, TARGETS)]
    route = route and bool(part.place)
    if route:
        tools.require(part.place[0], tools.install_hint("synth"))
    with tools.workspace() as folder:
        (folder / "core.v").write_bytes(verilog.read_bytes())
        script = f"read_verilog core.v; {part.synth} -top {top}; tee -q -o stat.json stat -json"
        tools.yosys(f"{script}; write_json core.json" if route else script, folder)
        cells = json.loads((folder / "stat.json").read_text())["design"]["num_cells_by_type"]
        counts = part.count(cells)
        routing = RouteResult(shortage=_shortage(counts, target))
        if route and not routing.shortage:
            routing = place_and_route(part, folder, top)
    return Synthesis(
        file=verilog,
        target=target,
        **counts,
        fmax_mhz=routing.fmax_mhz,
        shortage=routing.shortage and f"it needs {routing.shortage}",
        cells=cells,
        critical_path=routing.critical_path,
    )


def _shortage(counts: dict[str, int], target: str) -> str | None:
    if target not in PARTS:
        return None
    part = PARTS[target]
    needs = [
        (counts["luts"], "LUTs", part.luts),
        (counts["ffs"], "flip-flops", part.luts),  # each of these parts has one beside every LUT
        (counts["brams"], "block RAMs", part.brams),
    ]
    lacking = [f"{used} {what} of {limit}" for used, what, limit in needs if used > limit]
    return " and ".join(lacking) or None
