"""The cycle model: a core's outputs on every clock, from its inputs and its timing rule."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..design import Design
from ..design.ports import Beat, beats, separated
from ..design.timing import FIFO_CLOCKS


class OfferedWord(NamedTuple):
    """An output transfer that is on offer.

    Frames are numbered from 0, in the order in which their last samples are taken. `row` is the
    number of the word within its channel, or of the byte within its packet.
    """

    value: int
    last: int
    user: int
    id: int
    frame: int
    row: int


@dataclass
class _Frame:
    number: int
    beats: list[Beat]


class CycleModel:
    """Predicts a generated core's outputs, clock by clock.

    On each clock, read `ready` and `word`, and then call `tick` with that clock's inputs. The model
    starts as a core does after a reset. `ready` is the value for a clock without a reset.
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        self._timing = design.timing
        self.clock = 0
        self.frames = 0
        self._reset()

    def _reset(self) -> None:
        self._started_at = self._engine_free_at = self.clock + self._timing.startup
        self._transfers: list[Sequence[int] | int] = []
        self._fifo: deque[int] = deque()  # when each waiting transfer can reach the engine
        self._engine_column = 0
        self._owed: deque[_Frame] = deque()
        self._due: deque[int] = deque()  # for each owed frame that the engine has taken whole
        self._beat = self._beat_at = self._frames_since_reset = 0

    @property
    def column(self) -> int:
        """The transfers that have been taken of the next frame."""
        return len(self._transfers)

    @property
    def in_flight(self) -> int:
        """The frames that have been taken and are not yet out."""
        return len(self._owed)

    @property
    def backlog(self) -> int:
        """The transfers in the FIFO."""
        return len(self._fifo)

    @property
    def _engine_full(self) -> bool:
        timing = self._timing
        return len(self._due) == timing.depth and self._engine_column == timing.transfers - 1

    @property
    def ready(self) -> bool:
        """`s_axis_tready`."""
        if self._timing.fifo:
            return self.clock >= self._started_at and self.backlog < self._timing.fifo
        return self.clock >= self._engine_free_at and not self._engine_full

    @property
    def word(self) -> OfferedWord | None:
        """The beat on offer, or None while `m_axis_tvalid` is low."""
        if not self._due or self.clock < max(self._due[0], self._beat_at):
            return None
        frame = self._owed[0]
        return OfferedWord(*frame.beats[self._beat], frame.number, self._beat % self._timing.beats)

    def _next_pop(self) -> float:
        """Return the clock on which the engine will next read the FIFO, if it has room."""
        if not self._fifo or self._engine_full:
            return math.inf
        return max(self._fifo[0], self._engine_free_at)

    def clocks_to_change(self) -> int | None:
        """Return the clocks until an output may change by itself, or None if none will."""
        events = [self._started_at, self._engine_free_at, self._beat_at, *self._due]
        if (pop := self._next_pop()) < math.inf:
            events.append(max(int(pop), self.clock) + 1)
        return min((event - self.clock for event in events if event > self.clock), default=None)

    def wait(self, clocks: int) -> None:
        """Let fewer than `clocks_to_change` clocks pass, on which nothing is transferred."""
        self.clock += clocks

    def tick(
        self, *, sample: Sequence[int] | int | None, output_ready: bool, reset: bool = False
    ) -> None:
        """Run one rising edge. `sample` has a value for each lane, or is None if not valid."""
        ready, word = self.ready, self.word
        if self._next_pop() <= self.clock:
            self._fifo.popleft()
            self._engine_takes()
        if word is not None and output_ready:
            self._deliver()
        if sample is not None and ready and not reset:
            self._take(sample)
        self.clock += 1
        if reset:
            self._reset()

    def _deliver(self) -> None:
        self._beat = (self._beat + 1) % len(self._owed[0].beats)
        self._beat_at = self.clock + 1 + self._timing.gap(self._beat % self._timing.beats)
        if self._beat == 0:
            self._owed.popleft()
            self._due.popleft()

    def _take(self, sample: Sequence[int] | int) -> None:
        design = self._design
        self._transfers.append(sample)
        if self._timing.fifo:
            self._fifo.append(self.clock + FIFO_CLOCKS)
        else:
            self._engine_takes()
        if self.column == self._timing.transfers:
            samples = np.array(self._transfers)
            if samples.ndim == 1:
                samples = samples.repeat(design.lanes)
            output = beats(
                design, separated(design, samples), self._frames_since_reset * design.channels
            )
            self._owed.append(_Frame(self.frames, output))
            self.frames += 1
            self._frames_since_reset += 1
            self._transfers = []

    def _engine_takes(self) -> None:
        timing = self._timing
        self._engine_free_at = self.clock + 1 + timing.pause(self._engine_column)
        self._engine_column = (self._engine_column + 1) % timing.transfers
        if self._engine_column == 0:
            self._due.append(self.clock + timing.latency)
