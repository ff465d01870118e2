"""The `polyphase` architecture: the cyclic DeVore product (r = 2) as a two-stage filter.

A frame is a series of *runs* of p − 1 samples. Write X[n, a] for sample a = 1 … p − 1 of run n. Its
column has a 1 in row n + x·p + (a·x² mod p), modulo p², for each x = 0 … p − 1. The bracket
depends only on x², and there are only (p + 1)/2 squares s modulo p. So the product splits in two:

    W_s[n] = Σ_a X[n − (a·s mod p), a]        the filter, for each square s
    y[(n + x·p) mod p²] += W_{x²}[n]          the row sums, for each x

The filter works on every sample, but the row sums are updated only once a run.

    sequencer.py: counts the runs, and flushes both stages with zeros after a frame or a reset.
    history_filter.py, chain_filter.py: the filter, for one lane and for several.
    bank_sums.py, ring_sums.py: the row sums, in RAM or (at one or two clocks a run) in registers.
    engine.py, runs.py: the engine that joins them, and the interfaces between them.
"""

from .engine import Polyphase

__all__ = ["Polyphase"]
