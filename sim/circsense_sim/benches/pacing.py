"""How long a bench waits for someone's sampler, in a simulation and in a proof alike."""

from circsense import Design

POWER_UP_CLOCKS = 4
WAKE_CLOCKS = 4  # after a reset, before a sampler that cannot refuse is fed


def patience_for(entries: int) -> int:
    """Time for a sampler that stores a frame and then does one addition a clock."""
    return 2000 + 2 * entries


def design_patience(design: Design, most_entries: int = 1 << 62) -> int:
    """The same, and the delays of the design's own core."""
    entries = design.matrix.rows * design.matrix.columns * design.channels
    delays = design.latency + design.timing.frame_pause if design.has_core else 0
    return patience_for(min(entries, most_entries)) + delays
