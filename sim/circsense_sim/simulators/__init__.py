"""Running Icarus and Verilator on staged sources."""

PERIOD_NS = 10  # of the clock, in every simulation
