"""Cutting a netlist into its control and the groups of its data path, each compiled on its own.

The cut is only there for speed. A sampler's accumulators go through the same values whatever its
read-out is doing, so as separate groups each is computed once, and not once for every combination.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...interface.framing import PAYLOAD
from ..machine.compiler import Program
from ..machine.runtime import initial_word
from ..netlist.graph import Graph, Part, State
from ..netlist.parts import Memory, Netlist, Nets, Register
from ..symbolic.context import EvalContext
from ..symbolic.words import Value

DATA_PORT = -1  # stands for `s_axis_tdata` among the numbers of groups


class LogicBlock:
    """The logic that computes `outputs`, and the next value of the state that it `owns`.

    Attributes:
        signals: the values that it reads from elsewhere, such as ports and other blocks' state.
        widths: of each value of its own state: each register, and then each word of each RAM.
    """

    def __init__(
        self,
        graph: Graph,
        owns: Sequence[State],
        outputs: Sequence[Nets],
        outside: set[Part],
        context: EvalContext,
    ) -> None:
        """The block stops at the cells in `outside`, and takes their outputs as signals."""
        netlist = graph.netlist
        self._registers = [part for part in owns if isinstance(part, Register)]
        self._rams = [part for part in owns if isinstance(part, Memory)]
        self.roots = [*outputs, *(nets for part in owns for nets in graph.inputs_of(part))]
        cone = graph.combinational_cone(self.roots, outside)
        self.cells = [cell for cell in netlist.cells if cell in cone and cell not in outside]
        inside = {*self.cells, *self._registers}
        self.signals = [p for p in cone if p not in inside and not isinstance(p, Memory)]
        self.foreign_rams = [
            p for p in cone if isinstance(p, Memory) and p.writes and p not in owns
        ]
        results = [*outputs, *(register.d for register in self._registers)]
        inputs = [graph.outputs_of(part) for part in (*self.signals, *self._registers)]
        cut = Netlist(
            inputs={f"in{k}": nets for k, nets in enumerate(inputs)},
            outputs={f"out{k}": nets for k, nets in enumerate(results)},
            names={},
            cells=self.cells,
            memories=[m if m in self._rams else replace(m, writes=[]) for m in netlist.memories],
        )
        self._step, contents = Program(cut, list(cut.inputs), list(cut.outputs)).start(context)
        self._contents = dict(zip(netlist.memories, contents, strict=True))
        self._output_count = len(outputs)
        self.widths = [len(register.q) for register in self._registers]
        self.places: dict[State, slice] = {
            r: slice(k, k + 1) for k, r in enumerate(self._registers)
        }
        for ram in self._rams:
            self.places[ram] = slice(len(self.widths), len(self.widths) + ram.size)
            self.widths += [ram.width] * ram.size
        self.initial = self._with_rams([initial_word(r, context) for r in self._registers])

    def load(self, ram: Memory, words: Sequence[Value]) -> None:
        self._contents[ram].load(words)

    def step(
        self, signals: Sequence[Value], state: tuple[Value, ...]
    ) -> tuple[tuple[Value, ...], tuple[Value, ...]]:
        """Return the outputs, and the next state. Any `foreign_rams` must be loaded first."""
        count = self._output_count
        if not self._rams:
            results = self._step((*signals, *state, False))
            return results[:count], results[count:-1]
        for ram in self._rams:
            self.load(ram, state[self.places[ram]])
        results = self._step((*signals, *state[: len(self._registers)], False))
        return results[:count], self._with_rams(results[count:-1])

    def _with_rams(self, registers: Iterable[Value]) -> tuple[Value, ...]:
        return (*registers, *(word for ram in self._rams for word in self._contents[ram].dump()))


class Partition:
    """A sampler as one block of control, and a data path that the control commands.

    Attributes:
        control: its outputs are `s_axis_tready`, `m_axis_tvalid` and then the `commands`.
        commands: the signals of the control that the data path reads.
        groups: the state of the data path, in groups whose names differ only in their numbers.
        payload: the logic from there to the output ports that carry a word.
        valid: the logic that gives `m_axis_tvalid`, on its own.
        group_of: the number of the group that owns each register and RAM of the data path.
    """

    def __init__(self, netlist: Netlist) -> None:
        self.graph = graph = Graph(netlist)
        self.context = context = EvalContext()
        handshakes = [netlist.outputs["s_axis_tready"], netlist.outputs["m_axis_tvalid"]]
        payload, data_path = (
            [netlist.outputs[port] for port in PAYLOAD],
            _data_path(graph, handshakes),
        )
        needed = graph.fan_in([*handshakes, *payload])
        state = [part for part in graph.state if part in needed]
        names = {
            net: name
            for name, nets in sorted(netlist.names.items(), key=lambda n: -len(n[0]))
            for net in nets
        }
        grouped = defaultdict(list)
        for part in state:
            if part in data_path:
                name = part.place.name or names.get(graph.outputs_of(part)[0], "")
                grouped[re.sub(r"\d+", "", name), isinstance(part, Memory)].append(part)
        control: set[Part] = {cell for cell in netlist.cells if cell not in data_path}
        self.groups = [LogicBlock(graph, parts, [], control, context) for parts in grouped.values()]
        self.payload = LogicBlock(graph, [], payload, control, context)
        self.valid = LogicBlock(graph, [], handshakes[1:], set(), context)
        self.group_of: dict[Part, int] = {"s_axis_tdata": DATA_PORT}
        self.group_of |= {part: k for k, parts in enumerate(grouped.values()) for part in parts}
        read = (part for block in (*self.groups, self.payload) for part in block.signals)
        self.commands = [part for part in dict.fromkeys(read) if part not in self.group_of]
        outputs = [*handshakes, *map(graph.outputs_of, self.commands)]
        owned = [part for part in state if part not in data_path]
        self.control = LogicBlock(graph, owned, outputs, set(), context)


def _data_path(graph: Graph, handshakes: list[Nets]) -> set[Part]:
    """Return all that the samples reach, except for what the handshakes depend on."""
    reached, memories = graph.reached_from("s_axis_tdata"), graph.netlist.memories
    control_outputs = handshakes
    while True:
        data_path = reached - graph.fan_in(control_outputs)
        # A RAM of the control cannot be read from the data path, so such a port joins the control.
        reads = [cell for cell in graph.netlist.cells if cell in data_path and cell.op == "read"]
        strays = [
            c.output
            for c in reads
            if memories[c.memory].writes and memories[c.memory] not in data_path
        ]
        if not strays:
            return data_path | {"s_axis_tdata"}
        control_outputs = [*control_outputs, *strays]
