"""A generated core as a LiteX module. It needs a design with packets: `generate --packets`."""

from pathlib import Path

from litex.soc.interconnect import stream
from migen import ClockSignal, Instance, Module, ResetSignal

from circsense import Design


class LiteXSampler(Module):
    """Takes samples on `sink`, and gives the bytes of packets on `source`, in the `sys` domain."""

    def __init__(self, platform, folder: str | Path) -> None:
        design = Design.load(folder)
        if not design.packets or design.lanes > 1 or design.reset != "high":
            raise ValueError("this wrapper is for a core with --packets, one lane and a high reset")
        self.sink = sink = stream.Endpoint([("data", -(-design.input_bits // 8) * 8)])
        self.source = source = stream.Endpoint([("data", 8)])

        platform.add_source(str(Path(folder, f"{design.name}.v")))
        self.specials += Instance(
            design.name,
            i_clk=ClockSignal(),
            i_rst=ResetSignal(),
            i_s_axis_tdata=sink.data,
            i_s_axis_tvalid=sink.valid,
            o_s_axis_tready=sink.ready,
            o_m_axis_tdata=source.data,
            o_m_axis_tvalid=source.valid,
            i_m_axis_tready=source.ready,
            o_m_axis_tlast=source.last,
        )
