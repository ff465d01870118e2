// A sampler as one writes it by hand: an LFSR, a shift register of signs, an add/subtract
// accumulator for each row, and a shadow register to read a frame out while the next comes in.
//
// It computes the first M rows and N columns of a PN circulant. The defaults match
//   circsense generate pn:m=5,rows=12
// With other parameters it is the baseline of benchmarks/area.py.
module pn_sampler #(
    parameter M = 12,
    parameter N = 31,
    parameter DEGREE = 5,
    parameter [DEGREE-1:0] TAPS = 5'b10100,            // the rows that XOR to the next row 0
    parameter [M-1:0] FIRST_COLUMN = 12'b010110011111,  // 1 for +1, 0 for -1; row 0 is rightmost
    parameter INPUT_BITS = 12,
    parameter SUM_BITS = INPUT_BITS + $clog2(N) + 1
) (
    input wire clk,
    input wire rst,
    input wire [(INPUT_BITS+7)/8*8-1:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output wire signed [(SUM_BITS+7)/8*8-1:0] m_axis_tdata,
    output reg m_axis_tvalid,
    input wire m_axis_tready,
    output wire m_axis_tlast
);
  reg [$clog2(N)-1:0] column;
  reg [$clog2(M)-1:0] row;
  reg [M-1:0] signs;

  wire last_column = column == N - 1;
  assign s_axis_tready = !(last_column && m_axis_tvalid);
  wire take = s_axis_tvalid && s_axis_tready;
  wire frame_ends = take && last_column;
  wire word_taken = m_axis_tvalid && m_axis_tready;
  assign m_axis_tlast = row == M - 1;

  always @(posedge clk) begin
    if (rst || frame_ends) begin
      column <= 0;
      signs  <= FIRST_COLUMN;
    end else if (take) begin
      column <= column + 1;
      signs  <= {signs[M-2:0], ^(signs[DEGREE-1:0] & TAPS)};
    end
    if (rst || (word_taken && m_axis_tlast)) begin
      m_axis_tvalid <= 0;
      row <= 0;
    end else begin
      if (frame_ends) m_axis_tvalid <= 1;
      if (word_taken) row <= row + 1;
    end
  end

  // The sample is negated once, for all rows.
  wire signed [INPUT_BITS:0] plus = $signed(s_axis_tdata[INPUT_BITS-1:0]);
  wire signed [INPUT_BITS:0] minus = -plus;
  wire signed [SUM_BITS-1:0] shadows[0:M];
  assign shadows[M]   = 0;
  assign m_axis_tdata = shadows[0];

  genvar t;
  generate
    for (t = 0; t < M; t = t + 1) begin : rows
      reg signed [SUM_BITS-1:0] sum, shadow;
      wire signed [INPUT_BITS:0] term = signs[t] ? plus : minus;
      wire signed [SUM_BITS-1:0] total = sum + term;
      assign shadows[t] = shadow;
      always @(posedge clk) begin
        if (rst || frame_ends) sum <= 0;
        else if (take) sum <= total;
        if (frame_ends) shadow <= total;
        else if (word_taken) shadow <= shadows[t+1];
      end
    end
  endgenerate
endmodule
