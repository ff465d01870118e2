"""A sampler that survives an overrun: a sample that comes while it is not ready."""

from amaranth import Module, ResetInserter, Shape, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from circsense import Design
from circsense_hw import Sampler


class OverrunGuard(wiring.Component):
    """Resets the sampler when a sample is dropped, and starts it again at the ADC's next frame.

    The sampler knows a sample's channel and its place in the frame only by counting. Without this,
    one dropped sample would move every later one into the wrong channel.

    Members:
        sample, strobe: a sample comes on each clock with `strobe` high, channel 0 first.
        overrun: high for one clock after a sample was dropped.
        o: the sampler's output. An overrun may cut a packet short.
    """

    def __init__(self, design: Design) -> None:
        self._sampler = Sampler(design)
        self._frame_samples = design.matrix.columns * design.channels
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
        sampler = self._sampler
        wiring.connect(m, sampler.o, wiring.flipped(self.o))
        m.d.comb += sampler.i.payload.eq(self.sample)

        position = Signal(range(self._frame_samples))  # counts every sample, taken or not
        running = Signal()  # whether the sampler has taken every sample of this frame so far
        m.submodules.sampler = ResetInserter(self.overrun)(sampler)
        m.d.comb += sampler.i.valid.eq(self.strobe & ~self.overrun & (running | (position == 0)))
        m.d.sync += self.overrun.eq(running & self.strobe & ~sampler.i.ready)
        with m.If(self.strobe):
            m.d.sync += running.eq(sampler.i.valid & sampler.i.ready)
            m.d.sync += position.eq(position + 1)
            with m.If(position == self._frame_samples - 1):
                m.d.sync += position.eq(0)
        return m
