"""`Sampler`, the whole core: one architecture's engine between the stages that all share."""

from amaranth import Module, ResetSignal, Shape
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import Component, In, Out

from circsense import Design
from circsense.common.errors import require_type

from .engines import make_engine
from .parts.logic import each
from .stages.adaptive import ShiftFinder
from .stages.fifo import Fifo
from .stages.flow import Flow
from .stages.intake import Intake, sample_shape
from .stages.output import Output, word_layout
from .stages.packets import BYTE_LAYOUT, Packer


class Sampler(Component):
    """Computes y = Φx for each N samples of a stream, in the `sync` domain.

        FIFO → level → scramble → engine (channels, lanes) → narrowing → packets

    Members:
        i: a stream of samples; with lanes, of arrays of them.
        o: a stream of structs: `data` is y[0] … y[M−1] in turn, `last` marks y[M−1], and
            `saturated` marks a word that was clipped. An adaptive design adds `shift` and `level`,
            and one with channels adds `channel`. With packets it is a byte of `data`, and `last`.

    Its latency and throughput are `design.latency` and `design.cycles_per_frame`. No output depends
    combinationally on an input, except that `i.ready` is low while the domain is in reset.
    """

    def __init__(self, design: Design) -> None:
        self.design = require_type("a sampler's argument", design, Design, "a circsense.Design")
        self._timing = design.timing
        sample = Shape(design.input_bits, design.input_signed)
        transfer = sample if design.lanes == 1 else data.ArrayLayout(sample, design.lanes)
        beat = BYTE_LAYOUT if design.packets else word_layout(design)
        super().__init__({"i": In(stream.Signature(transfer)), "o": Out(stream.Signature(beat))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        design = self.design
        engine = source = make_engine(design, sample_shape(design))
        m.submodules.intake = intake = Intake(design, hold=engine.needs_held_samples)
        m.submodules.engine = engine
        m.submodules.drain = output = sink = Output(design)
        if design.adaptive:
            m.submodules.finder = source = ShiftFinder(design, engine.delay)
        # `source` is whatever `Output` reads the sums from, and `sink` drives the output port.
        m.submodules.flow = flow = Flow(self._timing, source.delay)
        wiring.connect(m, flow.intake, intake.intake, engine.intake)
        wiring.connect(m, flow.fetch, intake.fetch, source.fetch, output.fetch)
        if design.adaptive:
            wiring.connect(m, source.copy, engine.fetch)
            m.d.comb += [source.ended.eq(flow.ended), source.sum.eq(engine.word)]
            m.d.comb += [output.shift.eq(source.shift), output.level.eq(intake.level)]

        offer, ready = self.i, flow.ready
        if self._timing.fifo:
            m.submodules.fifo = fifo = Fifo(self.i.payload.shape(), self._timing.fifo)
            m.d.comb += [fifo.i.payload.eq(self.i.payload), fifo.i.valid.eq(self.i.valid)]
            m.d.comb += [fifo.busy.eq(engine.busy), fifo.o.ready.eq(flow.ready)]
            offer, ready = fifo.o, fifo.i.ready
        if design.packets:
            m.submodules.packer = sink = Packer(design)
            wiring.connect(m, output.o, sink.i)
        wiring.connect(m, sink.o, wiring.flipped(self.o))
        m.d.comb += [
            self.i.ready.eq(ready & ~ResetSignal(allow_reset_less=True)),
            flow.offered.eq(offer.valid),
            flow.busy.eq(engine.busy),
            flow.room.eq(output.room),
            flow.delivered.eq(self.o.valid & self.o.ready & sink.ends_frame),
            intake.i.eq(offer.payload),
            *each(engine.samples, intake.o),
            output.word.eq(source.word),
        ]
        return m
