"""Someone else's sampler: reading it, and simulating it against a design."""
