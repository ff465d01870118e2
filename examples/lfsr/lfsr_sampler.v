// A sampler in another style than circsense's: its own port names, an asynchronous reset, no
// back-pressure, unsigned samples, and a matrix of zeros and ones straight from an LFSR.
//
// Each sample is added to the accumulators whose bit of the LFSR is 1. The LFSR then takes M steps
// at once, and starts again with each frame. The M sums leave on consecutive clocks.
module lfsr_sampler #(
    parameter M = 16,  // at most 16, the length of the LFSR
    parameter N = 64,  // more than M, so that a frame is out before the next one ends
    parameter ADC_BITS = 10,
    parameter SUM_BITS = 16
) (
    input  wire                clock,
    input  wire                nreset,
    input  wire [ADC_BITS-1:0] adc,
    input  wire                adc_strobe,
    output wire [        15:0] sum,
    output wire                sum_strobe
);
  localparam [15:0] SEED = 16'hACE1;

  function [15:0] leap(input [15:0] state);
    integer step;
    begin
      leap = state;
      for (step = 0; step < M; step = step + 1)
        leap = {leap[0] ^ leap[2] ^ leap[3] ^ leap[5], leap[15:1]};
    end
  endfunction

  reg [15:0] lfsr;
  reg [$clog2(N)-1:0] column;
  reg [$clog2(M+1)-1:0] words_left;
  wire frame_ends = adc_strobe && column == N - 1;

  always @(posedge clock or negedge nreset)
    if (!nreset) begin
      lfsr <= SEED;
      column <= 0;
      words_left <= 0;
    end else begin
      if (adc_strobe) begin
        lfsr   <= frame_ends ? SEED : leap(lfsr);
        column <= frame_ends ? 0 : column + 1;
      end
      if (frame_ends) words_left <= M;
      else if (sum_strobe) words_left <= words_left - 1;
    end

  // Neither the sums nor the shift register is reset: a frame's first sample overwrites the sums.
  reg  [M*SUM_BITS-1:0] sums, leaving;
  wire [M*SUM_BITS-1:0] totals;

  genvar t;
  generate
    for (t = 0; t < M; t = t + 1) begin : row
      wire [SUM_BITS-1:0] so_far = column == 0 ? 0 : sums[t*SUM_BITS+:SUM_BITS];
      wire [SUM_BITS-1:0] total = so_far + (adc & {ADC_BITS{lfsr[t]}});
      assign totals[t*SUM_BITS+:SUM_BITS] = total;
    end
  endgenerate

  always @(posedge clock) begin
    if (adc_strobe) sums <= totals;
    leaving <= frame_ends ? totals : leaving >> SUM_BITS;
  end

  assign sum = leaving[SUM_BITS-1:0];
  assign sum_strobe = words_left != 0;
endmodule
