"""Running Icarus and Verilator on staged sources, through cocotb."""
