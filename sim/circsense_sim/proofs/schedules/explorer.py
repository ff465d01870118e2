"""A breadth-first search over a sampler's states, under every schedule that its contract allows."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import product

from circsense.stimulus.contract import Contract, Drive, Progress, ProtocolViolation
from circsense.stimulus.driver import Interval

from ...interface.description import Interface
from ..dut import Dut
from ..product.buses import SymbolicScoreboard, SymbolicSource
from ..product.failure import ProofFailure
from ..product.testbench import collector_paused
from .budget import SearchBudget
from .data_path import DataState
from .partition import Partition
from .stepping import Control, Stepper, Transition

_DRIVES = {choice: Drive(*choice) for choice in product((False, True), repeat=3)}


class _Precision(Enum):
    """Three ways to search, from the quickest to the most exact. Each is a proof if it closes.

    `MERGED` keeps one state for each state of the control. When two schedules reach it with
    different data, whatever differs becomes unknown, and the state is stepped again. Registers that
    hold only rubbish soon become unknown in this way, and that keeps the search small.

    `ONE_RESET` does that too. But it does not reset each state: it resets just one, in which every
    register is unknown. That is enough if a reset clears all that matters.

    `EXACT` makes every different content of the data path a state of its own. It gives the very
    schedule that leads to a wrong word, and it can follow a running total from frame to frame.
    """

    ONE_RESET = auto()
    MERGED = auto()
    EXACT = auto()


@dataclass(frozen=True)
class Exploration:
    """What a search found.

    If the states `closed`, the claim holds for all time. A `fault` comes with the `trace` that
    leads to it from power-up. Unless it is `definite`, the search may only have forgotten a value.
    """

    states: int
    closed: bool = False
    fault: str | None = None
    definite: bool = False
    trace: tuple[Interval, ...] = ()


def explore(
    dut: Dut,
    interface: Interface,
    source: SymbolicSource,
    scoreboard: SymbolicScoreboard,
    *,
    patience: int,
    budget: SearchBudget,
) -> Exploration:
    """Search in the quickest way first, and in a more exact one whenever that loses track."""
    stepper = Stepper(Partition(dut.netlist), interface, source, scoreboard)
    for precision in _Precision:
        with collector_paused():
            found = _Search(stepper, interface.contract, precision, patience).run(budget)
        if not found.fault or found.definite:
            break
    return found


class _State:
    """The control, the bench's progress and the data path, with the step that first led here."""

    __slots__ = ("clocks", "control", "data", "drive", "is_queued", "parent", "progress")

    def __init__(
        self, step: Transition, parent: "_State | None", drive: Drive, clocks: int = 1
    ) -> None:
        self.control, self.progress, self.data, _ = step
        self.parent, self.drive, self.clocks, self.is_queued = parent, drive, clocks, True


class _Fault(Exception):
    """Something goes wrong when `state` gets `drive` for `clocks`."""

    def __init__(self, what: str, state: _State, drive: Drive, clocks: int, definite: bool) -> None:
        self.what, self.state, self.definite = what, state, definite
        self.interval = Interval(clocks, *drive[:3])


