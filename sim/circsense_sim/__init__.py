"""Stimulus, benches and proofs for the samplers. Its public face is `circsense check`."""
