"""`synth`: the area and speed of a core, from Yosys and nextpnr."""
