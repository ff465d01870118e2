"""The whole core: an architecture's engine between the parts that all share."""

from amaranth import Module, Shape
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import Component, In, Out

from circsense import Design

from .engines import ENGINES
from .stages.flow import Flow
from .stages.intake import Intake
from .stages.output import Output, word_layout


class Sampler(Component):
    """Computes y = Φx for each N samples of a stream, in the `sync` domain.

    Members:
        i: a stream of samples.
        o: a stream of structs: `data` is y[0] … y[M−1] in turn, `last` marks y[M−1], and
            `saturated` marks a word that was clipped.

    Its latency and throughput are `design.latency` and `design.cycles_per_frame`. No output depends
    combinationally on an input.
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        super().__init__(
            {
                "i": In(stream.Signature(Shape(design.input_bits, design.input_signed))),
                "o": Out(stream.Signature(word_layout(design))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        design, matrix = self.design, self.design.matrix
        m.submodules.intake = intake = Intake(self.i.payload.shape(), scramble=matrix.scramble)
        m.submodules.engine = engine = ENGINES[design.arch](design, intake.o.shape())
        m.submodules.flow = flow = Flow(
            rows=matrix.rows, columns=matrix.columns, depth=design.timing.depth, delay=engine.delay
        )
        m.submodules.drain = output = Output(design)
        wiring.connect(m, output.o, wiring.flipped(self.o))
        m.d.comb += [
            self.i.ready.eq(flow.ready),
            flow.offered.eq(self.i.valid),
            flow.busy.eq(engine.busy),
            flow.room.eq(output.room),
            flow.delivered.eq(self.o.valid & self.o.ready & self.o.payload.last),
            intake.i.eq(self.i.payload),
            engine.sample.eq(intake.o),
            engine.row.eq(flow.row),
            output.word.eq(engine.word),
        ]
        for part in (intake, engine):
            m.d.comb += [part.take.eq(flow.take), part.last.eq(flow.last)]
        for reader in (engine, output):
            m.d.comb += [reader.read.eq(flow.read), reader.last_row.eq(flow.last_row)]
        return m
