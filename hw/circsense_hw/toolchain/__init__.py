"""Outside tools: running them, and synthesis with Yosys and nextpnr."""
