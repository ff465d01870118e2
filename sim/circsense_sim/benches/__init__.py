"""Replaying vectors on a generated core, in each simulator."""

"""Someone else's sampler: reading it, and simulating it against a design."""
