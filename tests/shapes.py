"""Samplers that are connected in many ways, each with the flags that describe it.

All compute the same 4 × 4 matrix of 6-bit samples in the module `dot`. The macro FLIP plants a
wrong sign there, and the macro NARROW an overflow.
"""

from typing import NamedTuple

from circsense import Design, matrix
from circsense_sim.rtl.sources import Rtl

SPEC, SIZE = "pn:m=3,rows=4", 4
PHI = matrix(SPEC, SIZE).dense()
_MINUS = "".join("1" if entry < 0 else "0" for entry in PHI.ravel()[::-1])

# `gather` shifts samples into a frame, and `spill` shifts words out of one.
_COMMON = f"""
`ifndef FLIP `define FLIP 0
`endif
`ifndef NARROW `define NARROW 0
`endif
module dot(input [23:0] frame, output reg [63:0] words);
  localparam [15:0] MINUS = 16'b{_MINUS} ^ `FLIP << 6;
  reg signed [8 - 2 * `NARROW:0] sum;
  integer t, j;
  always @* for (t = 0; t < 4; t = t + 1) begin
    sum = 0;
    for (j = 0; j < 4; j = j + 1)
      sum = MINUS[4 * t + j] ? sum - $signed(frame[6 * j +: 6]) : sum + $signed(frame[6 * j +: 6]);
    words[16 * t +: 16] = sum;
  end
endmodule
module gather(input clk, rst, take, input [5:0] x, output ends, output [63:0] words);
  reg [17:0] earlier;
  reg [1:0] column = 0;
  assign ends = take && column == 3;
  dot dot({{x, earlier}}, words);
  always @(posedge clk) begin
    if (take) {{earlier, column}} <= {{x, earlier[17:6], column + 2'd1}};
    if (rst) column <= 0;
  end
endmodule
module spill(input clk, rst, load, input [63:0] words, output [15:0] y, output valid, first);
  reg [63:0] held;
  reg [3:0] left = 0;
  assign y = held[15:0], valid = left[0], first = left[3];
  always @(posedge clk) {{held, left}} <= load ? {{words, {{4{{!rst}}}}}}
      : {{held >> 16, rst ? 4'd0 : left >> 1}};
endmodule
"""
_PLAIN_PORTS = """input clk, rst, s_axis_tvalid, output m_axis_tvalid, output [15:0] m_axis_tdata"""
_SPILL = "wire ends; wire [63:0] w; spill out(clk, rst, ends, w, m_axis_tdata, m_axis_tvalid, );"


class Shape(NamedTuple):
    """`ports` and `body` make the module `mine`. `flags` and `design` are keywords."""

    ports: str
    body: str
    flags: dict
    design: dict = {}  # noqa: RUF012
    suffix: str = ".v"
    before: str = ""


def ports(**pairs):
    return {"port": {ours.replace("_", "_axis_t", 1): theirs for ours, theirs in pairs.items()}}


