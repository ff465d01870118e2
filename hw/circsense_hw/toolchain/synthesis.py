"""Area and speed of a Verilog file, from Yosys and nextpnr."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from circsense import ToolError
from circsense.common.errors import require_choice

from . import tools
from .targets import TARGETS, Target

_NAMES = {"luts": "LUTs", "ffs": "flip-flops", "brams": "block RAMs"}
_AIM_MHZ = "200"  # beyond reach, so that placement keeps working on the critical path


@dataclass(frozen=True, kw_only=True)
class Synthesis:
    """`fmax_mhz` is None where nothing was routed; `shortage` says why a design does not fit."""

    target: str
    luts: int
    ffs: int
    brams: int
    lut_rams: int
    fmax_mhz: float | None
    shortage: str | None
    cells: dict[str, int]


def synthesise(verilog: Path, top: str, target: str, *, route: bool = True) -> Synthesis:
    part = TARGETS[require_choice("target", target, TARGETS)]
    route = route and bool(part.place)
    if route:
        tools.require(part.place[0], tools.install_hint("synth"))
    with tools.workspace() as folder:
        (folder / "core.v").write_bytes(verilog.read_bytes())
        # Outputs stop being ports after synthesis. Their logic stays, and the inputs alone fit the
        # smallest package, so no wrapper is needed and none is in the figures.
        script = (
            f"read_verilog core.v; {part.synth} -top {top}; tee -q -o stat.json stat -json; "
            f"delete -port {top}/o:*; write_json core.json"
        )
        tools.yosys(script, folder)
        cells = json.loads((folder / "stat.json").read_text())["design"]["num_cells_by_type"]
        counts = part.count(cells)
        shortages = [
            f"{counts[resource]} {_NAMES[resource]} of {limit}"
            for resource, limit in part.capacity.items()
            if counts[resource] > limit
        ]
        fmax = None
        if route and not shortages:
            fmax, shortages = _place_and_route(part, folder)
    shortage = "it needs " + " and ".join(shortages) if shortages else None
    return Synthesis(target=target, **counts, fmax_mhz=fmax, shortage=shortage, cells=cells)


def _place_and_route(part: Target, folder: Path) -> tuple[float | None, list[str]]:
    command = [tools.require(part.place[0], tools.install_hint("synth")), *part.place[1:]]
    command += ["--json", "core.json", "--report", "report.json", "--seed", "1"]
    status, log = tools.run([*command, "--freq", _AIM_MHZ, "--timing-allow-fail"], folder)
    if status == 0:
        clocks = json.loads((folder / "report.json").read_text())["fmax"].values()
        return min((round(clock["achieved"], 1) for clock in clocks), default=None), []
    usage = [
        (int(used) / int(limit), f"{used} logic cells ({cell}) of {limit}")
        for cell, used, limit in re.findall(r"(\w+_(?:LC|COMB|FF)): +(\d+)/ *(\d+)", log)
    ]
    if usage and max(usage)[0] > 1:
        return None, [max(usage)[1]]
    if usage and re.search(r"(?i)unable to (place|find)|failed to (route|expand|find)", log):
        return None, [f"{max(usage)[1]}, too tightly packed to place and route"]
    raise ToolError(f"nextpnr failed: {tools.first_errors(log)}; try another --target")
