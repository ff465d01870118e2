"""A streaming Walsh-Hadamard transform of several words a clock, with delay commutators."""

from amaranth import Cat, Module, Mux, Shape, Signal, Value, signed
from amaranth.lib.wiring import Component, In, Out

from .hadamard import number_results
from .logic import delayed, each, extended
from .ram import delay_line


class Commutator(Component):
    """Reorders pairs of lanes, so that words that were `span` clocks apart lie side by side.

    Over 2·`span` clocks, an even lane brings the words a…, b… and the next lane c…, d…. They leave,
    `span` clocks later, as a…, c… and b…, d…. The delay lines run on every clock, so a gap of any
    length may come between two blocks.

    Members:
        i, o: a word for each lane.
        second_half: `i` carries b and d.
        o_valid: `o` carried results on the clock before. It is a clock late because a register
            always follows a commutator.
        o_second_half: `second_half` for the next commutator, of half the span. It is as late.
    """

    def __init__(self, shape: Shape, lanes: int, span: int) -> None:
        self._span = span
        members = {"i": In(shape).array(lanes), "second_half": In(1), "o": Out(shape).array(lanes)}
        super().__init__(members | {"o_valid": Out(1), "o_second_half": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        for lane in range(0, len(self.i), 2):
            late = delay_line(m, self.i[lane + 1], self._span, f"line{lane + 1}_")
            early = Mux(self.second_half, late, self.i[lane])
            m.d.comb += [
                self.o[lane].eq(delay_line(m, early, self._span, f"line{lane}_")),
                self.o[lane + 1].eq(Mux(self.second_half, self.i[lane], late)),
            ]
        number_results(m, self, self._span)
        return m


class ParallelHadamard(Component):
    """Transforms blocks of 2^`order` words exactly, taking `lanes` (2 or more) on each clock.

    A word's place in its block is clock × `lanes` + lane. Each butterfly pairs two lanes, so every
    adder works on every clock. Words that differ in a bit of their clock are first brought into
    neighbouring lanes by a commutator. That leaves the results in the order that `bin_at` gives.

    Members:
        i, i_valid: a block must come on consecutive clocks; any gap may follow it.
        o, o_valid: signed words, `order` bits wider (and one more for unsigned input).

    Attributes:
        latency: the clocks from a block's first words in to its first words out.
    """

    def __init__(self, shape: Shape, *, order: int, lanes: int) -> None:
        self._order, self._lane_bits = order, lanes.bit_length() - 1
        self._width = shape.width if shape.signed else shape.width + 1
        self.latency = (1 << order) // lanes - 1 + order
        # Bit k of a result's place is bit `_bin_bits[k]` of its bin.
        self._bin_bits = list(range(order))
        for k in reversed(range(self._lane_bits, order)):
            self._bin_bits[0], self._bin_bits[k] = self._bin_bits[k], self._bin_bits[0]
        super().__init__(
            {
                "i": In(shape).array(lanes),
                "i_valid": In(1),
                "o": Out(signed(self._width + order)).array(lanes),
                "o_valid": Out(1),
            }
        )

    def bin_at(self, place: int) -> int:
        """Return the bin that leaves at `place` in a block."""
        return sum((place >> k & 1) << bit for k, bit in enumerate(self._bin_bits))

    def place_of(self, bin_: Value) -> Value:
        """Return the place at which a bin leaves. This is the inverse of `bin_at`, as wiring."""
        return Cat(bin_[bit] for bit in self._bin_bits)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        time_bits = self._order - self._lane_bits
        words = [extended(word, self._width).as_signed() for word in self.i]
        words = _butterflies(m, words, 0, "first")
        valid = delayed(m, self.i_valid, "valid", reset=True)
        if time_bits:
            position = Signal(time_bits)
            with m.If(valid):
                m.d.sync += position.eq(position + 1)
            second_half = position[-1]

        # The longest lines come first, where the words are narrowest.
        for span in (1 << k for k in reversed(range(time_bits))):
            m.submodules[f"span{span}"] = stage = Commutator(words[0].shape(), len(words), span)
            m.d.comb += [*each(stage.i, words), stage.second_half.eq(second_half)]
            words = _butterflies(m, stage.o, 0, f"time{span}")
            valid, second_half = stage.o_valid, stage.o_second_half
        for bit in range(1, self._lane_bits):
            words = _butterflies(m, words, bit, f"lane{bit}")
            valid = delayed(m, valid, f"valid{bit}", reset=True)
        m.d.comb += [*each(self.o, words), self.o_valid.eq(valid)]
        return m


def _butterflies(m: Module, words: list[Value], bit: int, name: str) -> list[Value]:
    """Return the sums and differences of the lanes that differ in `bit`, a clock later."""
    results = (
        words[lane ^ 1 << bit] - word if lane >> bit & 1 else word + words[lane ^ 1 << bit]
        for lane, word in enumerate(words)
    )
    return [delayed(m, result, f"{name}_{lane}") for lane, result in enumerate(results)]
