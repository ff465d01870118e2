"""Finite fields, linear recurrences and the Walsh-Hadamard transform."""
