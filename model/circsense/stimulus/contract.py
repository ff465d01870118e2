"""The rules of a sampler's two streams: what a bench may do, and what the sampler must."""

from dataclasses import dataclass
from typing import NamedTuple

WAKE_CLOCKS = 4  # after a reset, before a sampler that cannot refuse a transfer is offered one


class SamplerFault(Exception):
    """The sampler did something wrong, such as giving a wrong word or hanging."""


class ProtocolViolation(SamplerFault):
    """The sampler broke a rule of its streams."""


class Drive(NamedTuple):
    """The reset, `s_axis_tvalid` and `m_axis_tready` for the next clock.

    The bench may hold them for up to `most` clocks, as long as nothing is transferred and no
    output changes. With `until_ready`, it may do so only while `s_axis_tready` is low.
    """

    reset: bool
    valid: bool
    ready: bool
    most: int = 1
    until_ready: bool = False

    def longest(self, sampler_ready: int, sampler_valid: int) -> int:
        """Return how long this may be held, given the sampler's handshake outputs."""
        if sampler_ready and (self.valid or self.until_ready):
            return 1
        return 1 if sampler_valid and self.ready else self.most


class Progress(NamedTuple):
    """All that the rules need to know of the clocks so far.

    Attributes:
        taken: the input transfers since the start of the oldest frame that is under way.
        given: the output transfers of that frame.
        pause: the clocks until the next transfer may be offered.
        offered: a transfer was refused on the last clock, so the bench must offer it again.
        stalled: a word was refused on the last clock, so the sampler must offer it again.
        resting: a sampler that cannot refuse was stalled, so it gets nothing until it is empty.
        resetting: the last clock was a reset.
    """

    taken: int = 0
    given: int = 0
    pause: int = 0
    offered: bool = False
    stalled: bool = False
    resting: bool = False
    resetting: bool = False


@dataclass(frozen=True, kw_only=True)
class Contract:
    """The traffic that a sampler has to bear.

    Attributes:
        transfers, beats: the input and the output transfers in a frame of all channels.
        can_refuse: it has `s_axis_tready`. If not, transfers are at least `period` clocks apart.
        can_stall: `m_axis_tready` may be low.
        no_gaps: once a frame has begun, each of its transfers comes as soon as it may.
        free_running: so does the first transfer of a frame, as the sampler has no input valid.
        reset_each_frame: a reset follows each frame's last word, and the next frame waits for it.
        power_up_clocks: the length of the first reset. Any later one may be a single clock.
    """

    transfers: int
    beats: int
    can_refuse: bool = True
    can_stall: bool = True
    has_reset: bool = True
    period: int = 1
    no_gaps: bool = False
    free_running: bool = False
    reset_each_frame: bool = False
    power_up_clocks: int = 1

    def owes_words(self, progress: Progress) -> bool:
        return progress.taken >= self.transfers and progress.given < self.beats

    def must_reset(self, progress: Progress) -> bool:
        # Without `reset_each_frame`, `advance` never leaves a finished frame in the count.
        return progress.taken >= self.transfers and progress.given == self.beats

    def may_offer(self, progress: Progress) -> bool:
        if progress.pause or progress.resting:
            return False
        return not (self.reset_each_frame and progress.taken >= self.transfers)

    def must_offer(self, progress: Progress) -> bool:
        if progress.offered:
            return True
        in_burst = self.no_gaps and progress.taken % self.transfers != 0
        return (self.free_running or in_burst) and self.may_offer(progress)

    def may_stall(self, progress: Progress, offering: bool) -> bool:
        """Tell whether `m_axis_tready` may be low on a clock without a reset.

        A sampler that cannot refuse a transfer has nowhere to put one while it is stalled. So it
        is stalled only between frames, with one frame inside, while the source rests.
        """
        if self.can_refuse:
            return self.can_stall
        between_frames = progress.taken == self.transfers and not offering
        return self.can_stall and between_frames and not self.free_running

    def advance(
        self, progress: Progress, drive: Drive, ready: int, valid: int, clocks: int = 1
    ) -> Progress:
        """Return the progress after `drive`, to which the sampler answered `ready` and `valid`.

        It raises `ProtocolViolation` if `valid` breaks a rule.
        """
        taken, given, pause, _, stalled, resting, resetting = progress
        takes = drive.valid and ready
        pause = self.period - 1 if takes else max(0, pause - clocks)
        if drive.reset:
            # A register needs one edge to see the reset, so the first clock's word is ignored.
            if valid and resetting:
                raise ProtocolViolation(
                    "m_axis_tvalid is high during reset; it must be low from a reset's second "
                    "clock on"
                )
            if self.can_refuse or self.free_running:
                return Progress(resetting=True)
            return Progress(pause=max(pause, WAKE_CLOCKS), resetting=True)
        if not valid:
            if stalled:
                raise ProtocolViolation("m_axis_tvalid fell before the word was taken")
        elif given == self.beats or not (taken or drive.valid):
            if resetting:
                raise ProtocolViolation("a word outlived the reset")
            raise ProtocolViolation("a word came that no frame accounts for")
        if takes:
            taken += 1
        if valid and drive.ready:
            given += 1
        resting = resting or not (drive.ready or self.can_refuse)
        if given == self.beats and taken >= self.transfers and not self.reset_each_frame:
            taken, given, resting = taken - self.transfers, 0, False
        refused, stalled = drive.valid and not ready, bool(valid) and not drive.ready
        return Progress(taken, given, pause, refused, stalled, resting)
