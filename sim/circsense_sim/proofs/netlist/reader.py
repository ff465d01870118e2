"""Reading Yosys's JSON of a flat module as a `Netlist`.

Whatever a simulation on one clock cannot model, such as a gated clock, gives unknown bits.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from .logic import Builder
from .order import arrange
from .parts import Memory, Netlist, Nets, Place, Register, Write, X

# The Yosys passes that prepare a design. None of them may treat an x as a free choice. `check`
# warns of nets with several drivers; with a buffer on each connection, it counts constants too.
_FLATTEN = "setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy"
_LOWER = "dffunmap; bmuxmap; demuxmap; bwmuxmap; opt_expr -keepdc; opt_clean; memory_collect"
PASSES = f"{_FLATTEN}; proc; flatten; design -push-copy; insbuf; check; design -pop; {_LOWER}"
# A slower variant, which first removes the nets that nothing reads. Until then each connection is a
# cell that Yosys cannot see through, so that two drivers of such a net are never joined.
PASSES_WITHOUT_UNREAD_NETS = f"""{_FLATTEN}; proc -noopt; flatten
read_verilog -lib <<END
module circsense_buffer(input A, output Y); endmodule
END
insbuf -buf circsense_buffer A Y; opt_clean -purge; check
chtype -map circsense_buffer $_BUF_; {_LOWER}"""

_REGISTERS = ("$dff", "$adff", "$aldff")
# The gates whose output is active when any input is: for an active-low signal, and an active-high.
_ANY_ACTIVE = [("$and", "$logic_and"), ("$or", "$logic_or")]
_CLOSED_LATCH = "comes from a latch that is closed, and the prover follows only open ones"
_OTHER_CLOCK = "is not clocked by the rising edge of the clock port"


class _Raw(NamedTuple):
    """A cell as Yosys wrote it."""

    kind: str
    scope: str
    ports: dict[str, Nets]
    outputs: list[str]
    parameters: dict[str, str]
    attributes: dict[str, str]

    def number(self, name: str) -> int:
        return int(self.parameters[name] or "0", 2)


def read_netlist(module: dict[str, Any], clock: str) -> Netlist:
    return _Reader(module, clock).netlist


def _nets(bits: list[int | str] | str) -> Nets:
    return [bit if isinstance(bit, int) else int(bit) if bit in "01" else X for bit in bits]


def _raw(name: str, cell: dict[str, Any]) -> _Raw:
    ports = {port: _nets(bits) for port, bits in cell["connections"].items()}
    directions = cell.get("port_directions", {})
    outputs = [port for port in ports if directions.get(port) != "input"]
    scope = "".join(re.findall(r"\\([^\\$]+\.)", name)) if name.startswith("$flatten") else ""
    return _Raw(cell["type"], scope, ports, outputs, cell["parameters"], cell["attributes"])


class _Reader:
    def __init__(self, module: dict[str, Any], clock: str) -> None:
        ports, wires = module["ports"].items(), module["netnames"].items()
        inputs = {name: _nets(p["bits"]) for name, p in ports if p["direction"] != "output"}
        outputs = {name: _nets(p["bits"]) for name, p in ports if p["direction"] == "output"}
        names = {name: _nets(wire["bits"]) for name, wire in wires if not wire["hide_name"]}
        self._clock = inputs.pop(clock)
        self._initial = {
            net: value
            for _, wire in wires
            for net, value in zip(
                wire["bits"], _nets(wire["attributes"].get("init", "")[::-1]), strict=False
            )
            if value != X
        }
        cells = [_raw(name, cell) for name, cell in module["cells"].items()]
        self._driver = {net: c for c in cells for port in c.outputs for net in c.ports[port]}
        self._readers = defaultdict(list)
        for cell in cells:
            for port, nets in cell.ports.items():
                for net in nets if port not in cell.outputs else ():
                    self._readers[net].append((cell, port))

        every_net = [*self._driver, *self._readers, *self._clock]
        every_net += [net for nets in (inputs | outputs | names).values() for net in nets]
        self.netlist = Netlist(inputs, outputs, names, last_net=max(1, *every_net))
        drivers = Counter(net for c in cells for port in c.outputs for net in c.ports[port])
        drivers.update(net for nets in [self._clock, *inputs.values()] for net in nets)
        aliases: dict[int, int] = {}
        for cell in cells:
            for port, nets in self._lowered(cell).items():
                aliases.update(zip(cell.ports[port], nets, strict=True))
        aliases |= {net: X for net, count in drivers.items() if count > 1}
        arrange(self.netlist, {net: alias for net, alias in aliases.items() if net > 1})

    def _lowered(self, cell: _Raw) -> dict[str, Nets]:
        """Add a cell to the netlist, and return our nets for each of its outputs."""
        driven = tuple(net for port in cell.outputs for net in cell.ports[port])
        name = cell.parameters.get("MEMID", "").lstrip("\\")
        place = Place(cell.attributes.get("src", ""), driven, name, cell.scope)
        build = Builder(self.netlist, place)
        if cell.kind == "$mem_v2":
            return {"RD_DATA": self._memory(cell, build, place)}
        if cell.kind in _REGISTERS:
            return {"Q": self._register(cell, build, place)}
        if cell.kind == "$dlatch":
            # An open latch is a wire. What a closed one holds may have come from a glitch.
            closed = build.unknown(len(cell.ports["D"]), _CLOSED_LATCH)
            sides = (
                (closed, cell.ports["D"])
                if cell.number("EN_POLARITY")
                else (cell.ports["D"], closed)
            )
            return {"Q": build.mux(cell.ports["EN"], *sides)}
        signs = {key: cell.number(key) for key in cell.parameters if key.endswith("_SIGNED")}
        if cell.kind.startswith("$") and (nets := build.logic(cell.kind, cell.ports, signs)):
            return {"Y": nets}
        what = "a latch" if "latch" in cell.kind else f"a cell of type {cell.kind}"
        why = f"comes from {what}, which the prover does not follow"
        return {port: build.unknown(len(cell.ports[port]), why) for port in cell.outputs}

    def _register(self, cell: _Raw, build: Builder, place: Place) -> Nets:
        d, width = cell.ports["D"], len(cell.ports["D"])
        if cell.ports["CLK"] != self._clock or not cell.number("CLK_POLARITY"):
            return build.unknown(width, _OTHER_CLOCK)
        seen = q = self.netlist.new_nets(width)
        if cell.kind != "$dff":
            pin = "ARST" if cell.kind == "$adff" else "ALOAD"
            value = cell.ports.get("AD") or _nets(cell.parameters["ARST_VALUE"][::-1])
            level = cell.number(f"{pin}_POLARITY")
            if max(value) > 1 or not self._cannot_glitch(cell.ports[pin][0], level):
                return build.unknown(width, "is set asynchronously by logic, which may glitch")
            active = cell.ports[pin] if level else build.inverse(cell.ports[pin])
            d, seen = build.mux(active, d, value), build.mux(active, q, value)
        initial = [self._initial.get(net, X) for net in cell.ports["Q"]]
        self.netlist.registers.append(Register(d, q, initial, place))
        return seen

    def _cannot_glitch(self, net: int, level: int, depth: int = 8) -> bool:
        """Tell whether a reset that is active at `level` is just an OR of ports and registers."""
        cell = self._driver.get(net)
        if cell is None or cell.kind in _REGISTERS:
            return True
        inputs = cell.ports.get("A", []) + cell.ports.get("B", [])
        if cell.kind in ("$not", "$logic_not") and len(inputs) == 1:
            level = 1 - level
        elif cell.kind not in _ANY_ACTIVE[level] or len(inputs) != 2:
            return False
        return depth > 0 and all(self._cannot_glitch(net, level, depth - 1) for net in inputs)

    def _memory(self, cell: _Raw, build: Builder, place: Place) -> Nets:
        width, reads, count = (cell.number(key) for key in ("WIDTH", "RD_PORTS", "WR_PORTS"))

        def share(port: str, k: int, among: int) -> Nets:
            size = len(cell.ports[port]) // among
            return cell.ports[port][k * size : (k + 1) * size]

        every_port = (1 << count) - 1
        rising = cell.number("WR_CLK_ENABLE") & cell.number("WR_CLK_POLARITY") & every_port
        plain = not any(map(cell.number, ["RD_CLK_ENABLE", "RD_WIDE_CONTINUATION"]))
        plain &= not cell.number("WR_WIDE_CONTINUATION")
        if rising != every_port or cell.ports["WR_CLK"] != self._clock * count or not plain:
            return build.unknown(width * reads, _OTHER_CLOCK)
        priorities = cell.number("WR_PRIORITY_MASK")
        writes = [
            Write(
                share("WR_ADDR", k, count),
                share("WR_DATA", k, count),
                share("WR_EN", k, count),
                frozenset(j for j in range(k) if priorities >> k * count + j & 1),
            )
            for k in range(count)
        ]
        index, initial = len(self.netlist.memories), cell.parameters["INIT"][::-1]
        memory = Memory(width, cell.number("SIZE"), cell.number("OFFSET"), initial, writes, place)
        self.netlist.memories.append(memory)
        unchecked = re.search("(?i)no_rw_check", str(cell.attributes))
        data = []
        for k in range(reads):
            address = share("RD_ADDR", k, reads)
            collisions = [nets for w in writes if unchecked for nets in (w.address, w.enable)]
            if not self._feeds_registers(share("RD_DATA", k, reads)):
                # A block RAM has a register on its read path. As that is not after the data, it is
                # the one that holds the address. The RAM then reads a clock earlier than this
                # port does, and collides with the write of the clock before.
                stored = all(net < 2 or self._is_registered(net) for net in address)
                late = [self._delayed(nets, place) for nets in collisions] if stored else []
                partly_registered = self._feeds_registers(share("RD_DATA", k, reads), any)
                collisions = late + collisions if partly_registered else late
            data += build.add("read", width, address, *collisions, memory=index)
        return data

    def _is_registered(self, net: int) -> bool:
        return net in self._driver and self._driver[net].kind in _REGISTERS

    def _feeds_registers(self, nets: Nets, quantifier: Callable[[list[bool]], bool] = all) -> bool:
        """Tell whether all readers of these nets (or any) are registers, perhaps behind muxes."""
        seen, ends, pending = set(nets), [], list(nets)
        while pending:
            for cell, port in self._readers[pending.pop()]:
                if cell.kind in ("$mux", "$pmux") and port != "S":
                    pending += set(cell.ports["Y"]) - seen
                    seen.update(cell.ports["Y"])
                else:
                    ends.append(cell.kind in _REGISTERS and port == "D")
        return bool(ends) and bool(quantifier(ends))

    def _delayed(self, nets: Nets, place: Place) -> Nets:
        q = self.netlist.new_nets(len(nets))
        self.netlist.registers.append(Register(nets, q, [0] * len(nets), place))
        return q
