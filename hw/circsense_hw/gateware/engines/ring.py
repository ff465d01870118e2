"""The `ring` architecture: an accumulator for every row."""

from amaranth import Cat, Module, Mux, ResetInserter, Signal, Value

from ..columns import whole_columns
from ..parts.logic import delayed, held, lookup, named
from .base import Engine


class Ring(Engine):
    """Adds each sample to all of its rows at once, using M accumulators and no RAM.

    A column generator enables the accumulators whose entry is 1. If the other entries are −1, then
    y = 2·(that sum) − Σx, so only the read-out has to subtract. At the end of a frame, a shadow
    register takes the sums, and shifts them out while the next frame runs.

    The accumulators are cleared on the clock on which the next frame's first sample may arrive. So
    that sample is set aside, and is added during the read-out. This way an accumulator needs only
    its flip-flops' own enable and reset, and each bit costs one LUT for the adder and one for the
    shadow.
    """

    delay = 2

    def elaborate(self, platform: object) -> Module:
        m = Module()
        take, last, fetch = self.intake.take, self.intake.last, self.fetch
        ended = named(m, take & last, "ended")
        column = whole_columns(self.design.matrix)
        m.submodules.column = ResetInserter(ended)(column)
        m.d.comb += column.step.eq(take)

        # This is high while the accumulators hold a finished frame. The first read is made then.
        fresh = Signal(init=1)
        closing = delayed(m, ended, "closing", reset=True)
        opening = Signal(init=1)  # The next sample is a frame's first.
        m.d.sync += [fresh.eq(closing), opening.eq(Mux(take, last, opening))]
        first = held(m, self.samples[0], delayed(m, take & opening, "opened"), "first")

        # The extra enable at the end is for the sum of all samples. A flip-flop is cleared only
        # while it is enabled, so clearing raises every enable.
        wanted = Cat(column.bits, 1)
        adding = Mux(take & ~opening, wanted, 0)
        clearing = closing.replicate(len(wanted))
        enables = Signal(len(wanted), init=(1 << len(wanted)) - 1)
        m.d.sync += enables.eq(adding | clearing)
        sample = named(m, self.widened(self.samples[0]), "addend")

        def accumulator(name: str, enable: Value, width: int) -> Signal:
            total = Signal(width, name=name, reset_less=True)
            with m.If(enable):
                m.d.sync += total.eq(Mux(fresh, 0, total + sample))
            return total

        # The sums of a ±1 matrix are doubled, which drops their top bit, so it is not kept.
        width = max(1, self.width - 1) if column.bipolar else self.width
        sums = [accumulator(f"sum{t}", enable, width) for t, enable in enumerate(enables[:-1])]
        shadow = [Signal(width, name=f"shadow{t}", reset_less=True) for t in range(len(sums))]
        with m.If(fetch.read):
            for word, total, above in zip(shadow, sums, [*shadow[1:], sums[-1]], strict=True):
                m.d.sync += word.eq(Mux(fresh, total, above))

        first_is_one = held(m, lookup(column.first, fetch.row, 1), fetch.read, "first_is_one")
        if column.bipolar:
            rest = accumulator("sum_rest", enables[-1], self.width)
            less = held(m, (rest - first)[: self.width], fresh, "rest_less_first")
            more = held(m, (rest + first)[: self.width], fresh, "rest_plus_first")
            m.d.comb += self.word.eq(shadow[0].shift_left(1) - Mux(first_is_one, less, more))
        else:
            kept = held(m, first, fresh, "first_kept")
            m.d.comb += self.word.eq(shadow[0] + Mux(first_is_one, kept, 0))
        return m
