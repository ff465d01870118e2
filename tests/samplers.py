"""Small samplers in many styles, for the prover's tests. All are meant to compute PHI."""

import json
from pathlib import Path

import numpy as np

from circsense import Design, matrix
from circsense.stimulus.recording import stimulus_for
from circsense_hw.toolchain import tools
from circsense_sim.benches.rtl_bench import RtlSimulator
from circsense_sim.interface.framing import Framing
from circsense_sim.interface.harness import Harness
from circsense_sim.interface.options import InterfaceOptions
from circsense_sim.proofs import prover
from circsense_sim.proofs.dut import Dut
from circsense_sim.proofs.netlist.reader import PASSES
from circsense_sim.proofs.product.proof import Proof
from circsense_sim.rtl.sources import Rtl

SPEC, COLUMNS = "pn:m=3,rows=2", 6
PHI = matrix(SPEC, COLUMNS).dense()
SIGNS = ["".join("01"[int(entry > 0)] for entry in row[::-1]) for row in PHI]

# A style is the module `row`, which must leave `sum` the row's sum a clock after the last `take`.
_SAMPLER = """
module {name}_row(input clk, rst, take, first, plus, input [7:0] bus, output signed [15:0] sum);
  wire signed [5:0] x = bus[5:0];
  {row}
endmodule
module {name}(input clk, rst, input [7:0] s_axis_tdata, input s_axis_tvalid, output s_axis_tready,
    output [15:0] m_axis_tdata, output m_axis_tvalid, input m_axis_tready, output m_axis_tlast);
  wire [5:0] signs0 = 6'b{signs[0]}, signs1 = 6'b{signs[1]};
  reg [2:0] column;
  reg [1:0] left;
  wire [15:0] sum0, sum1;
  wire take = s_axis_tvalid && s_axis_tready;
  {name}_row row0(clk, rst, take, column == 0, signs0[column], s_axis_tdata, sum0);
  {name}_row row1(clk, rst, take, column == 0, signs1[column], s_axis_tdata, sum1);
  assign s_axis_tready = left == 0;
  assign m_axis_tvalid = left == 1 || left == 2;
  assign m_axis_tlast = left == 1;
  assign m_axis_tdata = left == 2 ? sum0 : sum1;
  always @(posedge clk)
    if (rst) {{column, left}} <= 0;
    else if (take) {{column, left}} <= column == 5 ? 5'd3 : {{column + 3'd1, 2'd0}};
    else if (left == 3 || m_axis_tvalid && m_axis_tready) left <= left - 1;
endmodule
"""


def accumulating(update, more="", width=16):
    """A row whose register `acc` takes `update`, in which `old` is the sum so far."""
    return f"""
  reg signed [{width - 1}:0] acc;
  wire signed [{width - 1}:0] old = first ? 0 : acc;
  {more}
  always @(posedge clk) if (take) acc <= {update};
  assign sum = acc;"""


PLAIN = accumulating("plus ? old + x : old - x")
TERM = "wire signed [6:0] term = plus ? x : -x;"


def sampler(row=PLAIN, name="mine"):
    return _SAMPLER.format(name=name, row=row, signs=SIGNS)


def design(**options):
    return Design(matrix(SPEC, COLUMNS), input_bits=6, **options)


def rtl_of(folder, text, name="mine", **options):
    (folder / f"{name}.v").write_text(text)
    return Rtl(folder / f"{name}.v", top=name, **options)


def modules_of(folder, text):
    """Every module's netlist, from one run of Yosys."""
    (folder / "all.v").write_text(text)
    tools.yosys(f"read_verilog -sv all.v; hierarchy; {PASSES}; write_json all.json", folder)
    return json.loads((folder / "all.json").read_text())["modules"]


def harness_of(design, rtl, **flags):
    return Harness.of(rtl, Framing.of(design), InterfaceOptions.parse(**flags))


def sampled_proof(design, harness, module=None):
    """Run the prover under the stimulus alone. `module` is the netlist, if it is known already."""
    stimulus = stimulus_for(design, prover.SCHEDULE_CLOCKS)
    return Proof(design, Dut(harness, module), stimulus.run, patience=1000)


def prove(design, source, *, results=None, all_schedules=False, **flags):
    """Return the prover's outcomes for an `Rtl`, or for the path of a generated core."""
    generated = isinstance(source, Path)
    rtl = Rtl(source, top=design.name) if generated else source
    with RtlSimulator(harness_of(design, rtl, **flags)) as simulator:
        options = {"generated": generated, "results": results, "all_schedules": all_schedules}
        return prover.Prover(design=design, simulator=simulator, **options).prove()


def read_frame(path):
    return np.loadtxt(path, np.int64, delimiter=",")
