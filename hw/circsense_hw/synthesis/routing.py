"""Placing and routing a netlist with nextpnr."""

import itertools
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from circsense import ToolError

from ..toolchain import tools
from .targets import Target

# nextpnr aims at this clock. Few cores reach it, so placement keeps working on the critical path.
_AIM_MHZ = "200"
# An input may have this many pins. With the other inputs it then fits the smallest package.
_MAX_PINS = 32


@dataclass(frozen=True)
class Hop:
    """A step of the critical path. `kind` is nextpnr's: clk-to-q, logic, routing or setup."""

    kind: str
    ns: float
    name: str


@dataclass(frozen=True)
class RouteResult:
    """What nextpnr found. If it failed, `shortage` names the resource that ran out."""

    fmax_mhz: float | None = None
    critical_path: tuple[Hop, ...] = ()
    shortage: str | None = None


def place_and_route(part: Target, folder: Path, top: str) -> RouteResult:
    """Place and route the netlist core.json in `folder`."""
    netlist = json.loads((folder / "core.json").read_bytes())
    module = netlist["modules"][top]
    _fit_to_pins(module, part)
    (folder / "core.json").write_text(json.dumps(netlist))
    command = [tools.require(part.place[0], tools.install_hint("synth")), *part.place[1:]]
    command += ["--json", "core.json", "--report", "report.json", "--seed", "1"]
    command += ["--freq", _AIM_MHZ, "--timing-allow-fail"]
    # The router can loop for ever while it keeps printing, so the limit is on the whole run.
    status, log = tools.run(command, folder, seconds=300 + len(module["cells"]) // 4)
    if status:
        return RouteResult(shortage=_shortage(log))
    report = json.loads((folder / "report.json").read_bytes())
    speeds = [round(clock["achieved"], 1) for clock in report["fmax"].values()]
    return RouteResult(min(speeds, default=None), _critical_path(report))


def _fit_to_pins(module: dict[str, Any], part: Target) -> None:
    """Change the netlist so that its ports fit the package.

    The outputs stop being ports, and a wide input is fed from a shift register on the core's clock.
    The core has been synthesised and counted already, so it loses no logic, and the shift register
    is not in its counts.
    """
    ports = {name: port for name, port in module["ports"].items() if port["direction"] == "input"}
    module["ports"] = ports
    nets = [bit for net in module["netnames"].values() for bit in net["bits"]]
    fresh = itertools.count(1 + max(bit for bit in nets if isinstance(bit, int)))
    used = {
        bit
        for cell in module["cells"].values()
        for bits in cell["connections"].values()
        for bit in bits
    }
    kind, clock, data = part.flip_flop
    for name in [name for name, port in ports.items() if len(port["bits"]) > _MAX_PINS]:
        chain = [next(fresh), *(bit for bit in ports.pop(name)["bits"] if bit in used)]
        ports[f"{name}$serial"] = {"direction": "input", "bits": chain[:1]}
        for before, bit in itertools.pairwise(chain):
            module["cells"][f"{name}$source{bit}"] = {
                "type": kind,
                "port_directions": {clock: "input", data: "input", "Q": "output"},
                "connections": {clock: ports["clk"]["bits"], data: [before], "Q": [bit]},
            }


def _critical_path(report: dict[str, Any]) -> tuple[Hop, ...]:
    paths = [
        tuple(
            Hop(step["type"], round(step["delay"], 3), step.get("net") or step["to"]["cell"])
            for step in path["path"]
        )
        for path in report["critical_paths"]
        if "<async>" not in (path["from"], path["to"])
    ]
    return max(paths, key=lambda hops: sum(hop.ns for hop in hops), default=())


def _shortage(log: str) -> str:
    usage = [
        (int(used) / int(limit), f"{used} logic cells ({cell}) of {limit}")
        for cell, used, limit in re.findall(r"(\w+_(?:LC|COMB|FF)): +(\d+)/ *(\d+)", log)
    ]
    if usage and max(usage)[0] > 1:
        return max(usage)[1]
    if usage and re.search(r"(?i)unable to (place|find)|failed to (route|expand|find)", log):
        return f"{max(usage)[1]}, too tightly packed to place and route"
    raise ToolError(f"nextpnr failed: {tools.first_errors(log)}; try another --target")
