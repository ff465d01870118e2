"""From Verilog, through Yosys, to a netlist of a few kinds of cell on one clock."""
