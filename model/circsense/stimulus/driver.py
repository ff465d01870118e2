"""Drives the cycle model as a legal stream source and sink, and writes down every clock."""

import random
from array import array
from collections.abc import Callable, Iterable

import numpy as np

from ..common.arrays import Words
from ..design import Design
from ..design.ports import interleaved
from ..design.words import bus_bits
from .cycle import CycleModel
from .vectors import EITHER, Step, Vectors, limbs


class Driver:
    """`offer` and `accept` are the chances, on each clock, of a valid input and a ready output.

    With `legacy`, `s_axis_tready` may be anything during a reset, as in a core of format 1.
    """

    def __init__(self, design: Design, seed: int, *, legacy: bool = False) -> None:
        self.model = CycleModel(design)
        self.offer = self.accept = 1.0
        self._design, self._seed, self._legacy = design, seed, legacy
        self._random = random.Random(seed)
        self._lane_bits = bus_bits(design.input_bits)
        self._bus_bits = self._lane_bits * design.lanes
        self._table = array("q")
        self._scenes: list[str] = []
        self._origins: list[str] = []
        self._queue: list[list[int]] = []
        self._offered: int | None = None  # the bus value, which must hold until it is taken

    def scene(self, name: str, *, offer: float = 1.0, accept: float = 1.0) -> None:
        self._scenes.append(name)
        self.offer, self.accept = offer, accept

    @property
    def queued(self) -> int:
        """The transfers that are yet to be taken."""
        return len(self._queue)

    def queue(self, frames: Words) -> None:
        """`frames` has a row for each frame of each channel."""
        self._queue[:0] = interleaved(self._design, frames).tolist()[::-1]

    def send(self, frames: Words | None = None) -> None:
        """Run until these frames, and any queued before them, are taken."""
        if frames is not None:
            self.queue(frames)
        self.until(lambda: not self._queue)

    def pace(self, periods: Iterable[int]) -> None:
        """As a source that cannot wait: offer a queued transfer for one clock in each period."""
        for period in periods:
            if not self.model.ready:
                raise AssertionError(f"the timing rule refuses a sample: {self._design.command()}")
            self.offer = 1.0
            self.run(1)
            self.offer = 0.0
            self.run(period - 1)
        self.offer = 1.0

    def drain(self) -> None:
        self.until(lambda: not self.model.in_flight)

    def until(self, done: Callable[[], object]) -> None:
        while not done():
            self._step(None)

    def run(self, clocks: int) -> None:
        end = self.model.clock + clocks
        while self.model.clock < end:
            self._step(end - self.model.clock)

    def reset(self, clocks: int = 1) -> None:
        """The source loses what it had queued."""
        for _ in range(clocks):
            self._step(1, reset=True)
        self._queue, self._offered = [], None

    def vectors(self) -> Vectors:
        width = len(Step._fields) + len(limbs(0, self._bus_bits)) - 1
        table = np.frombuffer(self._table, np.int64).reshape(-1, width)
        beat = "byte" if self._design.packets else "row"
        return Vectors(table, self._scenes, self._origins, self._seed, self._design.channels, beat)

    def _as_signed(self, data: int) -> int:
        return data - 256 if self._design.packets and data >= 128 else data

    def _on_bus(self, samples: list[int], noise: int) -> int:
        mask = (1 << self._design.input_bits) - 1
        for lane, sample in enumerate(samples):
            noise ^= ((noise >> lane * self._lane_bits ^ sample) & mask) << lane * self._lane_bits
        return noise

    def _step(self, longest: int | None, *, reset: bool = False) -> None:
        model, chance = self.model, self._random.random
        # Padding, and data that is not valid, are noise: the core must ignore them.
        noise = self._random.getrandbits(self._bus_bits)
        if self._offered is None and self._queue and chance() < self.offer:
            self._offered = self._on_bus(self._queue[-1], noise)
        offering, accepting = self._offered is not None, chance() < self.accept
        ready, word = model.ready and not reset, model.word

        # While neither side could transfer anything, hold the inputs: benches replay that faster.
        clocks = 1
        input_still = not ready or not self._queue or (self.offer == 0 and not offering)
        output_still = word is None or self.accept == 0
        if input_still and output_still and not reset:
            clocks = min(filter(None, (model.clocks_to_change(), longest)), default=1)

        low, *high = limbs(noise if self._offered is None else self._offered, self._bus_bits)
        self._table.extend(
            (
                *(clocks, reset, offering, low, accepting),
                *(EITHER if reset and self._legacy else ready, word is not None),
                *((self._as_signed(word.value), *word[1:4]) if word else (0, 0, 0, 0)),
                *(len(self._scenes) - 1, model.frames - model.in_flight, word.row if word else 0),
                *high,
            )
        )
        model.wait(clocks - 1)
        sample = self._queue[-1] if offering else None
        model.tick(sample=sample, output_ready=accepting, reset=reset)
        if model.frames > len(self._origins):
            self._origins.append(self._scenes[-1])
        if offering and ready:
            self._queue.pop()
            self._offered = None
