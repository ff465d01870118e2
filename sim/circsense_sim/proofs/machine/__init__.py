"""Simulating a netlist, a clock at a time, on plain integers and symbolic words alike."""
