"""What an architecture has to provide."""

from amaranth import Module, Shape, Value
from amaranth.lib.wiring import Component, In, Out

from circsense import Design

from ..parts.logic import extended
from ..parts.ram import Results
from ..stages.flow import fetching, taking


class Engine(Component):
    """The arithmetic of an architecture. It has no handshake: `Flow` makes sure it never stalls.

    Sums are formed modulo 2^`design.exact_bits`. Every y fits, so wrapping on the way is harmless.

    Members:
        intake, fetch: see `taking` and `fetching`.
        samples: one for each lane, from the clock after a take until the clock of the next.
        busy: nothing may be taken. It comes from registers.
        word: the word fetched, from the clock after a read until the clock of the next.

    Attributes:
        delay: the clocks, at least 2, from a frame's last take to its first read.
    """

    delay: int

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        self.design = design
        self.width = design.exact_bits
        super().__init__(
            {
                "intake": In(taking(design.timing)),
                "samples": In(sample_shape).array(design.lanes),
                "busy": Out(1),
                "fetch": In(fetching(design.timing)),
                "word": Out(self.width),
            }
        )

    def widened(self, value: Value, *, invert: Value | None = None) -> Value:
        """`value` in the width of a sum, with every bit flipped while `invert` is high."""
        return extended(value if invert is None else value ^ invert.as_signed(), self.width)

    def results(self, m: Module, *, size: int, lanes: int = 1) -> Results:
        """Add the buffer that `fetch` reads from, with `lanes` words side by side."""
        slots, fetch = self.design.timing.depth, self.fetch
        m.submodules.results = results = Results(lanes * self.width, size=size, slots=slots)
        m.d.comb += [results.read.eq(fetch.read), results.fetched.eq(fetch.read & fetch.last)]
        return results
