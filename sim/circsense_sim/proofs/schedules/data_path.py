"""Stepping a sampler's data path, one group at a time, and never doing the same step twice."""

from collections.abc import Callable, Sequence
from operator import itemgetter

from ..netlist.graph import Part
from ..netlist.parts import Cell, Memory, Register
from ..symbolic.context import MAX_GATES
from ..symbolic.words import Value
from .interning import Interner, Renumbering
from .partition import DATA_PORT, LogicBlock, Partition

# For each group, the number of its contents in `DataPath.contents`. For a step, that of the data
# port is added at the end, where `DATA_PORT` finds it.
DataState = tuple[int, ...]
_Getter = Callable[[Sequence[Value]], object]


def _getter(indices: Sequence[int]) -> _Getter:
    return itemgetter(*indices) if indices else lambda _: ()


class _MemoizedBlock:
    """A block, with the result of each step that it has made.

    A result is looked up by the commands that the block gets, and by the contents of just those
    groups that it reads under these commands. A register that holds its value, for example, does
    not depend on the one that it is sometimes loaded from.
    """

    def __init__(self, block: LogicBlock, partition: Partition) -> None:
        self.block, self._partition = block, partition
        place = {part: k for k, part in enumerate(partition.commands)}
        self.commands_of = _getter([place[part] for part in block.signals if part in place])
        self.plans: dict[object, tuple[_Getter, dict[object, int]]] = {}
        graph, inside = partition.graph, set(block.cells)
        bits = {
            net: (place[part], bit)
            for part in block.signals
            if part in place
            for bit, net in enumerate(graph.outputs_of(part))
        }

        def of_data_path(parts: list[Part]) -> list[Part]:
            return [part for part in parts if part in inside or part in partition.group_of]

        self._roots = of_data_path(graph.drivers_of(block.roots))
        self._sources = {cell: of_data_path(graph.sources_of(cell)) for cell in block.cells}
        # For each multiplexer that the control steers: its select, and the sources of each side.
        self._steered = {
            cell: (
                *bits[cell.inputs[0][0]],
                [of_data_path(graph.drivers_of([side])) for side in cell.inputs[1:]],
            )
            for cell in block.cells
            if cell.op == "mux" and cell.inputs[0][0] in bits
        }
        self._owns_ram = any(isinstance(part, Memory) for part in block.places)

    def groups_read(self, commands: Sequence[Value]) -> list[int]:
        group_of = self._partition.group_of
        groups = {group_of[part] for part in self.block.places} if self._owns_ram else set()
        seen, pending = set(), list(self._roots)
        while pending:
            if (part := pending.pop()) in seen:
                continue
            seen.add(part)
            if not isinstance(part, Cell):
                groups.add(group_of[part])
            elif part in self._steered and isinstance(
                select := commands[self._steered[part][0]], int
            ):
                _, bit, sides = self._steered[part]
                pending += sides[select >> bit & 1]
            else:
                pending += self._sources[part]
        return sorted(groups)


class DataPath:
    """`contents` has each different tuple of values that has come up. States refer to those."""

    def __init__(self, partition: Partition, interner: Interner) -> None:
        self._partition, self._interner = partition, interner
        self.contents: list[tuple[Value, ...]] = []
        self._numbers: dict[tuple[Value, ...], int] = {}
        self._groups = [_MemoizedBlock(block, partition) for block in partition.groups]
        self._payload = _MemoizedBlock(partition.payload, partition)
        self._command_at = {part: k for k, part in enumerate(partition.commands)}
        self._joins: dict[tuple[int, int, int], int] = {}
        self._renumbered: dict[tuple[int, int], int] = {}
        self._with_leftovers: dict[tuple[DataState, int], DataState] = {}
        self.initial = tuple(self.number(block.initial) for block in partition.groups)

    def number(self, values: Sequence[Value], change: Renumbering | None = None) -> int:
        interned = (
            self._interner.intern(values, change) if change else self._interner.intern(values)
        )
        number = self._numbers.setdefault(interned, len(self.contents))
        if number == len(self.contents):
            self.contents.append(interned)
        return number

    def step(self, state: DataState, bus: int, commands: Sequence[Value]) -> DataState:
        """Return the state after one clock. `bus` is the number of the data port's contents."""
        inputs = (*state, bus)
        return tuple(
            [self._result(k, group, inputs, commands) for k, group in enumerate(self._groups)]
        )

    def payload(self, state: DataState, bus: int, commands: Sequence[Value]) -> int:
        """Return the number of the values on the output ports."""
        return self._result(None, self._payload, (*state, bus), commands)

    def _result(
        self,
        number: int | None,
        group: _MemoizedBlock,
        inputs: DataState,
        commands: Sequence[Value],
    ) -> int:
        own = group.commands_of(commands)
        plan = group.plans.get(own)
        if plan is None:
            plan = group.plans[own] = _getter(group.groups_read(commands)), {}
        read, results = plan[0](inputs), plan[1]
        result = results.get(read)
        if result is None:
            result = results[read] = self._evaluate(number, group.block, inputs, commands)
        return result

    def _evaluate(
        self, number: int | None, block: LogicBlock, inputs: DataState, commands: Sequence[Value]
    ) -> int:
        partition = self._partition

        def values_of(part: Part) -> Sequence[Value]:
            if part in self._command_at:
                return [commands[self._command_at[part]]]
            values = self.contents[inputs[group := partition.group_of[part]]]
            if group == DATA_PORT:
                return values
            assert isinstance(part, Register | Memory)
            return values[partition.groups[group].places[part]]

        for ram in block.foreign_rams:
            block.load(ram, values_of(ram))
        partition.context.gates_left = MAX_GATES
        state = () if number is None else self.contents[inputs[number]]
        outputs, following = block.step([values_of(part)[0] for part in block.signals], state)
        return self.number(outputs + following)

    def renumbered(self, state: DataState, dropped: int) -> DataState:
        """Return the state without its first `dropped` samples."""
        for number in state:
            if (number, dropped) not in self._renumbered:
                new = self.number(self.contents[number], Renumbering(dropped))
                self._renumbered[number, dropped] = new
        return tuple([self._renumbered[number, dropped] for number in state])

    def with_leftovers(self, state: DataState, dropped: int) -> DataState:
        """Do the same, but keep what those samples added to a sum as a named leftover."""
        if (state, dropped) not in self._with_leftovers:
            change = Renumbering(dropped, {})  # all groups must agree on the names
            new = tuple(self.number(self.contents[number], change) for number in state)
            self._with_leftovers[state, dropped] = new
        return self._with_leftovers[state, dropped]

    def joined(self, state: DataState, other: DataState) -> DataState:
        """Return a state that stands for both: it is unknown wherever they differ."""
        return tuple(
            [
                a if a == b else self._join(k, a, b)
                for k, (a, b) in enumerate(zip(state, other, strict=True))
            ]
        )

    def _join(self, group: int, a: int, b: int) -> int:
        if (group, a, b) not in self._joins:
            widths = self._partition.groups[group].widths
            values = map(self._interner.join, self.contents[a], self.contents[b], widths)
            self._joins[group, a, b] = self.number(list(values))
        return self._joins[group, a, b]
