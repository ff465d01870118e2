"""The emitted top level: a `Sampler` under AXI4-Stream names."""

from typing import NamedTuple

from amaranth import ClockDomain, Module
from amaranth.lib.wiring import Component, In, Out

from circsense import Design

from .sampler import Sampler


class Port(NamedTuple):
    name: str
    direction: str
    width: int
    meaning: str

    @property
    def bits(self) -> str:
        """The Verilog range, or nothing for one bit."""
        return f"[{self.width - 1}:0]" if self.width > 1 else ""


def reset_name(design: Design) -> str:
    return "rst" if design.reset == "high" else "rst_n"


def bus_bits(bits: int) -> int:
    """TDATA is padded to whole bytes."""
    return bits + -bits % 8


def ports(design: Design) -> list[Port]:
    """The top level's ports, in order."""
    sample_bits, word_bits = design.input_bits, design.output_bits
    kind = "signed" if design.input_signed else "unsigned"
    sample = f"a sample: the low {sample_bits} bits, {kind}; other bits are ignored"
    word = f"y[0] to y[{design.matrix.rows - 1}] in turn: {word_bits} bits, signed, sign-extended"
    listed = [
        Port("clk", "input", 1, "everything happens on its rising edge"),
        Port(reset_name(design), "input", 1, f"synchronous reset, active {design.reset}"),
        Port("s_axis_tdata", "input", bus_bits(sample_bits), sample),
        Port("s_axis_tvalid", "input", 1, "a sample is offered"),
        Port("s_axis_tready", "output", 1, "the core can take it"),
        Port("m_axis_tdata", "output", bus_bits(word_bits), word),
        Port("m_axis_tvalid", "output", 1, "a word is offered, and holds still until taken"),
        Port("m_axis_tready", "input", 1, "the receiver can take it"),
        Port("m_axis_tlast", "output", 1, "this is the frame's last word"),
    ]
    if design.rounded:
        listed.append(Port("m_axis_tuser", "output", 1, "this word saturated"))
    return listed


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
