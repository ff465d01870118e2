"""A streaming Walsh-Hadamard transform of single-path delay-feedback butterflies."""

from amaranth import Module, Mux, Shape, ShapeLike, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import Component, In, Out

from circsense.common.errors import require_range
from circsense.common.limits import MAX_DEGREE

from .logic import delayed
from .ram import LONGEST_SHIFT_REGISTER, ram


def number_results(m: Module, stage: Component, span: int) -> None:
    """Drive a stage's `o_valid` and `o_second_half`, by counting its 2·`span` results.

    The first result comes when the stage's input `second_half` rises.
    """
    position = Signal(range(2 * span))
    active = stage.second_half | position[-1]
    m.d.sync += stage.o_valid.eq(active)
    with m.If(active):
        m.d.sync += position.eq(position + 1)
    if span > 1:
        m.d.sync += stage.o_second_half.eq(position[-2])


class Butterfly(Component):
    """Turns 2·`span` consecutive words a…, b… into a + b…, a − b…, `span` + 1 clocks later.

    Members:
        i, o: the words. `o` is one bit wider.
        second_half: `i` is one of the words b.
        o_valid: `o` is a result.
        o_second_half: `second_half` for a following butterfly of half the span.
        now, earlier: a free-running count and its value two clocks ago, to address a line in RAM.
    """

    def __init__(self, width: int, span: int) -> None:
        self._span = span
        members = {
            "i": In(signed(width)),
            "second_half": In(1),
            "o": Out(signed(width + 1)),
            "o_valid": Out(1),
            "o_second_half": Out(1),
        }
        if span > LONGEST_SHIFT_REGISTER:
            members |= {"now": In(range(span)), "earlier": In(range(span))}
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # The delay line runs on every clock, so a gap of any length may come between two blocks.
        head = Signal.like(self.o, name="head")
        if self._span > LONGEST_SHIFT_REGISTER:
            write, read = ram(m, "line", head.shape(), self._span)
            m.d.comb += [write.en.eq(1), write.addr.eq(self.earlier), write.data.eq(head)]
            m.d.comb += read.addr.eq(self.now)
            end = read.data
        else:
            end = head
            for k in range(self._span - 1):
                end = delayed(m, end, f"line{k}")
        # The delay line holds its words inverted, since ~(a − b) = ~a + b, and it ends in one
        # register of each polarity. Each multiplexer below then chooses between a sum and one of
        # that sum's operands, so it fits in the adder's LUT. That takes three LUTs a bit, where the
        # plain form takes four.
        tail, inverted = delayed(m, ~end, "tail"), delayed(m, end, "inverted")
        m.d.comb += head.eq(Mux(self.second_half, inverted + self.i, ~self.i))
        result = Mux(self.second_half, tail + self.i, tail)[: len(self.o)]
        m.d.comb += self.o.eq(delayed(m, result, "result"))
        number_results(m, self, self._span)
        return m


class Cascade(Component):
    """The butterflies of `HadamardTransform` without its counter, for a caller that has its own.

    Members:
        i, second_half: a word, and whether it is in the second half of a block.
        o: the results, `latency` clocks after the first word.
    """

    def __init__(self, shape: Shape, order: int) -> None:
        self._order, self._width = order, shape.width if shape.signed else shape.width + 1
        self.latency = (1 << order) - 1 + order
        results = stream.Signature(signed(self._width + order), always_ready=True)
        super().__init__({"i": In(shape), "second_half": In(1), "o": Out(results)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        longest = 1 << self._order - 1
        if longest > LONGEST_SHIFT_REGISTER:
            now = Signal(range(longest), init=2, reset_less=True)
            previous = Signal(range(longest), init=1, reset_less=True)
            m.d.sync += [now.eq(now + 1), previous.eq(now)]
            earlier = delayed(m, previous, "earlier")

        # The longest line comes first, where the words are narrowest.
        word, second_half = self.i, self.second_half
        for k in range(self._order):
            span = longest >> k
            m.submodules[f"span{span}"] = stage = Butterfly(self._width + k, span)
            m.d.comb += [stage.i.eq(word), stage.second_half.eq(second_half)]
            if span > LONGEST_SHIFT_REGISTER:
                m.d.comb += [stage.now.eq(now), stage.earlier.eq(earlier)]
            word, second_half = stage.o, stage.o_second_half
        m.d.comb += [self.o.payload.eq(word), self.o.valid.eq(stage.o_valid)]
        return m


class HadamardTransform(Component):
    """Computes o[k] = Σ (−1)^popcount(j & k) · i[j] over blocks of 2^`order` words, exactly.

    It takes a word on each clock with 2·`order` adders, and has no back-pressure. The words of a
    block must come on consecutive clocks, and its results leave likewise. Any gap may separate two
    blocks.

    Members:
        i: a stream of `shape`.
        o: a stream of signed words, `order` bits wider (and one more for unsigned input).

    Attributes:
        latency: the clocks from i[0] to o[0].
    """

    def __init__(self, shape: ShapeLike, *, order: int) -> None:
        self._order = require_range("order", order, 1, MAX_DEGREE)
        self._cascade = Cascade(Shape.cast(shape), self._order)
        self.latency = self._cascade.latency
        super().__init__(
            {
                "i": In(stream.Signature(shape, always_ready=True)),
                "o": Out(self._cascade.o.signature),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        position = Signal(self._order)
        with m.If(self.i.valid):
            m.d.sync += position.eq(position + 1)
        m.submodules.cascade = cascade = self._cascade
        m.d.comb += [cascade.i.eq(self.i.payload), cascade.second_half.eq(position[-1])]
        wiring.connect(m, cascade.o, wiring.flipped(self.o))
        return m
