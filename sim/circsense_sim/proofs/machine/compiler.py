"""A netlist as a Python generator, with a local variable for each cell and register.

While a cell's inputs are plain integers, as they are in the control logic, the cell is one Python
expression. Otherwise it is a call into `symbolic`. A cell that feeds only the side of a multiplexer
that is not chosen is skipped.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from ..netlist.parts import Cell, Netlist, Nets, Place
from ..symbolic.context import EvalContext
from ..symbolic.operators import OPERATORS, mux
from ..symbolic.words import Value
from .memory import Contents
from .runtime import initial_word, memoized, opaque_word
from .wiring import Variable, Wiring

_MAX_NESTING = 40

# For each kind of cell: its value from plain integers, and any condition that this needs.
_PLAIN = {
    "add": ("{a} + {b} & {mask}", ""),
    "sub": ("{a} - {b} & {mask}", ""),
    "mul": ("{a} * {b} & {mask}", ""),
    "and": ("{a} & {b}", ""),
    "or": ("{a} | {b}", ""),
    "xor": ("{a} ^ {b}", ""),
    "eq": ("1 if {a} == {b} else 0", ""),
    "lt": ("1 if {a} ^ {sign} < {b} ^ {sign} else 0", ""),
    "parity": ("{a}.bit_count() & 1", ""),
    "shl": ("{a} << {b} & {mask}", "{b} < {left_reach}"),
    "shr": ("{a} >> {b} & {mask}", "{b} < {right_reach}"),
}


class Machine(NamedTuple):
    """A running netlist.

    `step` runs one clock. It takes the inputs followed by a flag, `watch`. It returns the outputs
    as they were before the clock's edge, followed by a flag, `still`. That is set if `watch` was
    and the edge changed nothing, so that further clocks with the same inputs would all be alike.
    """

    step: Callable[[tuple[Value, ...]], tuple[Value, ...]]
    memories: list[Contents]


class Program:
    """A compiled netlist. `inputs` and `outputs` name its ports; any other input is unknown."""

    def __init__(self, netlist: Netlist, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        self._netlist = netlist
        self._homes: dict[int, tuple[Variable, int]] = {}
        self._helpers: dict[str, Callable[[EvalContext], Any]] = {}
        self._lines: list[str] = []
        arguments = [self._home(f"i{k}", netlist.inputs[name]) for k, name in enumerate(inputs)]
        state = [self._home(f"r{k}", register.q) for k, register in enumerate(netlist.registers)]
        self._names = {c: self._home(f"v{k}", c.output) for k, c in enumerate(netlist.cells)}
        self._cells = {name: cell for cell, name in self._names.items()}
        results = [netlist.outputs[name] for name in outputs]
        self._private = self._private_cells([*results, *netlist.clocked_signals()])

        for cell in netlist.cells:
            if cell not in self._private:
                self._emit(cell, 0)
        seen = "".join(f"{self._signal(nets, None)}, " for nets in results)
        self._line(0, f"outputs = ({seen})")
        self._emit_edge(state)
        starts = [self._helper(partial(initial_word, register)) for register in netlist.registers]
        source = [
            "def run(type=type, int=int):",
            *(f" {name} = {start}" for name, start in zip(state, starts, strict=True)),
            " outputs, still = (), False",
            " while True:",
            f"  {''.join(f'{name}, ' for name in arguments)}watch = yield (*outputs, still)",
            *self._lines,
        ]
        self._code = compile("\n".join(source), "<netlist>", "exec")

    def start(self, context: EvalContext) -> Machine:
        """Return the netlist in its state at power-up."""
        scope = {name: make(context) for name, make in self._helpers.items()}
        memories = [Contents(memory, context) for memory in self._netlist.memories]
        scope |= {f"m{k}": contents for k, contents in enumerate(memories)}
        exec(
            self._code, scope
        )  # the code has only numbers and our own names, no text of the user's
        generator = scope["run"]()
        next(generator)
        return Machine(generator.send, memories)

    def _home(self, name: str, nets: Nets) -> str:
        self._homes |= {net: (Variable(name, len(nets)), k) for k, net in enumerate(nets)}
        return name

    def _drivers(self, nets: Nets) -> list[Cell]:
        names = dict.fromkeys(self._homes[net][0].name for net in nets if net in self._homes)
        return [self._cells[name] for name in names if name in self._cells]

    def _private_cells(self, roots: list[Nets]) -> set[Cell]:
        """Return the cells that have only one reader. They are evaluated when it needs them."""
        readers: dict[Cell, list[Cell | None]] = defaultdict(list)
        uses = [(cell, nets) for cell in self._netlist.cells for nets in cell.inputs]
        for reader, nets in [*uses, *((None, nets) for nets in roots)]:
            for driver in self._drivers(nets):
                readers[driver].append(reader)
        depths: dict[Cell, int] = {}
        for cell in reversed(self._netlist.cells):
            only = readers[cell][0] if len(readers[cell]) == 1 else None
            depths[cell] = (depths[only] + 1) % _MAX_NESTING if only else 0
        return {cell for cell, depth in depths.items() if depth}

    def _line(self, depth: int, text: str) -> None:
        self._lines.append(" " * (depth + 2) + text)

    def _helper(self, make: Callable[[EvalContext], Any]) -> str:
        name = f"h{len(self._helpers)}"
        self._helpers[name] = make
        return name

    def _evaluated(
        self,
        wirings: list[Wiring],
        plain: str,
        guard: str,
        slow: Callable[..., Value],
        place: Place | None,
    ) -> str:
        """Return code that uses `plain` where it holds, and else `slow(context, *signals)`."""
        names = list(dict.fromkeys(v.name for wiring in wirings for v in wiring.variables))
        tests = [f"type({name}) is int" for name in names]
        if guard:
            tests.append(guard)
        usable = plain and not any(wiring.has_x for wiring in wirings)
        if usable and not tests:
            return plain
        helper = self._helper(partial(memoized, slow, wirings, names, place))
        call = f"{helper}({', '.join(names)})"
        return f"(({plain}) if {' and '.join(tests)} else {call})" if usable else call

    def _signal(self, nets: Nets, place: Place | None) -> str:
        wiring = Wiring(nets, self._homes)
        if wiring.is_whole:
            return wiring.variables[0].name
        return self._evaluated([wiring], wiring.expression(), "", lambda _, value: value, place)

    def _emit_private(self, nets: Nets, depth: int) -> None:
        for driver in self._drivers(nets):
            if driver in self._private:
                self._emit(driver, depth)

    def _emit(self, cell: Cell, depth: int) -> None:
        name = self._names[cell]
        if cell.op == "mux":
            return self._emit_mux(cell, name, depth)
        for nets in cell.inputs:
            self._emit_private(nets, depth)
        if cell.op == "read":
            signals = ", ".join(self._signal(nets, cell.place) for nets in cell.inputs)
            return self._line(depth, f"{name} = m{cell.memory}.read({signals})")
        if cell.op == "unknown":
            return self._line(depth, f"{name} = {self._helper(partial(opaque_word, cell))}")
        wirings = [Wiring(nets, self._homes) for nets in cell.inputs]
        fields = {
            "a": wirings[0].expression(),
            "b": wirings[-1].expression(),
            "mask": hex((1 << cell.width) - 1),
            "sign": hex(cell.signed << cell.span - 1),
            "left_reach": cell.width if cell.fill == "zero" else 1,
            "right_reach": cell.span if cell.fill == "zero" else cell.span - cell.width + 1,
        }
        plain, guard = (text.format(**fields) for text in _PLAIN.get(cell.op, ("", "")))
        slow = partial(OPERATORS[cell.op], cell)
        self._line(depth, f"{name} = {self._evaluated(wirings, plain, guard, slow, cell.place)}")

    def _emit_mux(self, cell: Cell, name: str, depth: int) -> None:
        self._emit_private(cell.inputs[0], depth)
        select, if_0, if_1 = (self._signal(nets, cell.place) for nets in cell.inputs)
        if not select.isidentifier():
            self._line(depth, f"{name} = {select}")
            select = name
        for other, nets in zip((1, 0), cell.inputs[1:], strict=True):
            if self._private.intersection(self._drivers(nets)):
                self._line(depth, f"if {select} != {other}:")
                self._emit_private(nets, depth + 1)
        undecided = self._helper(partial(memoized, partial(mux, cell.width), None, [], cell.place))
        otherwise = f"{if_1} if {select} == 1 else {undecided}({select}, {if_0}, {if_1})"
        self._line(depth, f"{name} = {if_0} if {select} == 0 else {otherwise}")

    def _emit_edge(self, state: list[str]) -> None:
        self._line(0, "still = watch")
        for k, memory in enumerate(self._netlist.memories):
            ports = [[self._signal(nets, memory.place) for nets in w[:3]] for w in memory.writes]
            if ports:
                enabled = " or ".join(f"{enable} != 0" for *_, enable in ports)
                arguments = ", ".join(f"({', '.join(port)})" for port in ports)
                self._line(0, f"if ({enabled}) and m{k}.write({arguments}): still = False")
        if state:
            following = "".join(f"{self._signal(r.d, r.place)}, " for r in self._netlist.registers)
            self._line(0, f"following = ({following})")
            self._line(0, f"still = still and following == ({', '.join(state)},)")
            self._line(0, f"{', '.join(state)}, = following")
