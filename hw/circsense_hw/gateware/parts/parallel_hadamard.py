"""A streaming Walsh-Hadamard transform of several words a clock, with delay commutators."""

from amaranth import Cat, Module, Mux, Shape, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import Component, In, Out

from .hadamard import number_results
from .logic import delayed, extended
from .ram import delay_line


class Commutator(Component):
    """Exchanges the choice between two buses with the bit of time that is worth `span`.

    Over 2·`span` clocks it turns upper = a…, b… and lower = c…, d… into a…, c… and b…, d…, `span`
    clocks later. The lines never stop, so a gap of any length may come between two blocks.

    Members:
        upper, lower: the buses in.
        second_half: they carry b and d.
        o_upper, o_lower: the buses out.
        o_valid, o_second_half: for the clock after, as a register follows. The second is for a
            commutator of half the span.
    """

    def __init__(self, width: int, span: int) -> None:
        self._span = span
        members = {"upper": In(width), "lower": In(width), "second_half": In(1)}
        members |= {"o_upper": Out(width), "o_lower": Out(width)}
        super().__init__(members | {"o_valid": Out(1), "o_second_half": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        late = delay_line(m, self.lower, self._span, "lower_line")
        early = Mux(self.second_half, late, self.upper)
        m.d.comb += [
            self.o_upper.eq(delay_line(m, early, self._span, "upper_line")),
            self.o_lower.eq(Mux(self.second_half, self.upper, late)),
        ]
        number_results(m, self, self._span)
        return m


class ParallelHadamard(Component):
    """The transform of blocks of 2^`order` words, `lanes` (at least 2) on each clock, exactly.

    A word's place in its block is clock × `lanes` + lane. Each butterfly pairs two lanes, so every
    adder works on every clock; commutators bring each bit of time to lane bit 0 in turn. That
    leaves the results in the order that `bin_at` gives.

    Members:
        i, i_valid: a block must come on consecutive clocks; any gap may follow it.
        o, o_valid: signed words, `order` bits wider (and one more for unsigned input).

    Attributes:
        latency: the clocks from a block's first words in to its first words out.
    """

    def __init__(self, shape: Shape, *, order: int, lanes: int) -> None:
        self._order, self._lane_bits = order, lanes.bit_length() - 1
        self._width = shape.width + (not shape.signed)
        self.latency = (1 << order) // lanes - 1 + order
        # For each bit of a result's place, the bit of its bin that it is.
        self._bin_bits = list(range(order))
        for k in reversed(range(self._lane_bits, order)):
            self._bin_bits[0], self._bin_bits[k] = self._bin_bits[k], self._bin_bits[0]
        super().__init__(
            {
                "i": In(data.ArrayLayout(shape, lanes)),
                "i_valid": In(1),
                "o": Out(data.ArrayLayout(signed(self._width + order), lanes)),
                "o_valid": Out(1),
            }
        )

    def bin_at(self, place: int) -> int:
        return sum((place >> k & 1) << bit for k, bit in enumerate(self._bin_bits))

    def place_of(self, bin_: Value) -> Value:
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
            width, pairs = len(words[0]), len(words) // 2
            m.submodules[f"span{span}"] = stage = Commutator(width * pairs, span)
            m.d.comb += [stage.upper.eq(Cat(words[::2])), stage.lower.eq(Cat(words[1::2]))]
            m.d.comb += stage.second_half.eq(second_half)
            buses = stage.o_upper, stage.o_lower
            words = [bus.word_select(k, width).as_signed() for k in range(pairs) for bus in buses]
            words = _butterflies(m, words, 0, f"time{span}")
            valid, second_half = stage.o_valid, stage.o_second_half
        for bit in range(1, self._lane_bits):
            words = _butterflies(m, words, bit, f"lane{bit}")
            valid = delayed(m, valid, f"valid{bit}", reset=True)
        m.d.comb += [self.o.eq(Cat(words)), self.o_valid.eq(valid)]
        return m


def _butterflies(m: Module, words: list[Value], bit: int, name: str) -> list[Value]:
    """Sums and differences of the lanes that differ in `bit`, a clock later."""
    results = (
        words[lane ^ 1 << bit] - word if lane >> bit & 1 else word + words[lane ^ 1 << bit]
        for lane, word in enumerate(words)
    )
    return [delayed(m, result, f"{name}_{lane}") for lane, result in enumerate(results)]
