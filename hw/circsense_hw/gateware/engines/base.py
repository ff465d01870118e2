"""What an architecture has to provide."""

from amaranth import Cat, Module, Shape, Value
from amaranth.lib.wiring import Component, In, Out

from circsense import Design
from circsense.design.words import index_bits

from ..parts.ram import Results


class Engine(Component):
    """The arithmetic of an architecture. It has no handshake: `Flow` makes sure it never stalls.

    Sums are formed modulo 2^`design.exact_bits`. Every y fits, so wrapping on the way is harmless.

    Members:
        take: a sample is taken on this clock; with `last`, it ends the frame.
        sample: the sample, from the clock after `take` until the clock of the next.
        busy: no sample may be taken. It comes from registers.
        read: fetch word `row` of the oldest frame; `last_row` marks the frame's last.
        word: the word fetched, from the clock after `read` until the clock of the next.

    Attributes:
        delay: the clocks, at least 2, from a frame's last `take` to its first `read`.
    """

    delay: int

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        self.design = design
        self.width = design.exact_bits
        super().__init__(
            {
                "take": In(1),
                "last": In(1),
                "sample": In(sample_shape),
                "busy": Out(1),
                "read": In(1),
                "row": In(index_bits(design.matrix.rows)),
                "last_row": In(1),
                "word": Out(self.width),
            }
        )

    def widened(self, value: Value, *, invert: Value | None = None) -> Value:
        """`value` in the width of a sum, with every bit flipped while `invert` is high."""
        if invert is not None:
            value = value ^ invert.as_signed()
        extension = value[-1].replicate(self.width) if value.shape().signed else [0] * self.width
        return Cat(value, extension)[: self.width]

    def results(self, m: Module, *, size: int, lanes: int = 1) -> Results:
        """Add the buffer that `read` fetches from, with `lanes` words side by side."""
        slots = self.design.timing.depth
        m.submodules.results = results = Results(lanes * self.width, size=size, slots=slots)
        m.d.comb += [results.read.eq(self.read), results.fetched.eq(self.read & self.last_row)]
        return results
