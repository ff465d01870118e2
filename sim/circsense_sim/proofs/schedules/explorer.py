"""A breadth-first search over a sampler's states, under every schedule that its contract allows."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product

from circsense.stimulus.contract import Drive, Progress, ProtocolViolation
from circsense.stimulus.driver import Interval

from ...benches.testbench import frame_marks
from ...interface.description import Interface
from ...interface.framing import INPUTS
from ..dut import Dut
from ..product.buses import SymbolicScoreboard, SymbolicSource, output_at, split_transfer
from ..product.failure import ProofFailure
from ..product.testbench import collector_paused, handshake
from ..symbolic.words import Value, Word
from .budget import SearchBudget
from .data_path import DataPath, DataState
from .interning import Interner, Renumbering
from .partition import Partition

_ALL_SAMPLES = 1 << 62
_DRIVES = {choice: Drive(*choice) for choice in product((False, True), repeat=3)}

Control = tuple[Value, ...]


@dataclass(frozen=True)
class Exploration:
    """What a search found.

    If the states `closed` and there is no `fault`, the claim holds for all time. A fault comes with
    the `trace` that leads to it from power-up. If the fault is not `definite`, it may only be that
    the search had forgotten a value.
    """

    states: int
    closed: bool = False
    fault: str | None = None
    definite: bool = False
    trace: tuple[Interval, ...] = ()


class _State:
    """The control, the bench's progress and the data path, with the way that first led here."""

    __slots__ = ("control", "data", "interval", "is_queued", "parent", "progress")

    def __init__(
        self,
        control: Control,
        progress: Progress,
        data: DataState,
        parent: "_State | None",
        interval: tuple[int, Drive],
    ) -> None:
        self.control, self.progress, self.data = control, progress, data
        self.parent, self.interval, self.is_queued = parent, interval, True

    def trace(self) -> list[Interval]:
        intervals, state = [], self
        while state.parent:
            clocks, drive = state.interval
            intervals.append(Interval(clocks, *drive[:3]))
            state = state.parent
        return intervals[::-1]


class _Fault(Exception):
    def __init__(self, what: str, trace: list[Interval], *, definite: bool = True) -> None:
        self.what, self.trace, self.definite = what, trace, definite


def explore(
    dut: Dut,
    interface: Interface,
    source: SymbolicSource,
    scoreboard: SymbolicScoreboard,
    *,
    patience: int,
    budget: SearchBudget,
) -> Exploration:
    """Search with merged states, and again with exact ones if the merging loses a word."""
    partition = Partition(dut.netlist)
    for merge in (True, False):
        with collector_paused():
            found = _Explorer(
                partition, interface, source, scoreboard, patience, budget, merge
            ).search()
        if not found.fault or found.definite:
            break
    return found