WHOLE = {"samples_per_transfer": 4, "words_per_transfer": 4}
SHAPES = {
    "combinational": Shape(
        "input [23:0] x, output [63:0] y", "dot dot(x, y);", ports(s_data="x", m_data="y") | WHOLE
    ),
    "port_lists_and_latency": Shape(
        "input clk, input [5:0] a, b, c, d, output reg [15:0] y0, y1, output reg [8:0] y2, y3",
        """reg [23:0] x; wire [63:0] w; dot dot(x, w);
        always @(posedge clk) {x, y3, y2, y1, y0} <= {d, c, b, a, w[56:48], w[40:0]};""",
        ports(s_data="a,b,c,d", m_data=["y0", "y1", "y2", "y3"]) | {"latency": 2},
    ),
    "msb_first_pairs": Shape(
        "input clk, rst, s_axis_tvalid, input [15:0] s_axis_tdata, output m_axis_tvalid, "
        "output [31:0] m_axis_tdata",
        """wire [11:0] pair = {s_axis_tdata[5:0], s_axis_tdata[13:8]};
        reg [11:0] early; reg odd; reg [1:0] left; reg [63:0] held; wire [63:0] w;
        dot dot({pair, early}, w);
        assign m_axis_tvalid = left[0], m_axis_tdata = {held[15:0], held[31:16]};
        always @(posedge clk) begin
          if (s_axis_tvalid) {early, odd} <= {pair, !odd};
          {held, left} <= s_axis_tvalid && odd ? {w, 2'b11} : {held >> 32, left >> 1};
          if (rst) {odd, left} <= 0;
        end""",
        {"samples_per_transfer": 2, "words_per_transfer": 2, "msb_first": True},
    ),
    "start_and_a_level_for_done": Shape(
        "input clk, rst, start, input [23:0] x, output done, output [63:0] y",
        """reg [1:0] busy; reg [23:0] held; dot dot(held, y); assign done = busy == 0;
        always @(posedge clk) begin
          busy <= rst ? 0 : start ? 3 : busy - (busy != 0);
          if (start) held <= x;
        end""",
        ports(s_data="x", s_valid="start", m_data="y", m_done="done")
        | WHOLE
        | {"sample_period": 4},
    ),
    "held_input": Shape(
        "input clk, rst, s_axis_tvalid, input [23:0] s_axis_tdata, output m_axis_tvalid, "
        "output [63:0] m_axis_tdata",
        """reg [1:0] delay; dot dot(s_axis_tdata, m_axis_tdata); assign m_axis_tvalid = delay[1];
        always @(posedge clk) delay <= rst ? 0 : {delay, s_axis_tvalid};""",
        WHOLE | {"sample_period": 3, "assume": "held-input"},
    ),
    "a_burst_after_start": Shape(
        "input clk, rst, start, input [5:0] x, output done, output [15:0] y",
        """reg [2:0] more; wire ends; wire [63:0] w;
        always @(posedge clk) more <= rst ? 0 : start ? 7 : more >> 1;
        gather in(clk, rst, start || more[0], x, ends, w);
        spill out(clk, rst, ends, w, y, , done);""",
        ports(s_data="x", s_first="start", m_data="y", m_done="done"),
    ),
    "pipeline_with_clock_enable_and_sync": Shape(
        "input i_clk, i_reset, i_ce, input [5:0] i_sample, output [15:0] o_result, output o_sync",
        """wire ends; wire [63:0] w; gather in(i_clk, i_reset, i_ce, i_sample, ends, w);
        spill out(i_clk, i_reset, ends, w, o_result, , o_sync);""",
        ports(s_data="i_sample", m_data="o_result", m_done="o_sync") | {"tie": "i_ce=1"},
    ),
    "integrate_and_dump_without_a_reset": Shape(
        "input clk, input [5:0] adc, output reg dump = 0, output reg [63:0] sums",
        """reg [1:0] phase = 0; wire ends; wire [63:0] w;
        gather in(clk, 1'b0, phase == 0, adc, ends, w);
        always @(posedge clk)
          {phase, dump, sums} <= {phase == 2 ? 2'd0 : phase + 2'd1, ends, w};""",
        ports(s_data="adc", m_data="sums", m_valid="dump")
        | {"words_per_transfer": 4, "sample_period": 3},
    ),
    "high_level_synthesis": Shape(
        "input ap_clk, ap_rst_n, ap_start, output ap_done, ap_idle, ap_ready, "
        "input [5:0] x_0, x_1, x_2, x_3, output reg [15:0] y_0, y_1, y_2, y_3",
        """reg [1:0] state; wire [63:0] w; dot dot({x_3, x_2, x_1, x_0}, w);
        assign ap_idle = state == 0, ap_done = state == 2, ap_ready = ap_done;
        always @(posedge ap_clk) begin
          state <= !ap_rst_n || ap_done ? 0 : state + (ap_start || !ap_idle);
          if (state == 1) {y_3, y_2, y_1, y_0} <= w;
        end""",
        ports(
            s_data="x_0,x_1,x_2,x_3",
            s_valid="ap_start",
            s_ready="ap_ready",
            m_data="y_0,y_1,y_2,y_3",
            m_valid="ap_done",
        ),
    ),
    "avalon_packets": Shape(
        "input clk, reset_n, sink_valid, sink_sop, sink_eop, input [5:0] sink_data, "
        "output sink_ready, source_valid, source_sop, source_eop, input source_ready, "
        "output [15:0] source_data",
        """reg [23:0] x; reg [2:0] left; wire [63:0] w; dot dot(x, w);
        assign sink_ready = left == 0, source_valid = !sink_ready;
        assign source_data = w[64 - 16 * left +: 16];
        assign source_sop = left == 4, source_eop = left == 1;
        always @(posedge clk) begin
          if (sink_valid && sink_ready) {x, left} <= {sink_data, x[23:6], sink_eop, 2'd0};
          if (source_valid && source_ready) left <= left - 1;
          if (!reset_n) left <= 0;
        end""",
        ports(
            s_data="sink_data",
            s_valid="sink_valid",
            s_ready="sink_ready",
            s_first="sink_sop",
            s_last="sink_eop",
            m_data="source_data",
            m_valid="source_valid",
            m_ready="source_ready",
            m_last="source_eop",
        ),
    ),
    "no_gaps": Shape(
        f"{_PLAIN_PORTS}, input [5:0] s_axis_tdata",
        f"""{_SPILL} reg [1:0] count; wire take = s_axis_tvalid || count != 0;
        always @(posedge clk) count <= rst ? 0 : count + take;
        gather in(clk, rst, take, s_axis_tdata, ends, w);""",
        {"assume": "no-gaps"},
    ),
    "no_stalls": Shape(
        f"{_PLAIN_PORTS}, input [5:0] s_axis_tdata, input m_axis_tready",
        f"{_SPILL} gather in(clk, rst, s_axis_tvalid, s_axis_tdata, ends, w);",
        {"assume": "no-stalls"},
    ),
    "sign_extended": Shape(
        f"{_PLAIN_PORTS}, input [7:0] s_axis_tdata",
        f"""{_SPILL} wire signed [7:0] half = $signed(s_axis_tdata) >>> 1;
        gather in(clk, rst, s_axis_tvalid, {{half[6], half[3:0], s_axis_tdata[0]}}, ends, w);""",
        {"assume": "sign-extended"},
    ),
    "reset_each_frame": Shape(
        f"{_PLAIN_PORTS}, input [5:0] s_axis_tdata",
        f"""{_SPILL} reg spent; always @(posedge clk) spent <= !rst && (spent || ends);
        gather in(clk, rst, s_axis_tvalid && !spent, s_axis_tdata, ends, w);""",
        {"assume": "reset-each-frame"},
    ),
    "truncated": Shape(
        "input clk, rst, s_axis_tvalid, input [5:0] s_axis_tdata, output m_axis_tvalid, "
        "output [6:0] m_axis_tdata",
        """wire ends; wire [63:0] w; wire [15:0] y; assign m_axis_tdata = y[8:2];
        gather in(clk, rst, s_axis_tvalid, s_axis_tdata, ends, w);
        spill out(clk, rst, ends, w, y, m_axis_tvalid, );""",
        {"truncate": True},
        {"output_bits": 7, "output_shift": 2},
    ),
    "unpacked_arrays": Shape(
        "input logic clk, input logic signed [5:0] x[4:1], output shortint y[2][2]",
        """logic [63:0] w; dot dot({x[4], x[3], x[2], x[1]}, w);
        always_ff @(posedge clk) {y[1][1], y[1][0], y[0][1], y[0][0]} <= w;""",
        ports(s_data="x", m_data="y") | {"latency": 1},
        suffix=".sv",
    ),
    "interfaces_with_their_own_clock": Shape(
        "stream.sink s_axis, stream m_axis",
        """logic ends; logic [63:0] w;
        gather in(s_axis.aclk, s_axis.rst, s_axis.tvalid, s_axis.tdata[5:0], ends, w);
        spill out(s_axis.aclk, s_axis.rst, ends, w, m_axis.tdata, m_axis.tvalid, );""",
        {},
        suffix=".sv",
        before="""interface stream(input logic aclk, rst); logic [15:0] tdata; logic tvalid;
        modport sink(input aclk, rst, tdata, tvalid); endinterface""",
    ),
}


def design_for(name):
    return Design(matrix(SPEC, SIZE), input_bits=6, **SHAPES[name].design)


def write(folder, name, edit=("", "")):
    """Write a shape's file, perhaps with one piece of text replaced, and return its path."""
    shape = SHAPES[name]
    text = f"{_COMMON}{shape.before}\nmodule mine({shape.ports});\n{shape.body}\nendmodule\n"
    assert edit[0] in text
    path = folder / f"mine{shape.suffix}"
    path.write_text(text.replace(*edit) if edit[0] else text)
    return path


def rtl_for(folder, name, define=None):
    return Rtl(write(folder, name), top="mine", define=define)
