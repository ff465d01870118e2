"""The `serial` architecture: one adder, for slow signals."""

from amaranth import Module, Mux, ResetInserter, Shape, Signal, Value

from circsense import Design
from circsense.design.architectures import serial_steps, serial_words

from ..columns import Entries, single_entries
from ..parts.counter import counter
from ..parts.logic import add_with_carry, delayed, twice_delayed
from ..parts.ram import ram
from .base import Engine


class Serial(Engine):
    """Adds a sample into a RAM of sums, for one nonzero of its column on each clock.

    An idle clock follows every column, so no word is read while it is being written. After a frame,
    and after a reset, a sweep copies the sums to the result buffer and clears them.

    Each channel has M consecutive words in both RAMs. The channels go through the same column in
    turn.
    """

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        super().__init__(design, sample_shape)
        # The last column, the idle clock and the pipeline come first. Reading then starts just
        # behind the sweep.
        self.delay = serial_steps(design.matrix) + 5
        self._size = design.matrix.rows * design.channels

    def elaborate(self, platform: object) -> Module:
        m = Module()
        take = self.intake.take
        running = Signal()
        closing = Signal()  # The sample that was taken last ends a frame.
        idling = Signal()  # This is the clock between the last column and the sweep.
        sweeping = Signal(init=1)
        entry = single_entries(self.design.matrix)
        m.submodules.entry = ResetInserter(idling)(entry)
        sweep = counter(m, "sweep", self._size, sweeping)
        with m.If(take):
            m.d.sync += closing.eq(self.intake.last)
        m.d.sync += [
            running.eq(take | running & ~entry.last),
            idling.eq(running & entry.last & closing),
            sweeping.eq(idling | sweeping & ~sweep.last),
        ]
        m.d.comb += [entry.step.eq(running), self.busy.eq(running | idling | sweeping)]

        address = delayed(m, Mux(sweeping, sweep.value, entry.row), "row1")
        read_address = self.fetch.row
        if self.design.channels > 1:
            address = address + self._first_row(m, entry, sweeping)
            read_address = counter(m, "word", self._size, self.fetch.read).value

        negative = delayed(m, entry.negative, "negative")
        term = delayed(m, self.widened(self.samples[0], invert=negative), "term")
        clear = twice_delayed(m, sweeping, "clear")
        depth = serial_words(self.design.matrix, self.design.channels)
        write, read = ram(m, "sums", self.width, depth)
        total = add_with_carry(read.data, term, delayed(m, negative, "carry"))
        # The sweep after a reset only clears the sums, and gives no frame.
        swept = sweeping & sweep.last & closing
        results = self.results(m, size=depth)
        m.d.comb += [
            read.addr.eq(address),
            write.addr.eq(delayed(m, read.addr, "row2")),
            write.en.eq(twice_delayed(m, running & entry.present | sweeping, "write")),
            write.data.eq(Mux(clear, 0, total)),
            results.write.eq(clear),
            results.write_address.eq(write.addr),
            results.write_data.eq(read.data),
            results.written.eq(twice_delayed(m, swept, "swept", reset=True)),
            results.read_address.eq(read_address),
            self.word.eq(results.read_data),
        ]
        return m

    def _first_row(self, m: Module, entry: Entries, sweeping: Value) -> Value:
        """Return the address of row 0 of the current sample's channel. It is 0 during a sweep."""
        first = Signal(range(self._size), name="first_row", reset_less=True)
        with m.If(self.intake.take):
            m.d.sync += entry.advance.eq(self.intake.last_channel)
        with m.If(self.intake.take | sweeping):
            m.d.sync += first.eq(Mux(entry.advance, 0, first + self.design.matrix.rows))
        return first