class _Explorer:
    """The search can treat the data path in two ways.

    To *merge* is to keep one state for each state of the control. When two schedules reach it with
    different data, whatever differs becomes unknown, and the state is stepped again. Registers that
    hold only leftovers soon become unknown in this way, and that keeps the search small. If every
    word is still right, the claim is proved.

    Otherwise every different content of the data path is a state of its own. That is much larger.
    But it gives the exact schedule that leads to a wrong word, and it can follow a running total
    from frame to frame.
    """

    def __init__(
        self,
        partition: Partition,
        interface: Interface,
        source: SymbolicSource,
        scoreboard: SymbolicScoreboard,
        patience: int,
        budget: SearchBudget,
        merge: bool,
    ) -> None:
        self._interface, self._contract = interface, interface.contract
        self._source, self._scoreboard = source, scoreboard
        self._patience, self._budget, self._merge = patience, budget, merge
        self._context, self._interner = partition.context, Interner()
        self._control = partition.control
        self._data_path = DataPath(partition, self._interner)
        self._inputs = cache(self._make_inputs)
        self._checked: set[tuple[int, int]] = set()
        self._states: dict[object, _State] = {}
        self._new: deque[_State] = deque()
        self._changed: deque[_State] = deque()
        # For each level of `m_axis_tready`: the states in which the bench waits, and the next ones.
        self._waits: dict[bool, dict[_State, _State]] = {False: {}, True: {}}

    def search(self) -> Exploration:
        try:
            self._power_up()
            # New states come first, so that the trace to each is a shortest one.
            while (self._new or self._changed) and not self._budget.is_spent():
                state = (self._new or self._changed).popleft()
                state.is_queued = False
                self._expand(state)
            self._require_no_hang()
        except _Fault as fault:
            return Exploration(
                len(self._states), False, fault.what, fault.definite, tuple(fault.trace)
            )
        return Exploration(len(self._states), closed=not (self._new or self._changed))

    def _power_up(self) -> None:
        control = self._interner.intern(self._control.initial)
        drive = _DRIVES[True, False, not self._contract.can_stall]
        state = _State(control, Progress(), self._data_path.initial, None, (0, drive))
        for _ in range(self._contract.power_up_clocks):
            control, progress, data, _ = self._step(state, drive)
            state = _State(control, progress, data, state, (1, drive))
        self._states[self._key(state.control, state.progress, state.data)] = state
        self._new.append(state)

    def _key(self, control: Control, progress: Progress, data: DataState) -> object:
        return (control, progress) if self._merge else (control, progress, data)

    def _choices(self, progress: Progress) -> Iterator[Drive]:
        contract = self._contract
        may_offer = contract.may_offer(progress)
        if not contract.must_reset(progress):
            offers = [True] if may_offer else []
            if not contract.must_offer(progress):
                offers.append(False)
            for valid in offers:
                yield _DRIVES[False, valid, True]
                if contract.may_stall(progress, valid):
                    yield _DRIVES[False, valid, False]
        if contract.has_reset:
            for valid in (False, True) if may_offer else (False,):
                yield _DRIVES[True, valid, True]
                if contract.can_stall:
                    yield _DRIVES[True, valid, False]

    def _expand(self, state: _State) -> None:
        contract, before = self._contract, state.progress
        # The bench waits in earnest if it offers a transfer just when one is needed to go on.
        needs_input = contract.must_offer(before) or (
            contract.may_offer(before) and not contract.owes_words(before)
        )
        for drive in self._choices(before):
            control, progress, data, moves = self._step(state, drive)
            clocks, waits = 1, not (moves or drive.reset)
            if waits and progress.pause and self._may_skip_pause(state, control, data):
                clocks, progress = 1 + progress.pause, progress._replace(pause=0)
            following = self._reach(control, progress, data, state, (clocks, drive))
            if waits and drive.valid == needs_input:
                self._waits[drive.ready][state] = following
                if following is state:
                    raise self._hang(state, drive)

    def _may_skip_pause(self, state: _State, control: Control, data: DataState) -> bool:
        """Tell whether the rest of a long sample period can be passed over in one step.

        It can if nothing changes: whatever might happen during the pause can also happen after it.
        The exception is a stall before a transfer that has to come on time.
        """
        still = control == state.control and data == state.data
        return still and not (self._contract.no_gaps and self._contract.can_stall)

    def _reach(
        self,
        control: Control,
        progress: Progress,
        data: DataState,
        parent: _State,
        interval: tuple[int, Drive],
    ) -> _State:
        key = self._key(control, progress, data)
        state = self._states.get(key)
        if state is None:
            state = self._states[key] = _State(control, progress, data, parent, interval)
            self._new.append(state)
        elif (
            data != state.data and (data := self._data_path.joined(state.data, data)) != state.data
        ):
            state.data = data
            if not state.is_queued:
                state.is_queued = True
                self._changed.append(state)
        return state

    def _make_inputs(self, taken: int, drive: Drive) -> tuple[list[Value], int]:
        """Return the control's input signals, and the number of the data port's contents."""
        source, transfers = self._source, self._contract.transfers
        marks: tuple[Value, Value] = 0, source.idle_last
        data = source.idle_data
        if drive.valid:
            marks = frame_marks(self._contract, taken % transfers)
            data = source.transfer(*divmod(taken, transfers))
        elif source.bus.held and taken:
            data = source.transfer(*divmod(taken - 1, transfers))
        values = self._interner.intern(
            (int(drive.reset), int(drive.valid), data, *marks, int(drive.ready))
        )
        ports = dict(zip(INPUTS, values, strict=True))
        signals = [ports[port] for port in self._control.signals if isinstance(port, str)]
        return signals, self._data_path.number([ports["s_axis_tdata"]])

    def _step(self, state: _State, drive: Drive) -> tuple[Control, Progress, DataState, bool]:
        """Run one clock. It also returns whether a transfer was taken or a word was on offer."""
        before, data_path = state.progress, self._data_path
        signals, bus = self._inputs(before.taken, drive)
        outputs, control = self._control.step(signals, state.control)
        symbolic = Word in map(type, outputs + control)
        if symbolic:
            outputs, control = self._interner.intern(outputs), self._interner.intern(control)
        commands = outputs[2:]
        try:
            ready = handshake(outputs[0], "s_axis_tready", drive, self._interface)
            valid = handshake(outputs[1], "m_axis_tvalid", drive, self._interface)
            progress = self._contract.advance(before, drive, ready, valid)
            if valid and not drive.reset:
                self._check(before.given, data_path.payload(state.data, bus, commands))
        except (ProtocolViolation, ProofFailure) as fault:
            trace = [*state.trace(), Interval(1, *drive[:3])]
            if isinstance(fault, ProtocolViolation):
                raise _Fault(str(fault), trace) from None
            raise _Fault(fault.what, trace, definite=fault.is_definite) from None
        takes, dropped = bool(drive.valid and ready), 0
        if drive.reset:  # all samples are gone, and it saves work to forget them first
            dropped, bus = _ALL_SAMPLES, self._inputs(0, _DRIVES[True, False, True])[1]
            data = data_path.step(data_path.renumbered(state.data, dropped), bus, commands)
        else:
            data = data_path.step(state.data, bus, commands)
            if progress.taken < before.taken + takes:
                dropped = self._interface.framing.frame_samples
                renumber = data_path.renumbered if self._merge else data_path.with_leftovers
                data = renumber(data, dropped)
        if dropped and symbolic:
            control = self._interner.intern(control, Renumbering(dropped))
            data = data_path.renumbered(data, dropped) if drive.reset else data
        return control, progress, data, takes or bool(valid)

    def _check(self, beat: int, payload: int) -> None:
        if (beat, payload) not in self._checked:
            words = split_transfer(self._interface, self._data_path.contents[payload])
            for index, word in enumerate(words, beat * len(words)):
                self._scoreboard(output_at(self._interface, 0, index, [word]), self._context)
            self._checked.add((beat, payload))

    def _require_no_hang(self) -> None:
        """Look for a cycle of states in which the bench waits and nothing moves."""
        for ready, waits in self._waits.items():
            for first in list(waits):
                path, state = set(), first
                while state in waits:
                    path.add(state)
                    state = waits.pop(state)
                if state in path:
                    needs_input = not self._contract.owes_words(first.progress)
                    raise self._hang(first, _DRIVES[False, needs_input, ready])

    def _hang(self, state: _State, drive: Drive) -> _Fault:
        wait = Interval(self._patience + self._contract.period + 1, *drive[:3])
        return _Fault("it hangs", [*state.trace(), wait])
