"""Finding and running outside tools, such as Yosys and the simulators."""
