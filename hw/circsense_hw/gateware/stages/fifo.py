"""The input FIFO, which carries a source that cannot wait over the engine's pauses."""

from amaranth import Module, Mux, ShapeLike, Signal, Value
from amaranth.lib import stream
from amaranth.lib.wiring import Component, In, Out

from circsense.design.words import power_of_two

from ..parts.counter import counter
from ..parts.ram import ram


class Fifo(Component):
    """Holds up to `depth` transfers, and offers each 2 clocks after it came at the earliest.

    Members:
        i, o: the streams. `i.ready` does not depend on `o.ready` combinationally.
        busy: the engine's. `i.ready` stays low until it first falls after a reset.
    """

    def __init__(self, shape: ShapeLike, depth: int) -> None:
        self._depth = depth
        words = stream.Signature(shape)
        super().__init__({"i": In(words), "o": Out(words), "busy": In(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        started = Signal()
        level = Signal(range(self._depth + 1))  # with the transfer on offer
        pushed, popped = self.i.valid & self.i.ready, self.o.valid & self.o.ready
        m.d.sync += started.eq(started | ~self.busy)
        with m.If(pushed ^ popped):
            m.d.sync += level.eq(level + Mux(popped, -1, 1))

        # The RAM's read register is the output register.
        free = self.o.ready | ~self.o.valid
        stored = level != self.o.valid
        with m.If(free):
            m.d.sync += self.o.valid.eq(stored)
        size = max(2, power_of_two(self._depth))
        write, read = ram(m, "transfers", len(Value.cast(self.i.payload)), size)
        m.d.comb += [
            self.i.ready.eq((started | ~self.busy) & (level != self._depth)),
            write.en.eq(pushed),
            write.addr.eq(counter(m, "write", size, pushed).value),
            write.data.eq(self.i.payload),
            read.en.eq(free & stored),
            read.addr.eq(counter(m, "read", size, read.en).value),
            self.o.payload.eq(read.data),
        ]
        return m
