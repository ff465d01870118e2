"""The row sums in registers, for engines that have only one or two clocks in a run."""

from amaranth import Module, Mux, Shape, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from circsense.design.polyphase import PolyphaseSizes
from circsense.design.timing import Timing

from ...parts.logic import delayed, each, held
from ...stages.flow import fetching
from .runs import run_sums, squares


class RingSums(Component):
    """Adds W_{x²}[n] to row (n + x·p) mod p² for each x, all on one clock.

    The p² sums circulate in a ring of registers, one place for each run, past p adders that stand p
    places apart. So adder x always has row n + x·p before it, and needs no multiplexer.

    In a frame's final p runs, each adder finishes p consecutive rows. They go to a second ring, the
    shadow, and zeros take their place. The shadow then shifts the words out, while the next frame
    runs. It holds only one frame, so this engine is not buffered.

    Members:
        i: see `run_sums`.
        fetch, word: as for an `Engine`.

    Attributes:
        latency: the clocks from a frame's last run being done to its first read.
    """

    latency = 2

    def __init__(self, sizes: PolyphaseSizes, sample: Shape, width: int, timing: Timing) -> None:
        self._sizes, self._width = sizes, width
        members = {"i": In(run_sums(sample, sizes.p)), "fetch": In(fetching(timing))}
        super().__init__(members | {"word": Out(width)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        p, run = self._sizes.p, self.i.run
        totals = [Signal(self._width, name=f"total{x}", reset_less=True) for x in range(p)]
        # These controls reach across the whole ring, so each comes straight from a register.
        moving = delayed(m, run.done, "moving")
        after_final = held(m, run.final, run.done, "after_final")
        clearing = delayed(m, run.done & after_final, "clearing")
        for x, total in enumerate(totals):
            line = [Signal(self._width, name=f"ring{x}_{k}", reset_less=True) for k in range(1, p)]
            with m.If(moving):
                m.d.sync += each(line, [totals[(x + 1) % p], *line[:-1]])
                m.d.sync += total.eq(line[-1] + self.i.sums[squares(p).index(x * x % p)])
            with m.If(clearing):
                m.d.sync += line[0].eq(0)
        finishing = delayed(m, run.done & run.final, "finishing", reset=True)
        m.d.comb += self.word.eq(self._read_out(m, totals, finishing))
        return m

    def _read_out(self, m: Module, totals: list[Signal], finishing: Value) -> Value:
        """Copy the `totals` of final runs to the shadow, and return the word that `fetch` reads."""
        p = self._sizes.p
        # The shadow shifts a clock after each read, so that its enable too comes from a register.
        # On that clock the word that was read is still at the tap.
        filling = delayed(m, finishing, "filling")
        shifting = delayed(m, finishing | self.fetch.read, "shifting")
        shadow = [Signal(self._width, name=f"shadow{k}", reset_less=True) for k in range(p * p)]
        with m.If(shifting):
            for place, register in enumerate(shadow):
                above: Value = shadow[(place + 1) % len(shadow)]
                if place % p == p - 1:
                    above = Mux(filling, totals[place // p], above)
                m.d.sync += register.eq(above)

        # The first final run is number `runs` − 1, so that is the row at place 0.
        tap = shadow[(1 - self._sizes.runs) % len(shadow)]
        just_read = delayed(m, self.fetch.read, "just_read")
        return Mux(just_read, tap, held(m, tap, just_read, "kept"))
