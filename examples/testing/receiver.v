// A larger design with a sampler inside: it takes the mid-scale from an ADC's codes first.
module receiver (
    input wire clk,
    input wire rst,
    input wire [11:0] adc_code,
    input wire adc_valid,
    output wire [23:0] word,
    output wire word_valid
);
  reg [11:0] centred;
  reg centred_valid;
  always @(posedge clk) begin
    centred <= adc_code - 12'd2048;
    centred_valid <= adc_valid && !rst;
  end

  sampler compressor (
      .clk(clk),
      .rst(rst),
      .s_axis_tdata({4'd0, centred}),
      .s_axis_tvalid(centred_valid),
      .s_axis_tready(),
      .m_axis_tdata(word),
      .m_axis_tvalid(word_valid),
      .m_axis_tready(1'b1),
      .m_axis_tlast()
  );
endmodule
