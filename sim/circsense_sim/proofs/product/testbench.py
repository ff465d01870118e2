"""Running the compiled netlist under a driver, with variables or with numbers as the samples."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from circsense.common.progress import counting
from circsense.stimulus.contract import Drive, SamplerFault
from circsense.stimulus.driver import Driver, Drives

from ...benches.expected import BEAT_PORTS
from ...benches.testbench import NumericTestbench, frame_marks
from ...interface.description import Interface
from ..dut import Dut
from ..symbolic.bits import simplified
from ..symbolic.context import MAX_GATES, EvalContext
from ..symbolic.words import Value, bits_of
from .buses import OutputWord, SymbolicScoreboard, SymbolicSource, output_at, split_transfer
from .failure import ProofFailure


class SymbolicTestbench:
    """Runs a sequence with the samples as variables, and gives the words to a scoreboard.

    The scoreboard gets each channel's frame when it is whole, or when a reset cuts it short. With
    `eager`, it gets each word at once, and also those that are offered but not taken.

    `frame` is the number of the frame whose words were being checked or awaited last.
    """

    def __init__(
        self,
        dut: Dut,
        interface: Interface,
        source: SymbolicSource,
        scoreboard: SymbolicScoreboard,
        driver: Driver,
        *,
        eager: bool = False,
    ) -> None:
        self.driver, self.context, self.frame = driver, EvalContext(), 0
        self._interface, self._source, self._scoreboard = interface, source, scoreboard
        self._step, self._eager = dut.program.start(self.context).step, eager
        self._data: Value = source.idle_data
        self._words: list[OutputWord] = []
        self._first_word = self._frames_before = 0

    def run(self, sequence: Callable[[Driver], Drives]) -> ProofFailure | None:
        """Return None if every word is right for every input."""
        try:
            with collector_paused(), counting(None, "clocks") as advance:
                for drive in sequence(self.driver):
                    advance(self._clock(drive))
                self._flush()
        except SamplerFault as fault:
            return ProofFailure(f"{fault}, at clock {self.driver.clock}")
        except ProofFailure as failure:
            return failure.with_traceback(None)
        return None

    def _clock(self, drive: Drive) -> int:
        driver = self.driver
        self.context.clock, self.frame = driver.clock, driver.frame
        ready, valid, *payload, still = self._step((*self._inputs(drive), drive.most > 1))
        ready = handshake(ready, "s_axis_tready", self._interface, ignored=drive.reset)
        valid = handshake(valid, "m_axis_tvalid", self._interface, ignored=drive.reset)
        clocks, beat = drive.longest(ready, valid) if still else 1, driver.progress.given
        frames_before = driver.frame - driver.first_frame
        driver.observe(drive, clocks, ready, valid)
        if drive.reset:
            self._flush()
        elif valid and (drive.ready or self._eager):
            self._frames_before = frames_before
            self._receive(beat, payload)
        return clocks

    def _inputs(self, drive: Drive) -> tuple[Value, ...]:
        driver, source = self.driver, self._source
        if not drive.valid:
            data = self._data if source.bus.held else source.idle_data
            return int(drive.reset), 0, data, 0, source.idle_last, int(drive.ready)
        frame, transfer = driver.next_transfer
        if not driver.progress.offered:
            self._data = source.transfer(frame, transfer)
        marks = frame_marks(driver.contract, transfer)
        return int(drive.reset), 1, self._data, *marks, int(drive.ready)

    def _receive(self, beat: int, payload: Sequence[Value]) -> None:
        words = split_transfer(self._interface, payload)
        for index, word in enumerate(words, beat * len(words)):
            if not self._words:
                self._first_word = index
            self._words.append(word)
            if self._eager or (index + 1) % self._interface.framing.words == 0:
                self._flush()

    def _flush(self) -> None:
        if self._words:
            words, self._words = self._words, []
            output = output_at(self._interface, self.frame, self._first_word, words)
            earlier = self._frames_before * self._interface.framing.channels
            self.context.place = None
            self._scoreboard(output._replace(number=earlier + output.number), self.context)
            self.context.gates_left = MAX_GATES


def handshake(value: Value, port: str, interface: Interface, *, ignored: bool) -> int:
    """Return a handshake output as 0 or 1. One that is `ignored` counts as 0 if it is unknown."""
    if isinstance(value, int):
        return value
    bit = simplified(bits_of(value, 1)[0])
    if isinstance(bit, int):
        return bit
    if ignored:
        return 0
    name = interface.name(port)
    if isinstance(bit, tuple):
        what = f"{name} depends on the samples, and the prover follows only control that does not"
        raise ProofFailure(what, [bit], port)
    raise ProofFailure(f"{name} is not known", [bit], port)


def run_on_numbers(dut: Dut, testbench: NumericTestbench, last_frame: int) -> SamplerFault | None:
    """Run a numeric testbench until its sequence or `last_frame` ends, and return any fault."""
    step = dut.program.start(EvalContext()).step
    watched = [BEAT_PORTS.index(port) for port in testbench.ports]
    for drive in testbench.drives():
        ready, valid, *payload, still = step((*testbench.inputs(drive), drive.most > 1))
        known = isinstance(ready, int) and isinstance(valid, int)
        if testbench.driver.frame > last_frame or not (known or drive.reset):
            break
        ready, valid = int(ready == 1), int(valid == 1)
        word = [value if isinstance(value := payload[k], int) else None for k in watched]
        try:
            testbench.observe(
                drive, drive.longest(ready, valid) if still else 1, ready, valid, word
            )
        except SamplerFault as fault:
            return fault
    return None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Forms and gates make no reference cycles, and looking for them takes a third of the time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()
