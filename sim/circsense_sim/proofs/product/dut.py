"""The Verilog that a proof is about, read and compiled."""

import json
import re
from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cached_property

from circsense.stimulus.vectors import OUTPUTS
from circsense_hw.toolchain import tools

from ...rtl.interface import Pin
from ...rtl.simulation_only import has_two_readings, show_as_simulated, yosys_past_alarms
from ...rtl.sources import Rtl
from ..machine.compiler import Program
from ..netlist.parts import Nets, Place
from ..netlist.reader import PASSES, read_netlist
from ..symbolic.context import Site

INPUTS = ("s_axis_tvalid", "s_axis_tdata", "s_axis_tlast", "m_axis_tready")
_MADE_UP_NAME = re.compile(r"(^|\.)(_\d+_|n\d+_[oq]|n\d+_data)$|\$")  # by Yosys, GHDL or Amaranth
_CONFLICT = re.compile(r"(?i)(?:multiple conflicting drivers|drivers conflicting with)[^\n]*")


class Dut:
    """Its `program` takes the reset and `INPUTS`, and gives `OUTPUTS`, whether it has them or not.

    `conflict` is Yosys's word on a net with several drivers, of which nothing can be proved.
    """

    def __init__(self, rtl: Rtl, module: dict | None = None, *, simulated: bool = False) -> None:
        """`module` is the netlist, where Yosys has already made it with `PASSES`.

        One that `has_two_readings` is read as for synthesis, unless it is to be as `simulated`.
        """
        self.rtl, log = rtl, ""
        with tools.workspace() as folder:
            self._staged = staged = rtl.stage(folder)
            self.has_two_readings = not rtl.is_vhdl and has_two_readings(staged)
            if simulated:
                show_as_simulated(staged)
            if module is None:
                log = yosys_past_alarms(staged, f"{PASSES}\nwrite_json circsense_netlist.json")
                modules = json.loads((folder / "circsense_netlist.json").read_bytes())["modules"]
                module = modules[rtl.top]
        found = _CONFLICT.search(log)
        self.conflict = f"Yosys finds {found[0].rstrip(':')}" if found else None
        pins = [Pin(name, p["direction"], len(p["bits"])) for name, p in module["ports"].items()]
        self.interface = interface = rtl.interface(pins)
        names = {ours: pin.name for ours, pin in interface.ports.items()}
        ties: dict[str, str | None] = {pin.name: None for pin in interface.spare}
        ties |= {pin.name: names[ours] for pin, ours in interface.followers.items()}
        self.netlist = netlist = read_netlist(module, names["clk"], ties)
        inputs = (interface.reset, *INPUTS)
        netlist.inputs = {ours: netlist.inputs.get(names.get(ours, ""), []) for ours in inputs}
        netlist.outputs = {
            ours: netlist.outputs.get(names.get(ours, ""), [int(ours == "s_axis_tready")])
            for ours in OUTPUTS
        }
        self.program = Program(netlist, inputs, OUTPUTS)

    def __str__(self) -> str:
        return str(self.rtl)

    def width(self, ours: str) -> int:
        """0 for a port that it lacks."""
        return self.interface.ports[ours].width if ours in self.interface.ports else 0

    def bits_read(self) -> int:
        """How much of `s_axis_tdata` has an effect, from bit 0 up."""
        read, data = self.netlist.read_nets(), self.netlist.inputs["s_axis_tdata"]
        return max((k + 1 for k, net in enumerate(data) if net in read), default=len(data))

    def port(self, ours: str) -> str:
        return self.interface.ports[ours].name if ours in self.interface.ports else ours

    def describe(self, site: Site, port: str = "m_axis_tdata") -> str:
        """A site in words. One without a place is that of `port`."""
        if site.place is None and site.clock < 0:
            return site.why
        places = list(self._downstream(site.place or self._place_of(port)))
        name = next(filter(None, map(self._name, places)), self.port(port))
        line = next(filter(None, map(self._line, places)), str(self))
        return f"`{name}` ({line}) {site.why}, at clock {site.clock}"

    def _place_of(self, port: str) -> Place:
        nets, netlist = set(self.netlist.outputs[port]), self.netlist
        drivers = [cell.place for cell in netlist.cells if nets.intersection(cell.output)]
        drivers += [
            register.place for register in netlist.registers if nets.intersection(register.q)
        ]
        return drivers[0] if drivers else Place("", name=self.port(port))

    def _downstream(self, start: Place) -> Iterator[Place]:
        """A place, and then some of those that it feeds, the nearest first."""
        seen, pending = {start}, deque([start])
        while pending and len(seen) < 100:
            yield (place := pending.popleft())
            for net in self._nets(place):
                pending += [reader for reader in self._readers[net] if reader not in seen]
                seen.update(self._readers[net])

    def _nets(self, place: Place) -> Nets:
        return [net for own in place.nets if (net := self.netlist.aliases.get(own, own)) > 1]

    @cached_property
    def _readers(self) -> dict[int, dict[Place, None]]:
        netlist = self.netlist
        uses = [(cell.place, nets) for cell in netlist.cells for nets in cell.inputs]
        uses += [(register.place, register.d) for register in netlist.registers]
        uses += [(memory.place, w.data) for memory in netlist.memories for w in memory.writes]
        readers: dict[int, dict[Place, None]] = defaultdict(dict)
        for place, nets in uses:
            for net in nets:
                readers[net][place] = None
        return readers

    def _name(self, place: Place) -> str:
        nets = set(self._nets(place)[:1])
        names = [name for name, held in self.netlist.names.items() if nets.intersection(held)]
        names = [name for name in names if not _MADE_UP_NAME.search(name)]
        ports = {pin.name for pin in self.interface.ports.values()}

        def remoteness(name: str) -> tuple[bool, int, bool, int]:
            return not name.startswith(place.scope), name.count("."), name in ports, len(name)

        return place.name or min(names, key=remoteness, default="")

    def _line(self, place: Place) -> str:
        spots = re.findall(r"([^|:]+):([1-9]\d*)", place.source)
        if not spots:
            return ""
        file, line = spots[-1]
        return f"{self._staged.restore(file)}:{line}"
