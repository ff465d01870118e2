"""The top module of the Verilog: a `Sampler` with AXI4-Stream port names."""

from amaranth import Cat, ClockDomain, Module
from amaranth.lib.wiring import Component, In, Out

from circsense import Design
from circsense.design.ports import USER_SHIFT_BITS, ports
from circsense.design.words import bus_bits

from .parts.logic import extended
from .sampler import Sampler


class Top(Component):
    """Wraps a `Sampler`. Its members are `ports(design)`, which include the clock and the reset."""

    def __init__(self, design: Design) -> None:
        self._design = design
        flows = {"input": In, "output": Out}
        super().__init__({port.name: flows[port.direction](port.width) for port in ports(design)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        design, members = self._design, self.signature.members
        m.domains.sync = sync = ClockDomain(local=True)
        m.submodules.core = core = Sampler(design)
        beat, starts = core.o.payload, range(0, len(self.s_axis_tdata), bus_bits(design.input_bits))
        m.d.comb += [
            sync.clk.eq(self.clk),
            sync.rst.eq(self.rst if design.reset == "high" else ~self.rst_n),
            core.i.payload.eq(Cat(self.s_axis_tdata[k : k + design.input_bits] for k in starts)),
            core.i.valid.eq(self.s_axis_tvalid),
            self.s_axis_tready.eq(core.i.ready),
            self.m_axis_tdata.eq(beat.data),
            self.m_axis_tvalid.eq(core.o.valid),
            core.o.ready.eq(self.m_axis_tready),
            self.m_axis_tlast.eq(beat.last),
        ]
        if "m_axis_tuser" in members and design.adaptive:
            m.d.comb += self.m_axis_tuser.eq(Cat(extended(beat.shift, USER_SHIFT_BITS), beat.level))
        elif "m_axis_tuser" in members:
            m.d.comb += self.m_axis_tuser.eq(beat.saturated)
        if "m_axis_tid" in members:
            m.d.comb += self.m_axis_tid.eq(beat.channel)
        return m
