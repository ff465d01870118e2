"""Putting samples on a sampler's data port."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .contract import Drive
from .driver import Driver
from .frames import Frames

_NOISE_VALUES = 251  # a prime, so that the noise does not repeat in step with the frames


class Field(NamedTuple):
    """The bits of a bus that carry one sample or one word."""

    offset: int
    width: int

    @property
    def bits(self) -> slice:
        return slice(self.offset, self.offset + self.width)

    def read(self, bus: int) -> int:
        return bus >> self.offset & (1 << self.width) - 1


@dataclass(frozen=True, kw_only=True)
class InputBus:
    """How a transfer's samples lie on `s_axis_tdata`, and what is on it otherwise.

    Attributes:
        fields: one for each sample of a transfer, the earliest first. A sample has the lowest
            `sample_bits` of its field.
        sign_extended: the other bits of a field extend the sample. If not, they are noise.
        held: between transfers the bus keeps its last value. If not, it is noise.
    """

    fields: Sequence[Field]
    sample_bits: int
    sign_extended: bool = False
    held: bool = False

    @property
    def width(self) -> int:
        return sum(field.width for field in self.fields)

    def pack(self, samples: Sequence[int], noise: int = 0) -> int:
        bus = noise
        for sample, (offset, width) in zip(samples, self.fields, strict=True):
            mask = (1 << (width if self.sign_extended else self.sample_bits)) - 1
            bus = bus & ~(mask << offset) | (sample & mask) << offset
        return bus


class NumericSource:
    """Gives the value of the data port on each clock, and remembers the frames under way.

    `make_frame` is called with each frame's number as that frame begins. The noise depends only on
    the clock and the transfer, so a schedule that is replayed meets the same noise again.
    """

    def __init__(self, driver: Driver, bus: InputBus, make_frame: Callable[[int], Frames]) -> None:
        self._driver, self._bus, self._make_frame = driver, bus, make_frame
        noise = random.Random(0).getrandbits
        self._noise = [noise(bus.width) for _ in range(_NOISE_VALUES)]
        self._frames: dict[int, tuple[Frames, list[list[int]]]] = {}
        self._last = 0

    def frame(self, number: int) -> Frames:
        """Return the samples of a frame that is under way, with a row for each channel."""
        return self._made(number)[0]

    def samples(self) -> list[int]:
        """Return the samples of the next transfer."""
        number, transfer = self._driver.next_transfer
        return self._made(number)[1][transfer]

    def data(self, drive: Drive) -> int:
        if drive.valid:
            noise = self._noise[sum(self._driver.next_transfer) % _NOISE_VALUES]
            self._last = self._bus.pack(self.samples(), noise)
        elif not self._bus.held:
            return self._noise[self._driver.clock % _NOISE_VALUES]
        return self._last

    def _made(self, number: int) -> tuple[Frames, list[list[int]]]:
        if number not in self._frames:
            oldest = self._driver.frame
            self._frames = {k: made for k, made in self._frames.items() if k >= oldest}
            frame = self._make_frame(number)
            self._frames[number] = frame, frame.T.reshape(-1, len(self._bus.fields)).tolist()
        return self._frames[number]
