"""The input register, which also subtracts an adaptive core's level and scrambles the signs."""

from amaranth import Cat, Const, Module, Mux, Shape, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import Component, In, Out

from circsense import Design
from circsense.algebra.lfsr import SCRAMBLE_POLYNOMIAL, SCRAMBLE_SEED, degree

from ..parts.counter import Counter
from ..parts.lfsr import forward
from ..parts.logic import add_with_carry, delayed, extended, held, named, selected
from ..parts.ram import Results, ram
from .flow import fetching, taking


def sample_shape(design: Design) -> Shape:
    """Return the shape of a sample as it reaches the engine."""
    if design.pipeline.sample_bits > design.input_bits:
        return signed(design.pipeline.sample_bits)
    return Shape(design.input_bits, design.input_signed)


class Intake(Component):
    """Registers each sample, after subtracting its level and giving it its scrambling sign.

    The level is the first sample of the frame, in the same channel. Only adaptive cores have one.

    Members:
        intake, fetch: from `Flow`.
        i: the samples on offer, one for each lane.
        o: the samples that were taken on the clock before. With `hold`, they stay until more are
            taken. A level or scrambling widens them by a bit.
        level: the level of the word that was read, timed like an engine's `word`.
    """

    def __init__(self, design: Design, *, hold: bool) -> None:
        self._design, self._hold, self.shape = design, hold, sample_shape(design)
        shape = Shape(design.input_bits, design.input_signed)
        super().__init__(
            {
                "intake": In(taking(design.timing)),
                "fetch": In(fetching(design.timing)),
                "i": In(data.ArrayLayout(shape, design.lanes)),
                "o": Out(self.shape).array(design.lanes),
                "level": Out(shape),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        design, width = self._design, self.shape.width
        across = min(design.channels, design.lanes)  # One transfer has this many channels.
        signs = self._signs(m, instants=design.lanes // across)
        levels = self._levels(m, across) if design.adaptive else []
        for lane, sample in enumerate(self.i):
            # −x is ~(x − 1). Inverting after the carry chain, not before it, saves a LUT a bit.
            negative = signs[lane // across]
            if design.adaptive:
                inverted = ~extended(levels[lane % across], width)
                sample = add_with_carry(extended(sample, width), inverted, ~negative)
            elif design.matrix.scramble:
                sample = sample + negative.as_signed()
            if design.matrix.scramble:
                sample = sample ^ negative.replicate(len(sample))
            if self._hold:
                register = held(m, sample[:width], self.intake.take, f"sample{lane}")
            else:
                register = delayed(m, sample[:width], f"sample{lane}")
            m.d.comb += self.o[lane].eq(register)
        return m

    def _signs(self, m: Module, instants: int) -> Value:
        """Return a bit for each instant of the transfer on offer: 1 if scrambling negates it."""
        if not self._design.matrix.scramble:
            return Const(0, instants)
        signs = following = Signal(degree(SCRAMBLE_POLYNOMIAL), init=SCRAMBLE_SEED, name="signs")
        for k in range(instants):
            following = named(m, forward(SCRAMBLE_POLYNOMIAL, following), f"signs_after{k}")
        with m.If(self.intake.take & self.intake.last_channel):
            m.d.sync += signs.eq(Mux(self.intake.last, SCRAMBLE_SEED, following))
        return signs

    def _levels(self, m: Module, across: int) -> list[Value]:
        """Return the level of each channel in the transfer on offer."""
        intake, channels = self.intake, self._design.channels
        opening = Signal(init=1)  # The transfer on offer belongs to a frame's first instant.
        with m.If(intake.take & intake.last_channel):
            m.d.sync += opening.eq(intake.last)
        opened = named(m, intake.take & opening, "opened")
        first = Cat(self.i[lane] for lane in range(across))
        if channels == across:
            kept = held(m, first, opened, "kept")
        else:
            write, read = ram(m, "kept", len(first), channels)
            m.submodules.following = following = Counter(channels, start=1)
            m.d.comb += [write.en.eq(opened), write.addr.eq(intake.channel), write.data.eq(first)]
            m.d.comb += [read.en.eq(intake.take), read.addr.eq(following.value)]
            m.d.comb += following.step.eq(intake.take)
            kept = read.data
        self._queue(m, first, opened, across)
        levels = Signal(data.ArrayLayout(self.level.shape(), across))
        m.d.comb += levels.eq(Mux(opening, first, kept))
        return list(levels)

    def _queue(self, m: Module, first: Value, opened: Value, across: int) -> None:
        """Keep each frame's levels from its first sample until its last word has been read."""
        design, fetch = self._design, self.fetch
        size, slots = design.channels // across, design.timing.depth + 1
        m.submodules.queue = queue = Results(len(first), size=size, slots=slots)
        m.d.comb += [
            queue.write.eq(opened),
            queue.write_address.eq(self.intake.channel),
            queue.write_data.eq(first),
            queue.written.eq(opened & self.intake.last_channel),
            queue.read.eq(fetch.read),
            queue.fetched.eq(fetch.read & fetch.last),
        ]
        if across == 1:
            m.d.comb += [queue.read_address.eq(fetch.channel), self.level.eq(queue.read_data)]
        else:
            channel = held(m, fetch.channel, fetch.read, "fetched_channel")
            m.d.comb += self.level.eq(selected(queue.read_data, channel, design.input_bits))
