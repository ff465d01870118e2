"""Proofs about a Verilog file."""
