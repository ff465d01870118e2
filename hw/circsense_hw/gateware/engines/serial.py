"""The `serial` architecture: one adder, for slow signals."""

from amaranth import Module, Mux, ResetInserter, Shape, Signal

from circsense import Design

from ..columns import single_entries
from ..parts.counter import counter
from ..parts.logic import add_with_carry, delayed, twice_delayed
from ..parts.ram import ram
from .base import Engine


class Serial(Engine):
    """Adds a sample into a RAM of sums, one nonzero of its column on each clock.

    An idle clock follows every column, so no word is read while it is being written. After a frame,
    and after a reset, a sweep of M clocks copies the sums to the result buffer and clears them.
    """

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        super().__init__(design, sample_shape)
        # The column, the idle clock and three stages; read-out then follows the sweep.
        self.delay = design.matrix.column_weight + 5

    def elaborate(self, platform: object) -> Module:
        m = Module()
        rows = self.design.matrix.rows
        running = Signal()
        closing = Signal()  # the sample last taken ends a frame
        idling = Signal()  # the clock between the last column and the sweep
        sweeping = Signal(init=1)
        entry = single_entries(self.design.matrix)
        m.submodules.entry = ResetInserter(idling)(entry)
        sweep = counter(m, "sweep", rows, sweeping)
        with m.If(self.take):
            m.d.sync += closing.eq(self.last)
        m.d.sync += [
            running.eq(self.take | running & ~entry.last),
            idling.eq(running & entry.last & closing),
            sweeping.eq(idling | sweeping & ~sweep.last),
        ]
        m.d.comb += [entry.step.eq(running), self.busy.eq(running | idling | sweeping)]

        negative = delayed(m, entry.negative, "negative")
        term = delayed(m, self.widened(self.sample, invert=negative), "term")
        clear = twice_delayed(m, sweeping, "clear")
        write, read = ram(m, "sums", self.width, rows)
        total = add_with_carry(read.data, term, delayed(m, negative, "carry"))
        results = self.results(m, size=rows)
        m.d.comb += [
            read.addr.eq(delayed(m, Mux(sweeping, sweep.value, entry.row), "row1")),
            write.addr.eq(delayed(m, read.addr, "row2")),
            write.en.eq(twice_delayed(m, running | sweeping, "write")),
            write.data.eq(Mux(clear, 0, total)),
            results.write.eq(clear),
            results.write_address.eq(write.addr),
            results.write_data.eq(read.data),
            # The sweep after a reset leaves no frame.
            results.written.eq(
                twice_delayed(m, sweeping & sweep.last & closing, "swept", reset=True)
            ),
            results.read_address.eq(self.row),
            self.word.eq(results.read_data),
        ]
        return m
