"""Counting a frame's samples into runs, and flushing the engine after it."""

from amaranth import Module, Mux, Shape, Signal
from amaranth.lib.wiring import Component, In, Out

from circsense.design.polyphase import PolyphaseSizes
from circsense.design.timing import Timing

from ...parts.counter import Counter, counter
from ...parts.logic import delayed, named, twice_delayed
from ...stages.flow import taking
from .runs import RUN_FLAGS, later_flags, sample_runs


class Sequencer(Component):
    """Passes the samples on as whole runs, and follows each frame with zeros.

    The zeros fill up a short last run, and make p − 1 more runs. Those bring the last samples out
    of the filter, and leave it holding only zeros for the next frame.

    A reset starts the same flush, with p runs of zeros. That overwrites whatever the RAMs and the
    data registers held, so none of them needs a reset of its own.

    Members:
        intake, samples, busy: as for an `Engine`.
        o: see `sample_runs`. A transfer appears on it `latency` clocks after it was taken.

    Attributes:
        flush: the clocks of zeros after a frame's last transfer.
    """

    latency = 2

    def __init__(self, sizes: PolyphaseSizes, sample: Shape, timing: Timing) -> None:
        self._sizes, self._channels = sizes, timing.channels
        self._startup = sizes.p * sizes.steps * timing.channels
        last_run = sizes.columns // sizes.lanes - (sizes.runs - 1) * sizes.transfers
        self.flush = self._startup - last_run * timing.channels
        super().__init__(
            {
                "intake": In(taking(timing)),
                "samples": In(sample).array(sizes.lanes),
                "busy": Out(1),
                "o": Out(sample_runs(sample, sizes.lanes, sizes.transfers, timing.channels)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sizes, o = self._sizes, self.o
        moving = named(m, self.intake.take | self.busy, "moving")
        channel = counter(m, "channel", self._channels, moving)
        step = counter(m, "step", sizes.steps, moving & channel.last)
        idle = step.last if sizes.steps > sizes.transfers else 0

        flushing = Signal(init=1)
        flushed = Counter(self._startup, restart=self._startup - self.flush)
        m.submodules.flushed_counter = flushed
        run = Signal(RUN_FLAGS)
        m.d.comb += [
            flushed.step.eq(flushing),
            self.busy.eq(flushing | idle),
            run.done.eq(moving & channel.last & step.last),
            run.final.eq(flushing | self.intake.take & self.intake.last),
            run.last.eq(flushed.last),
        ]
        m.d.sync += flushing.eq(run.final & ~run.last)

        # The samples are already a clock behind their handshake.
        zero = delayed(m, flushing, "zero")
        for lane, sample in enumerate(self.samples):
            m.d.comb += o.samples[lane].eq(delayed(m, Mux(zero, 0, sample), f"padded{lane}"))
        m.d.comb += [
            o.valid.eq(twice_delayed(m, moving & (idle == 0), "valid", reset=True)),
            o.position.eq(twice_delayed(m, step.value, "position")),
            o.channel.eq(twice_delayed(m, channel.value, "channel")),
            o.run.eq(later_flags(m, run, self.latency, "run")),
        ]
        return m