class _Search:
    def __init__(
        self, stepper: Stepper, contract: Contract, precision: _Precision, patience: int
    ) -> None:
        self._stepper, self._contract, self._patience = stepper, contract, patience
        self._exact = precision is _Precision.EXACT
        self._one_reset = precision is _Precision.ONE_RESET
        self._states: dict[object, _State] = {}
        self._new: deque[_State] = deque()
        self._changed: deque[_State] = deque()
        # For each level of `m_axis_tready`: the states in which the bench waits, and the next ones.
        self._waits: dict[bool, dict[_State, _State]] = {False: {}, True: {}}
        self._at_power_up = _State(stepper.at_power_up(), None, _DRIVES[True, False, True])

    def run(self, budget: SearchBudget) -> Exploration:
        try:
            self._start()
            # New states come first, so that the trace to each is a shortest one.
            while (self._new or self._changed) and not budget.is_spent():
                state = (self._new or self._changed).popleft()
                state.is_queued = False
                self._expand(state)
            self._require_no_hang()
        except _Fault as fault:
            return self._report(fault)
        return Exploration(len(self._states), closed=not (self._new or self._changed))

    def _start(self) -> None:
        contract, state = self._contract, self._at_power_up
        drive = _DRIVES[True, False, not contract.can_stall]
        for _ in range(contract.power_up_clocks):
            state = _State(self._step(state, drive, powering_up=True), state, drive)
        self._states[self._key(state.control, state.progress, state.data)] = state
        self._new.append(state)
        if self._one_reset:
            anything = _State(self._stepper.any_state(), None, drive)
            for drive in self._resets(may_offer=True):
                self._reach(self._step(anything, drive), anything, drive)

    def _report(self, fault: _Fault) -> Exploration:
        trace, state = [fault.interval], fault.state
        while state.parent:
            trace.append(Interval(state.clocks, *state.drive[:3]))
            state = state.parent
        definite = fault.definite and state is self._at_power_up
        return Exploration(len(self._states), False, fault.what, definite, tuple(reversed(trace)))

    def _key(self, control: Control, progress: Progress, data: DataState) -> object:
        return (control, progress, data) if self._exact else (control, progress)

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
        if progress.resetting or not self._one_reset:
            yield from self._resets(may_offer)

    def _resets(self, may_offer: bool) -> Iterator[Drive]:
        if self._contract.has_reset:
            for valid in (False, True) if may_offer else (False,):
                yield _DRIVES[True, valid, True]
                if self._contract.can_stall:
                    yield _DRIVES[True, valid, False]

    def _step(self, state: _State, drive: Drive, *, powering_up: bool = False) -> Transition:
        try:
            return self._stepper.step(
                state.control, state.progress, state.data, drive, self._exact, powering_up
            )
        except ProtocolViolation as fault:
            raise _Fault(str(fault), state, drive, 1, True) from None
        except ProofFailure as failure:
            raise _Fault(failure.what, state, drive, 1, failure.is_definite) from None

    def _expand(self, state: _State) -> None:
        needs_input = self._needs_input(state.progress)
        for drive in self._choices(state.progress):
            step, clocks = self._step(state, drive), 1
            waits = not (step.moves or drive.reset)
            if waits and step.progress.pause and self._may_skip_pause(state, step):
                clocks += step.progress.pause
                step = step._replace(progress=step.progress._replace(pause=0))
            following = self._reach(step, state, drive, clocks)
            if waits and drive.valid == needs_input:
                self._waits[drive.ready][state] = following
                if following is state:
                    raise self._hang(state, drive.ready)

    def _needs_input(self, progress: Progress) -> bool:
        """Tell whether a bench that waits for the sampler to move would be offering a transfer."""
        contract = self._contract
        wanted = contract.may_offer(progress) and not contract.owes_words(progress)
        return wanted or contract.must_offer(progress)

    def _may_skip_pause(self, state: _State, step: Transition) -> bool:
        """Tell whether the rest of a long sample period can be passed over in one step.

        It can if nothing changes: whatever might happen during the pause can also happen after it.
        The exception is a stall before a transfer that has to come on time.
        """
        still = step.control == state.control and step.data == state.data
        return still and not (self._contract.no_gaps and self._contract.can_stall)

    def _reach(self, step: Transition, parent: _State, drive: Drive, clocks: int = 1) -> _State:
        control, progress, data, _ = step
        key = self._key(control, progress, data)
        state = self._states.get(key)
        if state is None:
            state = self._states[key] = _State(step, parent, drive, clocks)
            self._new.append(state)
        elif data != state.data:
            joined = self._stepper.data_path.joined(state.data, data)
            if joined != state.data and not state.is_queued:
                state.is_queued = True
                self._changed.append(state)
            state.data = joined
        return state

    def _require_no_hang(self) -> None:
        """Look for a cycle of states in which the bench waits and nothing moves."""
        for ready, waits in self._waits.items():
            for first in list(waits):
                path, state = set(), first
                while state in waits:
                    path.add(state)
                    state = waits.pop(state)
                if state in path:
                    raise self._hang(first, ready)

    def _hang(self, state: _State, ready: bool) -> _Fault:
        drive = _DRIVES[False, not self._contract.owes_words(state.progress), ready]
        return _Fault("it hangs", state, drive, self._patience + self._contract.period + 1, True)
