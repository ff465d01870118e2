"""The emitted top level: a `Sampler` under AXI4-Stream names."""

from amaranth import ClockDomain, Module
from amaranth.lib.wiring import Component, In, Out

from circsense import Design
from circsense.design.ports import ports

from .sampler import Sampler


class Top(Component):
    """Its members are `ports(design)`, the clock and the reset among them."""

    def __init__(self, design: Design) -> None:
        self._design = design
        flows = {"input": In, "output": Out}
        super().__init__({port.name: flows[port.direction](port.width) for port in ports(design)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.sync = sync = ClockDomain(local=True)
        m.submodules.core = core = Sampler(self._design)
        m.d.comb += [
            sync.clk.eq(self.clk),
            sync.rst.eq(self.rst if self._design.reset == "high" else ~self.rst_n),
            core.i.payload.eq(self.s_axis_tdata),
            core.i.valid.eq(self.s_axis_tvalid),
            self.s_axis_tready.eq(core.i.ready),
            self.m_axis_tdata.eq(core.o.payload.data),
            self.m_axis_tvalid.eq(core.o.valid),
            core.o.ready.eq(self.m_axis_tready),
            self.m_axis_tlast.eq(core.o.payload.last),
        ]
        if self._design.rounded:
            m.d.comb += self.m_axis_tuser.eq(core.o.payload.saturated)
        return m
