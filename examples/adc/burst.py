"""A sampler behind an ADC that converts all its channels at once, and sends them in a burst."""

from amaranth import Module, Shape
from amaranth.lib import wiring
from amaranth.lib.fifo import SyncFIFO
from amaranth.lib.wiring import In, Out

from circsense import Design
from circsense_hw import Sampler


class BurstBuffer(wiring.Component):
    """Holds one burst, so that the sampler has until the next burst to take it.

    If a burst of C samples comes every T clocks, the design needs a sample period of T // C.

    Members:
        sample, strobe: a sample is taken on each clock with `strobe` high, channel 0 first.
        overrun: rises, and stays high, if a sample found the FIFO full.
        o: the sampler's output.
    """

    def __init__(self, design: Design) -> None:
        self._sampler = Sampler(design)
        super().__init__(
            {
                "sample": In(Shape(design.input_bits, design.input_signed)),
                "strobe": In(1),
                "overrun": Out(1),
                "o": Out(self._sampler.o.signature),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sampler = sampler = self._sampler
        wiring.connect(m, sampler.o, wiring.flipped(self.o))

        m.submodules.fifo = fifo = SyncFIFO(width=len(self.sample), depth=sampler.design.channels)
        m.d.comb += [fifo.w_data.eq(self.sample), fifo.w_en.eq(self.strobe)]
        m.d.comb += [sampler.i.payload.eq(fifo.r_data), sampler.i.valid.eq(fifo.r_rdy)]
        m.d.comb += fifo.r_en.eq(sampler.i.ready)
        with m.If(self.strobe & ~fifo.w_rdy):
            m.d.sync += self.overrun.eq(1)
        return m
