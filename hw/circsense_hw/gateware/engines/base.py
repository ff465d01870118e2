"""`Engine`, the interface between an architecture's arithmetic and the rest of a core."""

from amaranth import Module, Shape, Value
from amaranth.lib.wiring import Component, In, Out

from circsense import Design

from ..parts.logic import extended
from ..parts.ram import Results
from ..stages.flow import fetching, taking


class Engine(Component):
    """Adds up the samples of each frame, and holds the sums until they are read.

    An engine has no handshake. `Flow` lets a frame end only when there is room for its result, and
    starts to read that result `delay` clocks later, so an engine never has to stall.

    Sums are formed modulo 2^`design.exact_bits`. Every final sum fits, so an overflow on the way
    does no harm.

    Members:
        intake: says when a transfer is taken; see `taking`.
        samples: that transfer's sample for each lane. They appear on the next clock, and stay until
            another transfer is taken.
        busy: the engine cannot take a transfer on this clock. It must come from registers.
        fetch: says when a word is read; see `fetching`.
        word: the word that was read. It must appear on the next clock, and stay until another is
            read.

    Attributes:
        delay: the clocks from a frame's last transfer to its first read. It is at least 2.
        needs_held_samples: if False, `samples` holds for only one clock. The input register then
            needs no enable, which takes a large load off the handshake.
    """

    delay: int
    needs_held_samples = True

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
        """Extend `value` to the width of a sum, and flip every bit while `invert` is high."""
        return extended(value if invert is None else value ^ invert.as_signed(), self.width)

    def results(self, m: Module, *, size: int, lanes: int = 1) -> Results:
        """Add the buffer of finished frames that `fetch` reads, `lanes` words wide."""
        slots, fetch = self.design.timing.depth, self.fetch
        m.submodules.results = results = Results(lanes * self.width, size=size, slots=slots)
        m.d.comb += [results.read.eq(fetch.read), results.fetched.eq(fetch.read & fetch.last)]
        return results
