"""The cycle model: a core's outputs on every clock, from its inputs and its timing rule."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from ..design import Design


class Word(NamedTuple):
    """An output word on offer. Frames are numbered from 0 as their last samples are taken."""

    value: int
    last: bool
    saturated: bool
    frame: int
    row: int


@dataclass
class _Frame:
    number: int
    due: int
    words: list[int]
    saturated: list[bool]


class CycleModel:
    """Read `ready` and `word` for this clock, then `tick` with the inputs of this clock.

    It starts as a core does after a reset.
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        self._timing = design.timing
        self.clock = 0
        self.frames = 0
        self._reset()

    def _reset(self) -> None:
        self._ready_at = self.clock + self._timing.startup
        self._samples: list[int] = []
        self._in_flight: deque[_Frame] = deque()
        self._row = 0

    @property
    def column(self) -> int:
        """The column that the next sample belongs to."""
        return len(self._samples)

    @property
    def in_flight(self) -> int:
        return len(self._in_flight)

    @property
    def ready(self) -> bool:
        """`s_axis_tready`."""
        full = self.in_flight == self._timing.depth and self.column == self._timing.columns - 1
        return self.clock >= self._ready_at and not full

    @property
    def word(self) -> Word | None:
        """The word on offer, or None while `m_axis_tvalid` is low."""
        if not self._in_flight or self.clock < self._in_flight[0].due:
            return None
        frame, row = self._in_flight[0], self._row
        last = row == self._timing.rows - 1
        return Word(frame.words[row], last, frame.saturated[row], frame.number, row)

    def clocks_to_change(self) -> int | None:
        """The clocks until an output may change by itself, or None if it needs a transfer."""
        events = [self._ready_at, *(frame.due for frame in self._in_flight)]
        return min((event - self.clock for event in events if event > self.clock), default=None)

    def wait(self, clocks: int) -> None:
        """Let clocks pass on which nothing is transferred."""
        self.clock += clocks

    def tick(self, *, sample: int | None, output_ready: bool, reset: bool = False) -> None:
        """One rising edge. `sample` is None while `s_axis_tvalid` is low."""
        ready, word = self.ready, self.word
        if word is not None and output_ready:
            self._row = (self._row + 1) % self._timing.rows
            if word.last:
                self._in_flight.popleft()
        if sample is not None and ready and not reset:
            self._take(sample)
        self.clock += 1
        if reset:
            self._reset()

    def _take(self, sample: int) -> None:
        self._ready_at = self.clock + 1 + self._timing.pause(self.column)
        self._samples.append(sample)
        if self.column == self._timing.columns:
            words, saturated = self._design.sample_flagged(self._samples)
            due = self.clock + self._timing.latency
            self._in_flight.append(_Frame(self.frames, due, words.tolist(), saturated.tolist()))
            self.frames += 1
            self._samples = []
