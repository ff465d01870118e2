"""Driving a sampler's netlist as a stream source and sink, and cutting its output into frames."""

import gc
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from circsense.common.arrays import Words

from ..symbolic.bits import simplified
from ..symbolic.context import MAX_GATES, EvalContext, Site, Unknown
from ..symbolic.forms import sample
from ..symbolic.words import Value, Word, unknown_word
from .dut import Dut
from .traffic import Beat, ProofFailure, Run, Traffic


class Enough(Exception):
    """The bench is past its `last_frame`."""


class Bench:
    """Samples are numbered through the run: by frame, then channel, then column.

    They are variables, unless `values` gives each a number, and then `trace` notes every clock.
    """

    def __init__(
        self,
        subject: Dut,
        traffic: Traffic,
        judge: Callable[[Run, EvalContext], None],
        values: Words | None = None,
    ) -> None:
        self.subject, self.traffic, self.context = subject, traffic, EvalContext()
        self._judge, self._values = judge, values
        self._step = subject.program.start(self.context).step
        self._active = int(subject.interface.reset == "rst")
        self._bus = subject.width("s_axis_tdata")
        self._noise = random.Random(0).getrandbits
        self._padding = _stray(f"a padding bit of {subject.port('s_axis_tdata')} is used")
        invalid = _stray("the input stream is used while it is not valid")
        # The data and `s_axis_tlast` while nothing is offered.
        self._idle: tuple[Value, Value] = self._noise(self._bus), 1
        if values is None:
            self._idle = unknown_word(invalid, self._bus), unknown_word(invalid, 1)
        self.trace: list[list[Any]] = []  # [clocks, inputs, outputs]
        self.whole_runs = self.resets = self.steps = 0
        self.last_frame: int | None = None
        self._first = 0  # the number of the first frame since the reset
        self.taken = self.runs = 0  # input transfers and whole runs of output since then
        self.beats: list[Beat] = []
        self.offered: Value = None
        self.frame = 0  # the one that is being judged, or else taken in

    @property
    def owed(self) -> bool:
        return self.runs < self.taken // self.traffic.transfers * self.traffic.channels

    @property
    def samples_so_far(self) -> int:
        """In the frames that have begun, and one more."""
        return (self._first + self.taken // self.traffic.transfers + 1) * self.traffic.samples

    def clock(
        self, offer: bool, accept: bool, reset: bool = False, most: int = 1
    ) -> tuple[int, int, int]:
        """One clock, or `most` if they would all be the same. Returns (clocks, ready, valid).

        In a reset, `ready` and `valid` are 0 where they are unknown.
        """
        if offer and self.offered is None:
            self.offered = self._transfer()
        ends = int((self.taken + 1) % self.traffic.transfers == 0)
        data, last = (self.offered, ends) if offer else self._idle
        inputs = int(reset == self._active), int(offer), data, last, int(accept)
        *outputs, still = self._step((*inputs, most > 1))
        ready, valid = outputs[:2]
        if type(ready) is not int:
            ready = 0 if reset else self._decided(ready, "s_axis_tready")
        if type(valid) is not int:
            valid = 0 if reset else self._decided(valid, "m_axis_tvalid")
        takes, gives = offer and ready and not reset, accept and valid
        clocks = most if still and not takes and not gives else 1
        if self._values is not None:
            self._note(
                clocks, (int(reset), *inputs[1:]), [] if reset else outputs[: 6 if valid else 2]
            )
        if takes:
            self.taken, self.offered = self.taken + 1, None
        if gives and (not reset or self.owed):
            self._receive(Beat(*outputs[2:]))
        if reset:
            self.finish()
        self.context.clock += clocks
        self.steps += 1
        return clocks, ready, valid

    def finish(self) -> None:
        """Judge the words of a frame that is cut short, and start afresh."""
        if self.beats:
            self._judge_run()
        begun = -(-(self.taken + (self.offered is not None)) // self.traffic.transfers)
        self._first, self.resets = self._first + begun, self.resets + bool(begun)
        self.taken, self.runs, self.offered = 0, 0, None

    def _transfer(self) -> Value:
        traffic, width = self.traffic, self.traffic.input_bits
        frame, transfer = divmod(self.taken, traffic.transfers)
        self.frame = self._first + frame
        start, pitch = self.frame * traffic.samples, traffic.stride
        items = range(transfer * traffic.lanes, (transfer + 1) * traffic.lanes)
        indices = [
            start + k % traffic.channels * traffic.columns + k // traffic.channels for k in items
        ]
        if self._values is not None:
            bus = self._noise(self._bus)
            for lane, index in enumerate(indices):
                value = int(self._values[index % len(self._values)])
                bus ^= ((bus >> lane * pitch ^ value) & (1 << width) - 1) << lane * pitch
            return bus
        if self._bus == width:
            return Word(width, sample(indices[0], traffic.domain))
        bits: tuple[Any, ...] = ()
        for index in indices:
            bits += Word(width, sample(index, traffic.domain)).bits + (self._padding,) * (
                pitch - width
            )
        return Word(self._bus, None, (bits + (self._padding,) * self._bus)[: self._bus])

    def _decided(self, flag: Word, port: str) -> int:
        bit = simplified(flag.bits[0])
        if type(bit) is not int:
            raise ProofFailure(
                f"{self.subject.port(port)} is not known at clock {self.context.clock}", [bit], port
            )
        return bit

    def _note(self, clocks: int, inputs: tuple[int, ...], outputs: list[Value]) -> None:
        known = [value if type(value) is int else None for value in outputs]
        if self.trace and self.trace[-1][1:] == [inputs, known]:
            self.trace[-1][0] += clocks
        else:
            self.trace.append([clocks, inputs, known])

    def _receive(self, beat: Beat) -> None:
        if self.runs // self.traffic.channels * self.traffic.transfers >= self.taken:
            raise ProofFailure(
                f"a word that no frame accounts for comes at clock {self.context.clock}"
            )
        self.beats.append(beat)
        if len(self.beats) == self.traffic.beats:
            self._judge_run()
            self.runs, self.whole_runs = self.runs + 1, self.whole_runs + 1

    def _judge_run(self) -> None:
        traffic, beats, self.beats = self.traffic, self.beats, []
        self.frame = self._first + self.runs // traffic.channels
        start = self._first * traffic.samples + self.runs * traffic.columns
        if self.last_frame is not None and self.frame > self.last_frame:
            raise Enough
        self.context.place = None
        self._judge(Run(start, self.runs, beats), self.context)
        self.context.gates_left = MAX_GATES


@contextmanager
def collector_paused() -> Iterator[None]:
    """Forms and gates make no cycles, and looking for them takes a third of a proof's time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def _stray(why: str) -> Unknown:
    return Unknown(Site(-1, 0, None, why))
