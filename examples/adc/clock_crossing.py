"""A sampler behind an ADC that runs on its own clock, in the domain "adc"."""

from amaranth import Module, Shape
from amaranth.lib import wiring
from amaranth.lib.fifo import AsyncFIFO
from amaranth.lib.wiring import In, Out

from circsense import Design
from circsense_hw import Sampler


class ClockCrossing(wiring.Component):
    """Carries the ADC's samples into the `sync` domain, where the sampler runs.

    Members:
        sample, strobe: in the "adc" domain. A sample is taken on each clock with `strobe` high.
        overrun: in the "adc" domain. It rises, and stays high, if a sample found the FIFO full.
        o: the sampler's output, in the `sync` domain.
    """

    def __init__(self, design: Design, depth: int = 16) -> None:
        self._sampler, self._depth = Sampler(design), depth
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

        m.submodules.fifo = fifo = AsyncFIFO(
            width=len(self.sample), depth=self._depth, w_domain="adc", r_domain="sync"
        )
        m.d.comb += [
            fifo.w_data.eq(self.sample),
            fifo.w_en.eq(self.strobe),
            sampler.i.payload.eq(fifo.r_data),
            sampler.i.valid.eq(fifo.r_rdy),
            fifo.r_en.eq(sampler.i.ready),
        ]
        with m.If(self.strobe & ~fifo.w_rdy):
            m.d.adc += self.overrun.eq(1)
        return m
