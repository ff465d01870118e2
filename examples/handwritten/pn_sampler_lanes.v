// pn_sampler.v for several samples a clock, as one writes it by hand: every row adds up LANES
// signed terms. It is the baseline of benchmarks/area.py for lanes. The defaults match
//   circsense generate pn:m=5,rows=12 --columns 30 --lanes 2
module pn_sampler_lanes #(
    parameter M = 12,
    parameter N = 30,
    parameter LANES = 2,
    parameter DEGREE = 5,
    parameter [DEGREE-1:0] TAPS = 5'b10100,            // the rows that XOR to the next row 0
    parameter [M-1:0] FIRST_COLUMN = 12'b010110011111,  // 1 for +1, 0 for -1; row 0 is rightmost
    parameter INPUT_BITS = 12,
    parameter SUM_BITS = INPUT_BITS + $clog2(N) + 1,
    parameter LANE_BITS = (INPUT_BITS + 7) / 8 * 8
) (
    input wire clk,
    input wire rst,
    input wire [LANES*LANE_BITS-1:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output wire signed [(SUM_BITS+7)/8*8-1:0] m_axis_tdata,
    output reg m_axis_tvalid,
    input wire m_axis_tready,
    output wire m_axis_tlast
);
  reg [$clog2(N/LANES)-1:0] transfer;
  reg [$clog2(M)-1:0] row;
  reg [M-1:0] signs;

  wire last_transfer = transfer == N / LANES - 1;
  assign s_axis_tready = !(last_transfer && m_axis_tvalid);
  wire take = s_axis_tvalid && s_axis_tready;
  wire frame_ends = take && last_transfer;
  wire word_taken = m_axis_tvalid && m_axis_tready;
  assign m_axis_tlast = row == M - 1;

  // The column of lane p is window[LANES-p +: M].
  reg [M+LANES-1:0] window;
  integer k;
  always @* begin
    window = signs;
    for (k = 0; k < LANES; k = k + 1) window = {window, ^(window[DEGREE-1:0] & TAPS)};
  end

  always @(posedge clk) begin
    if (rst || frame_ends) {transfer, signs} <= FIRST_COLUMN;
    else if (take) {transfer, signs} <= {transfer + 1'b1, window[M-1:0]};
    if (rst || (word_taken && m_axis_tlast)) {m_axis_tvalid, row} <= 0;
    else {m_axis_tvalid, row} <= {m_axis_tvalid || frame_ends, row + word_taken};
  end

  wire [LANES*(INPUT_BITS+1)-1:0] plus, minus;
  wire signed [SUM_BITS-1:0] shadows[0:M];
  assign shadows[M]   = 0;
  assign m_axis_tdata = shadows[0];

  genvar t, p;
  generate
    // Each sample is negated once, for all rows. The earliest is highest, as in the window.
    for (p = 0; p < LANES; p = p + 1) begin : samples
      wire signed [INPUT_BITS:0] sample = $signed(s_axis_tdata[(LANES-1-p)*LANE_BITS+:INPUT_BITS]);
      assign plus[p*(INPUT_BITS+1)+:INPUT_BITS+1]  = sample;
      assign minus[p*(INPUT_BITS+1)+:INPUT_BITS+1] = -sample;
    end
    for (t = 0; t < M; t = t + 1) begin : rows
      pn_row #(LANES, INPUT_BITS + 1, SUM_BITS) row (
          clk, rst || frame_ends, take, frame_ends, word_taken,
          window[t+1+:LANES], plus, minus, shadows[t+1], shadows[t]
      );
    end
  endgenerate
endmodule

// The attributes keep each adder on a carry chain, and let synthesis work on one row for all.
(* keep_hierarchy *)
module pn_row #(parameter LANES = 2, TERM_BITS = 13, SUM_BITS = 18) (
    input wire clk, clear, take, frame_ends, word_taken,
    input wire [LANES-1:0] signs,
    input wire [LANES*TERM_BITS-1:0] plus, minus,
    input wire signed [SUM_BITS-1:0] above,
    output reg signed [SUM_BITS-1:0] shadow
);
  // A tree of adders, each a bit wider than those below. Node p is the sum of 2p and 2p + 1.
  genvar p;
  generate
    for (p = 1; p < 2 * LANES; p = p + 1) begin : tree
      localparam AT = (p - LANES) * TERM_BITS;
      (* keep *) wire signed [TERM_BITS-1+$clog2(2*LANES)-$clog2(p+1):0] part;
      if (p < LANES) assign part = tree[2*p].part + tree[2*p+1].part;
      else assign part = signs[p-LANES] ? plus[AT+:TERM_BITS] : minus[AT+:TERM_BITS];
    end
  endgenerate

  reg signed [SUM_BITS-1:0] sum;
  wire signed [SUM_BITS-1:0] total = sum + tree[1].part;
  always @(posedge clk) begin
    if (clear) sum <= 0;
    else if (take) sum <= total;
    if (frame_ends) shadow <= total;
    else if (word_taken) shadow <= above;
  end
endmodule
