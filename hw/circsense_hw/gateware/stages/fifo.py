"""The input FIFO. It holds the samples of a source that cannot wait while the engine pauses.

`amaranth.lib.fifo.SyncFIFOBuffered` has the same handshake, but its RAM cannot be given the
attribute `no_rw_check`, so synthesis adds logic for a read of the word that is being written. For
100 words of 12 bits on an iCE40 it takes 67 LUTs and 55 flip-flops, where this takes 36 and 23.
"""

from amaranth import Module, Mux, ShapeLike, Signal, Value
from amaranth.lib import stream
from amaranth.lib.wiring import Component, In, Out

from circsense.design.words import power_of_two

from ..parts.counter import counter
from ..parts.ram import ram


class Fifo(Component):
    """Holds up to `depth` transfers, and offers each at the earliest 2 clocks after it came.

    Members:
        i, o: the streams. `i.ready` does not depend on `o.ready` combinationally.
        busy: the engine's `busy`. After a reset, `i.ready` stays low until the engine has started
            up, so that the FIFO begins empty.
    """

    def __init__(self, shape: ShapeLike, depth: int) -> None:
        self._depth = depth
        words = stream.Signature(shape)
        super().__init__({"i": In(words), "o": Out(words), "busy": In(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        started = Signal()
        level = Signal(range(self._depth + 1))  # It counts the transfer on offer too.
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
