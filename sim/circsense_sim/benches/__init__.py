"""Replaying vectors on a generated core, in each simulator."""
