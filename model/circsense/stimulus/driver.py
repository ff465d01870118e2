"""Drives the cycle model as a legal stream source and sink, and writes down every clock."""

import random
from array import array
from collections.abc import Callable, Iterable

import numpy as np

from .. import Design
from ..design.words import bus_bits
from .cycle import CycleModel
from .vectors import Step, Vectors


class Driver:
    """`offer` and `accept` are the chances, on each clock, of a valid input and a ready output."""

    def __init__(self, design: Design, seed: int) -> None:
        self.model = CycleModel(design)
        self.offer = self.accept = 1.0
        self._design, self._seed = design, seed
        self._random = random.Random(seed)
        self._bus_bits = bus_bits(design.input_bits)
        self._table = array("q")
        self._scenes: list[str] = []
        self._origins: list[str] = []
        self._queue: list[int] = []
        self._offered: int | None = None  # the bus value, which must hold until it is taken

    def scene(self, name: str, *, offer: float = 1.0, accept: float = 1.0) -> None:
        self._scenes.append(name)
        self.offer, self.accept = offer, accept

    def queue(self, samples: Iterable[int]) -> None:
        self._queue[:0] = list(samples)[::-1]

    def send(self, samples: Iterable[int] = ()) -> None:
        """Run until these samples, and any queued before them, are taken."""
        self.queue(samples)
        self.until(lambda: not self._queue)

    def drain(self) -> None:
        self.until(lambda: not self.model.in_flight)

    def until(self, done: Callable[[], object]) -> None:
        while not done():
            self._step(None)

    def run(self, clocks: int) -> None:
        end = self.model.clock + clocks
        while self.model.clock < end:
            self._step(end - self.model.clock)

    def reset(self) -> None:
        """One clock of reset. The source loses what it had queued."""
        self._step(1, reset=True)
        self._queue, self._offered = [], None

    def vectors(self) -> Vectors:
        table = np.frombuffer(self._table, np.int64).reshape(-1, len(Step._fields))
        return Vectors(table, self._scenes, self._origins, self._seed)

    def _step(self, longest: int | None, *, reset: bool = False) -> None:
        model, chance = self.model, self._random.random
        # Padding, and data that is not valid, are noise: the core must ignore them.
        noise = self._random.getrandbits(self._bus_bits)
        if self._offered is None and self._queue and chance() < self.offer:
            mask = (1 << self._design.input_bits) - 1
            self._offered = noise & ~mask | self._queue[-1] & mask
        offering, accepting = self._offered is not None, chance() < self.accept
        ready, word = model.ready, model.word

        # While neither side could transfer anything, hold the inputs: benches replay that faster.
        clocks = 1
        input_still = not ready or not self._queue
        output_still = word is None or self.accept == 0
        if input_still and output_still and not reset:
            clocks = min(filter(None, (model.clocks_to_change(), longest)), default=1)

        shown = (word.value, word.last, word.saturated) if word else (0, 0, 0)
        self._table.extend(
            (
                *(clocks, reset, offering, noise if self._offered is None else self._offered),
                *(accepting, ready, word is not None, *shown),
                *(len(self._scenes) - 1, model.frames - model.in_flight, word.row if word else 0),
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
