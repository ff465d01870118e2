"""Which parts of a netlist depend on which."""

from collections import defaultdict
from collections.abc import Container, Iterable

from .parts import Cell, Memory, Netlist, Nets, Register

State = Register | Memory
Part = Cell | State | str  # text is the name of an input port


class Graph:
    """`state` has the registers and the RAMs. A ROM is not state."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.state: list[State] = [*netlist.registers, *(m for m in netlist.memories if m.writes)]
        drivers: list[Part] = [*netlist.inputs, *netlist.cells, *netlist.registers]
        self._driver = {net: part for part in drivers for net in self.outputs_of(part)}

    def outputs_of(self, part: Part) -> Nets:
        """Return the nets that a part drives. A memory drives none, as its read ports are cells."""
        if isinstance(part, str):
            return self.netlist.inputs[part]
        if isinstance(part, Memory):
            return []
        return part.output if isinstance(part, Cell) else part.q

    def inputs_of(self, part: Part) -> list[Nets]:
        if isinstance(part, Cell):
            return part.inputs
        if isinstance(part, Memory):
            return [nets for write in part.writes for nets in write[:3]]
        return [part.d] if isinstance(part, Register) else []

    def drivers_of(self, signals: Iterable[Nets]) -> list[Part]:
        nets = (net for nets in signals for net in nets)
        return list(dict.fromkeys(self._driver[net] for net in nets if net in self._driver))

    def sources_of(self, part: Part) -> list[Part]:
        """Return the parts that this one reads directly."""
        sources = self.drivers_of(self.inputs_of(part))
        if isinstance(part, Cell) and part.op == "read":
            sources.append(self.netlist.memories[part.memory])
        return sources

    def fan_in(self, signals: Iterable[Nets]) -> set[Part]:
        """Return all that these signals depend on, through any number of clocks."""
        found, pending = set(), self.drivers_of(signals)
        while pending:
            if (part := pending.pop()) not in found:
                found.add(part)
                pending += self.sources_of(part)
        return found

    def combinational_cone(
        self, signals: Iterable[Nets], boundary: Container[Part] = ()
    ) -> dict[Part, None]:
        """Return what these signals depend on within one clock, not looking behind `boundary`."""
        found: dict[Part, None] = {}
        pending = self.drivers_of(signals)
        while pending:
            if (part := pending.pop()) not in found:
                found[part] = None
                if isinstance(part, Cell) and part not in boundary:
                    pending += self.sources_of(part)
        return found

    def reached_from(self, port: str) -> set[Part]:
        """Return all that depends on an input port, through any number of clocks."""
        readers = defaultdict(list)
        for reader in (*self.netlist.cells, *self.state):
            for source in self.sources_of(reader):
                readers[source].append(reader)
        found: set[Part] = set()
        pending: list[Part] = [port]
        while pending:
            if (part := pending.pop()) not in found:
                found.add(part)
                pending += readers[part]
        return found
