"""The `ring` architecture: an accumulator for every row."""

from amaranth import Cat, Module, Mux, ResetInserter, Signal, Value

from ..columns import whole_columns
from ..logic import delayed, named
from .base import Engine


class Ring(Engine):
    """M adders, a sample on every clock, and no RAM.

    A column generator enables the accumulators whose entry is 1. For ±1 entries
    y = 2·(that sum) − Σx, so nothing subtracts but the read-out. A shadow register takes the sums
    at the end of a frame and shifts them out while the next frame runs.
    """

    delay = 2

    def elaborate(self, platform: object) -> Module:
        m = Module()
        ended = named(m, self.take & self.last, "ended")
        column = whole_columns(self.design.matrix)
        m.submodules.column = ResetInserter(ended)(column)
        m.d.comb += column.step.eq(self.take)

        # High while the accumulators hold a finished frame; the first read comes on that clock.
        fresh = Signal(init=1)
        m.d.sync += fresh.eq(delayed(m, ended, "closing", reset=True))
        chosen = Cat(column.bits, 1) & self.take.replicate(len(column.bits) + 1)
        *adding, any_sample = delayed(m, chosen, "adding", reset=True)
        sample = named(m, self.widened(self.sample), "addend")

        def accumulator(name: str, add: Value, width: int) -> Signal:
            total = Signal(width, name=name, reset_less=True)
            # In this form the choice of first sample shares the adder's LUT, and the rest is the
            # flip-flop's own enable and reset.
            with m.If(add | fresh):
                with m.If(add):
                    m.d.sync += total.eq(Mux(fresh, sample, total + sample))
                with m.Else():
                    m.d.sync += total.eq(0)
            return total

        # Doubling the sums of a ±1 matrix pushes their top bit out.
        width = max(1, self.width - column.bipolar)
        sums = [accumulator(f"sum{t}", add, width) for t, add in enumerate(adding)]
        shadow = [Signal(width, name=f"shadow{t}", reset_less=True) for t in range(len(sums))]
        with m.If(self.read):
            for word, total, above in zip(shadow, sums, [*shadow[1:], sums[-1]], strict=True):
                m.d.sync += word.eq(Mux(fresh, total, above))

        if column.bipolar:
            everything = accumulator("sum_all", any_sample, self.width)
            subtrahend = Signal.like(everything, name="subtrahend", reset_less=True)
            with m.If(fresh):
                m.d.sync += subtrahend.eq(everything)
            m.d.comb += self.word.eq(shadow[0].shift_left(1) - subtrahend)
        else:
            m.d.comb += self.word.eq(shadow[0])
        return m
