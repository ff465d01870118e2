"""Proving y = Φx under every schedule of gaps, stalls and resets, by exploring a sampler's states.

A sampler's control does not depend on the samples, so it has finitely many states. `partition`
tells the control from the data path. `explorer` tries each control state with every choice of
`s_axis_tvalid`, `m_axis_tready` and reset, and `stepping` checks each word that is offered.

The data path holds forms, as in any proof. To keep those finite too, the samples are always
numbered from the oldest frame that is under way, and `interning` renumbers them when a frame
leaves. So the ten-thousandth frame meets the same states as the second. When no new state appears,
the claim holds for all time.
"""
