"""A sampler's source files, and how they reach the tools."""
