"""The filter for one lane: an adder and a RAM of recent samples for each square."""

from amaranth import Cat, Module, Mux, Shape, Signal
from amaranth.lib.wiring import Component, In, Out

from circsense.design.polyphase import PolyphaseSizes

from ...parts.counter import counter
from ...parts.logic import delayed, delays, held, lookup
from ...parts.ram import ram
from .runs import RUN_FLAGS, later_flags, run_sums, sample_runs, squares

_STAGES = 3  # The address is registered, the RAM is read, and its word is registered.


class HistoryFilter(Component):
    """Computes W_s[n] = Σ_a X[n − (a·s mod p), a] for every square s, one term on each clock.

    Each square has its own copy of the last p runs, since all squares read at once. A run is summed
    only when it is complete, one channel after another, in p clocks each. So gaps in the input do
    not reach the adders, and the channels can share them. Meanwhile the next run is being written,
    and it cannot arrive any faster.

    Members:
        i, o: see `sample_runs` and `run_sums`.

    Attributes:
        latency: the clocks from a run being done on `i` to its last channel being done on `o`.
    """

    def __init__(self, sizes: PolyphaseSizes, sample: Shape, channels: int) -> None:
        self._p, self._sample, self._channels = sizes.p, sample, channels
        self.latency = channels * sizes.p + _STAGES - 1
        runs = sample_runs(sample, 1, sizes.transfers, channels)
        super().__init__({"i": In(runs), "o": Out(run_sums(sample, sizes.p))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        p, i = self._p, self.i
        # The number of the run that is being written. It wraps after more than p runs.
        newest = Signal(p.bit_length())
        with m.If(i.run.done):
            m.d.sync += newest.eq(newest + 1)

        # Steps 0 to p − 2 read the terms a = 1 to p − 1. The last step hands the sums on.
        summing = Signal()
        step = counter(m, "step", p, summing)
        channel = counter(m, "channel", self._channels, step.last)
        m.d.sync += summing.eq(i.run.done | summing & ~(step.last & channel.last))
        run = Signal(RUN_FLAGS)
        m.d.comb += [
            run.done.eq(step.last),
            run.final.eq(held(m, i.run.final, i.run.done, "final")),
            run.last.eq(held(m, i.run.last, i.run.done, "last") & channel.last),
        ]
        m.d.comb += self.o.run.eq(later_flags(m, run, _STAGES - 1, "run"))
        clear = delays(m, step.last | ~summing, _STAGES, "clear")[-1]

        term_number = step.value[: len(i.position)]
        position = delayed(m, term_number, "position")
        read_channel = delayed(m, channel.value, "read_channel")
        depth = self._channels << len(position) + len(newest)
        for s, output in zip(squares(p), self.o.sums, strict=True):
            ages = [1 + a * s % p for a in range(1, p)]
            ahead = lookup([-age % (1 << len(newest)) for age in ages], term_number, len(newest))
            wanted = delayed(m, (newest + ahead)[: len(newest)], f"wanted{s}")
            write, read = ram(m, f"history{s}", self._sample, depth)
            m.d.comb += [
                write.en.eq(i.valid),
                write.addr.eq(Cat(i.position, newest, i.channel)),
                write.data.eq(i.samples[0]),
                read.addr.eq(Cat(position, wanted, read_channel)),
            ]
            total = Signal(output.shape(), name=f"total{s}", reset_less=True)
            m.d.sync += total.eq(Mux(clear, 0, total + delayed(m, read.data, f"term{s}")))
            m.d.comb += output.eq(total)
        return m
