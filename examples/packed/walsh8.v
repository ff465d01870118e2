// An 8-point Walsh-Hadamard transform with packed buses, and start and done in place of streams.
//
// `start` loads a whole frame from `frame`, the earliest sample lowest. One row of butterflies then
// runs three times, and `done` stays high while `spectrum` has all eight words. `forward` must be
// high; when it is low the frame passes through unchanged.
module walsh8 #(
    parameter BITS = 12,
    parameter SUM_BITS = BITS + 3
) (
    input  wire                  clk,
    input  wire                  rst,
    input  wire                  forward,
    input  wire                  start,
    input  wire [    8*BITS-1:0] frame,
    output reg  [8*SUM_BITS-1:0] spectrum,
    output reg                   done
);
  reg [1:0] stages_left;
  integer k;

  always @(posedge clk) begin
    if (start) begin
      for (k = 0; k < 8; k = k + 1) spectrum[k*SUM_BITS+:SUM_BITS] <= $signed(frame[k*BITS+:BITS]);
    end else if (stages_left != 0 && forward) begin
      // Every stage has the same wiring: neighbours go in, and sums and differences come out.
      for (k = 0; k < 4; k = k + 1) begin
        spectrum[k*SUM_BITS+:SUM_BITS] <=
            spectrum[2*k*SUM_BITS+:SUM_BITS] + spectrum[(2*k+1)*SUM_BITS+:SUM_BITS];
        spectrum[(k+4)*SUM_BITS+:SUM_BITS] <=
            spectrum[2*k*SUM_BITS+:SUM_BITS] - spectrum[(2*k+1)*SUM_BITS+:SUM_BITS];
      end
    end
  end

  always @(posedge clk)
    if (rst) {stages_left, done} <= 0;
    else if (start) {stages_left, done} <= {2'd3, 1'b0};
    else if (stages_left != 0) {stages_left, done} <= {stages_left - 2'd1, stages_left == 1};
endmodule
