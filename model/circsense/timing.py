"""The timing rule. All architectures follow it, each with its own numbers."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Timing:
    """When a core is ready and when its words are valid, in clocks.

    1. `s_axis_tready` is low for `startup` clocks after a reset, and for `pause(j)` clocks after
       sample j is taken.
    2. It is also low before the last sample of a frame while `depth` frames are in flight. A frame
       is in flight from the clock that takes its last sample to the one that takes its last word.
    3. A frame's first word is offered `latency` clocks after its last sample was taken, or as soon
       as the frame before it is out. Each further word follows as soon as one is taken.
    """

    rows: int
    columns: int
    latency: int
    depth: int = 1
    startup: int = 0
    sample_pause: int = 0
    block: int = 1
    block_pause: int = 0
    frame_pause: int = 0

    def pause(self, column: int) -> int:
        if column == self.columns - 1:
            return self.frame_pause
        return self.sample_pause + (self.block_pause if (column + 1) % self.block == 0 else 0)

    @property
    def input_clocks(self) -> int:
        """The clocks that a frame occupies the input for."""
        inner = self.columns - 1
        pauses = inner * self.sample_pause + inner // self.block * self.block_pause
        return self.columns + pauses + self.frame_pause

    @property
    def cycles_per_frame(self) -> int:
        """In steady state, with input always offered and output always taken."""
        return max(self.input_clocks, self.rows, -(-(self.latency + self.rows) // self.depth))

    @property
    def samples_per_clock(self) -> float:
        return self.columns / self.cycles_per_frame

    def sentences(self) -> list[str]:
        """The rule with its numbers, for people."""
        pauses = [
            (self.startup, "after a reset"),
            (self.sample_pause, "after each sample"),
            (self.block_pause, f"after every {self.block} samples"),
            (self.frame_pause, "after the last sample of a frame"),
        ]
        return [
            f"A frame every {self.cycles_per_frame} clocks without stalls: "
            f"{self.samples_per_clock:.3g} samples per clock.",
            f"y[0] is offered {self.latency} clocks after the frame's last sample is taken, or as "
            "soon as the frame before is out.",
            "The other words follow as fast as they are taken. No further input is needed.",
            *(f"s_axis_tready is low for {n} clock(s) {when}." for n, when in pauses if n),
            f"A frame's last sample waits while {self.depth} earlier frame(s) are not yet out.",
            "One clock of reset, at any time, drops every frame that is not yet out.",
        ]
