"""The timing rule: when a core takes input and offers output. Every architecture follows it."""

import bisect
import itertools
from dataclasses import dataclass

from ..common.wording import counted
from .packets import PacketFormat

FIFO_CLOCKS = 2  # A transfer that enters an empty FIFO is offered to the engine this much later.


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The numbers that say, clock by clock, when a core is ready and when its output is valid.

    Here a frame is N samples of every channel. It enters as `transfers` transfers, and leaves as
    `beats` words or bytes for each channel.

    1. `s_axis_tready` is low during a reset and for `startup` clocks after it. It is also low for
       `pause(j)` clocks after transfer j is taken.
    2. A frame is in flight from its last transfer until its last beat is taken. While `depth`
       frames are in flight, `s_axis_tready` is low before the last transfer of the next.
    3. A frame's first beat is offered `latency` clocks after its last transfer was taken, or as
       soon as the frame before it is out. Each further beat follows after `gap` idle clocks.
    4. With a FIFO of `fifo` transfers, the pauses and rule 2 apply between the FIFO and the engine.
       `s_axis_tready` is then low only in the startup and while the FIFO is full. A transfer spends
       at least `FIFO_CLOCKS` in it.

    The pause is `sample_pause` after each transfer, and `block_pause` more after every `block`
    transfers. After a frame's last transfer it is `frame_pause` instead.
    """

    rows: int
    columns: int
    latency: int
    channels: int = 1
    lanes: int = 1
    packet: PacketFormat | None = None
    depth: int = 1
    fifo: int = 0
    startup: int = 0
    sample_pause: int = 0
    block: int = 1
    block_pause: int = 0
    frame_pause: int = 0

    @property
    def transfers(self) -> int:
        return self.columns * self.channels // self.lanes

    @property
    def beats(self) -> int:
        """The output transfers of one channel's frame: its words, or the bytes of its packet."""
        return self.packet.size if self.packet else self.rows

    @property
    def port_latency(self) -> int:
        """The latency at the ports, which includes the time through an empty FIFO."""
        return self.latency + (FIFO_CLOCKS if self.fifo else 0)

    def pause(self, transfer: int) -> int:
        if transfer == self.transfers - 1:
            return self.frame_pause
        return self.sample_pause + (self.block_pause if (transfer + 1) % self.block == 0 else 0)

    def gap(self, beat: int) -> int:
        """Return the idle clocks before beat number `beat` of a channel's frame."""
        if self.packet is None or beat == 0:
            return 0
        return self.packet.clock_of(beat) - self.packet.clock_of(beat - 1) - 1

    def _clock_of(self, transfer: int) -> int:
        """Return the earliest clock at which a transfer is taken, if transfer 0 is taken at 0."""
        frames, within = divmod(transfer, self.transfers)
        inner = within * (1 + self.sample_pause) + within // self.block * self.block_pause
        return inner + (frames * self.input_clocks if frames else 0)

    @property
    def input_clocks(self) -> int:
        """The clocks that a frame occupies the input for."""
        return self._clock_of(self.transfers - 1) + 1 + self.frame_pause

    @property
    def output_clocks(self) -> int:
        """The clocks that a frame occupies the output for."""
        return self.channels * (
            self.packet.clock_of(self.beats - 1) + 1 if self.packet else self.rows
        )

    @property
    def cycles_per_frame(self) -> int:
        """The clocks from frame to frame, if input is always offered and output always taken."""
        in_flight = -(-(self.latency + self.output_clocks) // self.depth)
        return max(self.input_clocks, self.output_clocks, in_flight)

    @property
    def samples_per_clock(self) -> float:
        return self.columns * self.channels / self.cycles_per_frame

    @property
    def rate(self) -> str:
        plural = "" if self.samples_per_clock == 1 else "s"
        return f"{self.samples_per_clock:.3g} sample{plural} per clock"

    @property
    def mean_period(self) -> int:
        """The shortest sample period that the core could keep up with, given a large FIFO."""
        return -(-self.cycles_per_frame // self.transfers)

    def fifo_for(self, period: int) -> int:
        """Return the FIFO depth that a source with this period (`mean_period` or more) needs."""
        # A backlog starts just before one of the long pauses and peaks just after one.
        ends = [self.block, (self.transfers - 1) // self.block * self.block, self.transfers]
        ends = [end for end in ends if 0 < end <= self.transfers]
        ends += [end + self.transfers for end in ends]
        wait = max(
            self._clock_of(peak) - self._clock_of(start - 1) - period * (peak - start + 1)
            for start, peak in itertools.product(ends, ends)
            if start <= peak
        )
        if wait <= 0:
            return 0
        # Even the smallest FIFO must pass a transfer on every clock, or it would lower the rate.
        return max((wait + FIFO_CLOCKS) // period, FIFO_CLOCKS) + 1

    @property
    def shortest_period(self) -> int:
        """The shortest sample period at which the core, with its FIFO, never refuses a transfer."""
        longest = max(self.mean_period, self.input_clocks)
        periods = range(self.mean_period, longest + 1)
        return periods[
            bisect.bisect_left(periods, True, key=lambda k: self.fifo_for(k) <= self.fifo)
        ]

    def single_stall(self, period: int) -> int:
        """Return for how many clocks the output may stall once, before a transfer is refused."""
        return self.depth * period * self.transfers - self.latency - self.output_clocks

    def stall_allowance(self, period: int) -> int:
        """Return for how many clocks the output may stall in every frame, with none refused."""
        return min(self.single_stall(period), period * self.transfers - self.output_clocks)

    def sentences(self, period: int | None = None) -> list[str]:
        """Describe the timing in words. `period` is the source's sample period, if it is known."""
        item = "sample" if self.lanes == 1 else "transfer"
        beat, first = ("byte", "A frame's first byte") if self.packet else ("word", "y[0]")
        pauses = [
            (self.sample_pause, f"after each {item}"),
            (self.block_pause, f"after every {counted(self.block, item)}"),
            (self.frame_pause, f"after the last {item} of a frame"),
        ]
        held = "The FIFO is not read" if self.fifo else "s_axis_tready is low"
        startup = f" and for {counted(self.startup, 'clock')} after it" if self.startup else ""
        each = f" of all {self.channels} channels" if self.channels > 1 else ""
        gaps = self.output_clocks > self.channels * self.beats
        shortest = self.shortest_period
        period = period or shortest
        single = self.single_stall(period)
        once = f" (or once for {single})" if single > self.stall_allowance(period) else ""
        fifo_full = (
            f"It is also low while {self.fifo} {item}s wait in the FIFO, where waiting adds to "
            "the latency."
        )
        return [
            f"A frame{each} every {counted(self.cycles_per_frame, 'clock')} without stalls: "
            f"{self.rate}.",
            f"The shortest sample period is {counted(shortest, 'clock')}: a source that cannot "
            f"wait may offer a {item} that often.",
            f"At a period of {period}, the output may stall for "
            f"{counted(self.stall_allowance(period), 'clock')} a frame{once}, and no {item} is "
            "refused.",
            f"{first} is offered {self.port_latency} clocks after the frame's last {item} is "
            "taken, or as soon as the frame before is out.",
            f"The other {beat}s follow as fast as they are taken"
            f"{', at no more than a word a clock' if gaps else ''}. No further input is needed.",
            f"s_axis_tready is low during a reset{startup}.",
            *([fifo_full] if self.fifo else []),
            *(f"{held} for {counted(n, 'clock')} {when}." for n, when in pauses if n),
            f"A frame's last {item} waits while {counted(self.depth, 'earlier frame')} "
            f"{'is' if self.depth == 1 else 'are'} not yet out.",
            "One clock of reset, at any time, drops every frame that is not yet out.",
        ]
