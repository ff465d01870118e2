"""A small sampler with back-pressure on both sides, in which schedule bugs can be planted."""

import numpy as np

from circsense import Design, matrix

# Entry (t, j) is −1 where t AND j has an odd number of ones, or j is 2, but not both.
TEXT = """
module mine #(parameter M = 2, N = 3) (
  input clk, rst, input signed [5:0] s_axis_tdata, input s_axis_tvalid, output s_axis_tready,
  output signed [23:0] m_axis_tdata, output m_axis_tvalid, input m_axis_tready,
  output m_axis_tlast);
  reg [15:0] column, frames;
  reg [7:0] row = 0, patience;
  reg whole, reading;
  reg signed [23:0] sum [0:M-1], word [0:M-1];
  wire takes = s_axis_tvalid && s_axis_tready, ends = takes && column == N - 1;
  wire gives = m_axis_tvalid && m_axis_tready, leaves = gives && m_axis_tlast;
  wire loads = whole && !reading, adds = takes;
  assign s_axis_tready = !whole || loads;
  assign m_axis_tvalid = reading, m_axis_tlast = row == M - 1, m_axis_tdata = word[0];
  integer t;
  always @(posedge clk) begin
    for (t = 0; t < M; t = t + 1) begin
      if (adds) sum[t] <= (column == 0 ? 0 : sum[t])
          + (^(t[15:0] & column) ^ column == 2 ? -s_axis_tdata : s_axis_tdata);
      if (loads) word[t] <= sum[t];
      else if (gives && t < M - 1) word[t] <= word[t + 1];
    end
    if (takes) column <= ends ? 0 : column + 1;
    if (gives) row <= leaves ? 0 : row + 1;
    whole <= ends || whole && !loads;
    reading <= loads || reading && !leaves;
    frames <= frames + ends;
    patience <= reading && !gives ? patience + (patience < 7) : 0;
    if (rst) {column, row, whole, reading, frames, patience} <= 0;
    // LAST
  end
endmodule
"""

# Each bug replaces one piece of the text. All are right under plain traffic.
BUGS = {
    "a_stalled_last_word_is_overwritten": (
        "whole && !reading,",
        "whole && (!reading || m_axis_tlast),",
    ),
    "a_long_stall_drops_the_word": ("&& m_axis_tready,", "&& (m_axis_tready || patience == 5),"),
    "a_frame_ends_as_another_leaves": ("whole <= ends ||", "whole <= ends && !leaves ||"),
    "a_word_overrides_the_reset": ("// LAST", "if (gives && !leaves) reading <= 1;"),
    "a_load_overrides_the_reset": ("// LAST", "if (loads) reading <= 1;"),
    "a_sample_overrides_the_reset": ("// LAST", "if (takes && column == 1) column <= 2;"),
    "a_stall_spoils_one_sum": (
        "// LAST",
        "if (column == 2 && !takes && patience == 1) sum[1] <= sum[0];",
    ),
    "the_row_outlives_the_reset": ("{column, row, whole", "{column, whole"),
}
HARMLESS = {
    "as_it_is": ("// LAST", ""),
    "slower": ("!whole || loads;", "!whole && !reading;"),
    "zeros_are_skipped": ("adds = takes", "adds = takes && (column == 0 || s_axis_tdata != 0)"),
    "leftovers_are_cleared": ("// LAST", "if (leaves) word[0] <= 0;"),
}


def text_with(edit=HARMLESS["as_it_is"]):
    assert edit[0] in TEXT
    return TEXT.replace(*edit)


def entries(rows=2, columns=3):
    return np.array(
        [[(-1) ** ((t & j).bit_count() + (j == 2)) for j in range(columns)] for t in range(rows)]
    )


def design_in(folder, rows=2, columns=3):
    np.save(folder / "phi.npy", entries(rows, columns))
    return Design(matrix(str(folder / "phi.npy")), input_bits=6)
