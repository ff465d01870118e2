"""The Amaranth components of a core. Start with `sampler.py`, which joins them.

engines: the arithmetic of each architecture.
stages: flow control, input and output, which all architectures share.
columns: generators of the matrix's entries, for the engines.
parts: small building blocks, such as counters and RAMs.
"""
