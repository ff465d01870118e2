"""Writing a design out: its Verilog, its testbench, and the other files of its folder."""
