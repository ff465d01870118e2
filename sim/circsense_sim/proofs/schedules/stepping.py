"""Running a sampler for one clock from any state, and checking what it does on that clock."""

from functools import cache
from typing import NamedTuple

from circsense.stimulus.contract import Drive, Progress

from ...benches.testbench import frame_marks
from ...interface.description import Interface
from ...interface.framing import INPUTS
from ..netlist.parts import Register
from ..product.buses import SymbolicScoreboard, SymbolicSource, output_at, split_transfer
from ..product.testbench import handshake
from ..symbolic.words import Value, Word
from .data_path import DataPath, DataState
from .interning import Interner, Renumbering
from .partition import Partition

_ALL_SAMPLES = 1 << 62
_IDLE = Drive(False, False, True)

Control = tuple[Value, ...]


class Transition(NamedTuple):
    """The state after a clock. `moves` says that a transfer was taken or a word was on offer."""

    control: Control
    progress: Progress
    data: DataState
    moves: bool = False


class Stepper:
    def __init__(
        self,
        partition: Partition,
        interface: Interface,
        source: SymbolicSource,
        scoreboard: SymbolicScoreboard,
    ) -> None:
        self._partition, self._control = partition, partition.control
        self._interface, self._contract = interface, interface.contract
        self._source, self._scoreboard = source, scoreboard
        self._interner = Interner()
        self.data_path = DataPath(partition, self._interner)
        self._inputs = cache(self._make_inputs)
        self._surely_offers = cache(self._offers_whatever_the_inputs)
        self._checked: set[tuple[int, int]] = set()

    def at_power_up(self) -> Transition:
        control = self._interner.intern(self._control.initial)
        return Transition(control, Progress(), self.data_path.initial)

    def any_state(self) -> Transition:
        """Return a state that stands for all others, as everything in it is unknown."""
        unknown, groups = self._interner.unknown, self._partition.groups
        data = (self.data_path.number(list(map(unknown, group.widths))) for group in groups)
        return Transition(tuple(map(unknown, self._control.widths)), Progress(), tuple(data))

    def step(
        self,
        control: Control,
        before: Progress,
        data: DataState,
        drive: Drive,
        keep_leftovers: bool,
        powering_up: bool,
    ) -> Transition:
        """Run one clock. It raises `ProtocolViolation` or `ProofFailure` if an output is wrong.

        With `keep_leftovers`, a sum keeps what a frame that leaves has added to it. While it is
        `powering_up`, a sampler's `m_axis_tvalid` may still be unknown.
        """
        data_path, interface = self.data_path, self._interface
        signals, bus = self._inputs(before.taken, drive)
        outputs, control = self._control.step(signals, control)
        symbolic = Word in map(type, outputs + control)
        if symbolic:
            outputs, control = self._interner.intern(outputs), self._interner.intern(control)
        commands = outputs[2:]
        first_of_reset = drive.reset and (powering_up or not before.resetting)
        ready = handshake(outputs[0], "s_axis_tready", interface, ignored=drive.reset)
        valid = handshake(outputs[1], "m_axis_tvalid", interface, ignored=first_of_reset)
        progress = self._contract.advance(before, drive, ready, valid)
        takes, dropped = bool(drive.valid and ready), 0
        if drive.reset:  # all samples are gone, and it saves work to forget them first
            dropped, (_, idle_bus) = _ALL_SAMPLES, self._inputs(0, _IDLE)
            data = data_path.step(data_path.renumbered(data, dropped), idle_bus, commands)
            if symbolic:
                data = data_path.renumbered(data, dropped)
        else:
            if valid:
                self._check(before.given, data_path.payload(data, bus, commands))
            data = data_path.step(data, bus, commands)
            if progress.taken < before.taken + takes:
                dropped = interface.framing.frame_samples
                renumber = data_path.with_leftovers if keep_leftovers else data_path.renumbered
                data = renumber(data, dropped)
        if dropped and symbolic:
            control = self._interner.intern(control, Renumbering(dropped))
        # If the rule for a stalled word cannot be broken, there is no need to remember the stall.
        if progress.stalled and self._surely_offers(control):
            progress = progress._replace(stalled=False)
        return Transition(control, progress, data, takes or bool(valid))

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
        values = int(drive.reset), int(drive.valid), data, *marks, int(drive.ready)
        ports = dict(zip(INPUTS, self._interner.intern(values), strict=True))
        signals = [ports[port] for port in self._control.signals if isinstance(port, str)]
        return signals, self.data_path.number([ports["s_axis_tdata"]])

    def _offers_whatever_the_inputs(self, control: Control) -> bool:
        block, graph = self._partition.valid, self._partition.graph
        if block.foreign_rams:
            return False
        signals = [
            control[self._control.places[part].start]
            if isinstance(part, Register)
            else (0 if part == "rst" else self._interner.unknown(len(graph.outputs_of(part))))
            for part in block.signals
        ]
        return block.step(signals, ())[0] == (1,)

    def _check(self, beat: int, payload: int) -> None:
        if (beat, payload) not in self._checked:
            words = split_transfer(self._interface, self.data_path.contents[payload])
            for index, word in enumerate(words, beat * len(words)):
                output = output_at(self._interface, 0, index, [word])
                self._scoreboard(output, self._partition.context)
            self._checked.add((beat, payload))
