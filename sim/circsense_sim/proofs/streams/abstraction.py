"""A netlist as Verilog again, with its arithmetic on samples replaced by free inputs.

The result can do all that the sampler can and more, so a rule that holds for it holds for the
sampler. Whatever is unknown in the netlist also becomes a free input.
"""

from ..netlist.graph import Graph, Part
from ..netlist.parts import Cell, Memory, Netlist, Nets, X

MODULE = "abstraction"
_ARITHMETIC = ("add", "sub", "mul", "div", "mod", "lt")
_MAX_DATA_RAM_BITS = 1 << 13
_MAX_RAM_BITS = 1 << 17  # each bit becomes a flip-flop
_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "and": "&", "or": "|", "xor": "^", "eq": "=="}
_OPERATORS |= {"lt": "<", "div": "/", "mod": "%"}


class Abstraction:
    """`verilog` has the harness's ports, and an input `free` of `free_bits` bits."""

    def __init__(self, netlist: Netlist, outputs: list[str]) -> None:
        """Only the ports in `outputs` are driven. The others are 0."""
        self._netlist, self._graph = netlist, Graph(netlist)
        self.free_bits = 1
        self._cut = self._cells_to_cut()
        kept = self._kept([netlist.outputs[name] for name in outputs])
        self._driven = {net for part in kept for net in self._graph.outputs_of(part)}
        lines = [f"wire n{net};" for net in sorted(self._driven)]
        for name, nets in netlist.inputs.items():
            if name in kept:
                lines.append(f"assign {self._signal(nets)} = {name};")
        for name, nets in netlist.outputs.items():
            lines.append(f"assign {name} = {self._signal(nets) if name in outputs else 0};")
        for number, memory in enumerate(netlist.memories):
            if memory in kept:
                lines += self._memory(number, memory)
        for number, register in enumerate(r for r in netlist.registers if r in kept):
            initial = "".join("x" if bit == X else str(bit) for bit in reversed(register.initial))
            lines.append(f"reg [{len(initial) - 1}:0] r{number} = {len(initial)}'b{initial};")
            lines.append(f"assign {self._signal(register.q)} = r{number};")
            lines.append(f"always @(posedge clk) r{number} <= {self._signal(register.d)};")
        for cell in (cell for cell in netlist.cells if cell in kept):
            lines.append(f"assign {self._signal(cell.output)} = {self._value(cell)};")
        ports = [
            f"input [{max(len(nets), 1) - 1}:0] {name}" for name, nets in netlist.inputs.items()
        ]
        ports += [f"output [{len(nets) - 1}:0] {name}" for name, nets in netlist.outputs.items()]
        head = (
            f"module {MODULE}(input clk, input [{self.free_bits - 1}:0] free, {', '.join(ports)});"
        )
        self.verilog = "\n".join([head, *lines, "endmodule\n"])

    def _cells_to_cut(self) -> set[Cell]:
        """Cut nothing that the control needs, nor what lies between a register and an output."""
        graph, outputs, memories = self._graph, self._netlist.outputs, self._netlist.memories
        control = graph.fan_in(
            outputs[name] for name in outputs if name not in ("m_axis_tdata", "m_axis_tuser")
        )
        needed = control | graph.combinational_cone(outputs.values()).keys()
        data_path, cut = graph.reached_from("s_axis_tdata") - needed, set()
        for cell in self._netlist.cells:
            if cell.op == "read":
                bits = memories[cell.memory].size * memories[cell.memory].width
                if bits > (_MAX_DATA_RAM_BITS if cell in data_path else _MAX_RAM_BITS):
                    cut.add(cell)
            elif cell.op in ("unknown", "pow") or (cell.op in _ARITHMETIC and cell in data_path):
                cut.add(cell)
        return cut

    def _kept(self, outputs: list[Nets]) -> set[Part]:
        kept, pending = set(), self._graph.drivers_of(outputs)
        while pending:
            if (part := pending.pop()) not in kept:
                kept.add(part)
                if part not in self._cut:
                    pending += self._graph.sources_of(part)
        return kept

    def _free(self, width: int) -> str:
        self.free_bits += width
        return f"free[{self.free_bits - width} +: {width}]"

    def _signal(self, nets: Nets) -> str:
        def bit(net: int) -> str:
            if net in (0, 1):
                return f"1'b{net}"
            return f"n{net}" if net in self._driven else self._free(1)

        return f"{{{', '.join(map(bit, reversed(nets or [0])))}}}"

    def _value(self, cell: Cell) -> str:
        if cell in self._cut:
            return self._free(cell.width)
        a, *others = map(self._signal, cell.inputs)
        match cell.op:
            case "mux":
                return f"{a} ? {others[1]} : {others[0]}"
            case "parity":
                return f"^{a}"
            case "shl" | "shr":
                return self._shifted(cell, a, others[0])
            case "read":
                return self._read(cell, a, others)
        b = others[0]
        if cell.signed:
            a, b = f"$signed({a})", f"$signed({b})"
        value = f"{a} {_OPERATORS[cell.op]} {b}"
        if cell.op in ("div", "mod"):
            return f"{b} == 0 ? {self._free(cell.width)} : $unsigned({value})"
        return value

    def _shifted(self, cell: Cell, a: str, amount: str) -> str:
        if cell.fill == "sign":
            return f"$signed({a}) >>> {amount}"
        arrow = "<<" if cell.op == "shl" else ">>"
        if cell.fill == "zero":
            return f"{a} {arrow} {amount}"
        filled = f"~({{{cell.span}{{1'b1}}}} {arrow} {amount})"
        return f"{a} {arrow} {amount} | {filled} & {self._free(cell.span)}"

    def _read(self, cell: Cell, address: str, collisions: list[str]) -> str:
        memory = self._netlist.memories[cell.memory]
        undefined = [f"{address} < {memory.offset}", f"{address} >= {memory.offset + memory.size}"]
        if not memory.writes:  # Yosys would choose a value for a ROM's undefined words
            words = (memory.word(k) for k in range(memory.size))
            blank = (k for k, word in enumerate(words, memory.offset) if "x" in word)
            undefined += [f"{address} == {k}" for k in blank]
        for target, enable in zip(collisions[::2], collisions[1::2], strict=True):
            undefined.append(f"{enable} != 0 && {target} == {address}")
        return f"|{{{', '.join(undefined)}}} ? {self._free(cell.width)} : m{cell.memory}[{address}]"

    def _memory(self, number: int, memory: Memory) -> list[str]:
        name, width, first = f"m{number}", memory.width, memory.offset
        lines = [f"reg [{width - 1}:0] {name} [{first}:{first + memory.size - 1}];"]
        for index in range(memory.size):
            digits = memory.word(index)[::-1]
            if digits.strip("x"):
                lines.append(f"initial {name}[{first + index}] = {width}'b{digits};")
        lines.append("always @(posedge clk) begin")
        for address, data, enable, _ in memory.writes:
            word = f"{name}[{self._signal(address)}]"
            start = 0
            for end in range(1, width + 1):  # a write for each run of bits that share an enable
                if end == width or enable[end] != enable[start]:
                    value, enabled = (
                        self._signal(data[start:end]),
                        self._signal(enable[start : start + 1]),
                    )
                    lines.append(f"  if ({enabled}) {word}[{end - 1}:{start}] <= {value};")
                    start = end
        return [*lines, "end"]
