"""The driver: a legal source and sink for a sampler's streams, which also watches for a hang."""

import random
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from .contract import Contract, Drive, Progress, SamplerFault
from .frames import Pattern

Drives = Iterator[Drive]

_LONGEST_GAP = 256  # `s_axis_tready` may wait for `s_axis_tvalid`, so a gap cannot wait for it


class Hang(SamplerFault):
    """Nothing moved for too long."""


class Interval(NamedTuple):
    """Some clocks with the same handshake inputs. A list of them is a schedule."""

    clocks: int
    reset: bool
    valid: bool
    ready: bool


class Driver:
    """Turns wishes into handshake inputs that keep to the contract. It knows nothing of the data.

    Its methods yield a `Drive` at a time. The caller runs the sampler and calls `observe` before it
    asks for the next. A sampler that keeps the bench waiting for `patience` clocks has hung.

    Attributes:
        scenario: what is going on, for a failure's message.
        pattern: the samples that a frame should have if it begins now.
        queued: the transfers that are still to be sent.
        frame: the number of the oldest frame under way. Frames are numbered through the whole run.
        first_frame: the number of the first frame since the last reset.
        stalled_for: the clocks for which a word has waited while nothing was transferred.
        longest_wait: the longest that the sampler has kept the bench waiting so far.
        schedule: every clock so far.
        answer: `s_axis_tready` and `m_axis_tvalid` on the last clock.
    """

    def __init__(self, contract: Contract, *, patience: int, seed: int = 0) -> None:
        self.contract, self.patience, self.progress = contract, patience, Progress()
        self.scenario, self.pattern = "power-up", Pattern.RANDOM
        self.clock = self.queued = self.frame = self.first_frame = 0
        self.frames_out = self.resets = self.stalled_for = self.longest_wait = 0
        self.schedule: list[Interval] = []
        self.answer = (0, 0)
        self.random = random.Random(seed)
        self._waited = 0

    @property
    def owed(self) -> bool:
        """Whether a whole frame has gone in, and not all of its words have come out."""
        return self.contract.owes_words(self.progress)

    @property
    def next_transfer(self) -> tuple[int, int]:
        """The frame that the next input transfer belongs to, and its place in that frame."""
        frames, transfer = divmod(self.progress.taken, self.contract.transfers)
        return self.frame + frames, transfer

    @property
    def frames_begun(self) -> int:
        frame, transfer = self.next_transfer
        return frame + bool(transfer or self.progress.offered)

    def drive(self, *, offer: bool, accept: bool, reset: bool = False, most: int = 1) -> Drive:
        """Return the inputs that come nearest to these wishes and keep to the contract."""
        contract, progress = self.contract, self.progress
        if reset or contract.must_reset(progress):
            offer = reset and offer and contract.may_offer(progress)
            return Drive(True, offer, accept or not contract.can_stall)
        if not accept and not contract.can_refuse and contract.may_stall(progress, False):
            offer = False  # the source rests, so that the stall can happen
        valid = contract.must_offer(progress) or (offer and contract.may_offer(progress))
        ready = accept or not contract.may_stall(progress, valid)
        if progress.pause:
            most = min(most, progress.pause)
        if valid or self.owed:
            most = min(most, self.patience + 1 - self._waited)
        return Drive(False, valid, ready, most)

    def observe(self, drive: Drive, clocks: int, ready: int, valid: int) -> None:
        """Take note that `drive` was held for `clocks`, and that the sampler answered thus."""
        contract, before, owed = self.contract, self.progress, self.owed
        self.schedule.append(Interval(clocks, *drive[:3]))
        self.answer = ready, valid
        self.progress = contract.advance(before, drive, ready, valid, clocks)
        self.clock += clocks
        if drive.reset:
            self._after_reset(before, drive)
            return
        takes, gives = bool(drive.valid and ready), bool(valid and drive.ready)
        if self.progress.taken < before.taken + takes:
            self.frame, self.frames_out = self.frame + 1, self.frames_out + 1
        self.stalled_for = self.stalled_for + clocks if valid and not (takes or gives) else 0
        # A free-running sampler takes transfers even when it has hung, so those do not count.
        if valid or (takes and not (contract.free_running and owed)):
            self._waited = 0
        elif drive.valid or (owed and not before.pause):
            self._waited += clocks
        self.queued = max(0, self.queued - takes)
        self.longest_wait = max(self.longest_wait, self._waited)
        if self._waited > self.patience:
            raise Hang(self._describe_hang(drive))

    def _after_reset(self, before: Progress, drive: Drive) -> None:
        begun = -(-(before.taken + (drive.valid or before.offered)) // self.contract.transfers)
        self.frame = self.first_frame = self.frame + begun
        self.frames_out += self.contract.must_reset(before)
        self.resets += bool(begun)
        self.stalled_for = self._waited = 0

    def _describe_hang(self, drive: Drive) -> str:
        missing = "a word is missing" if self.owed else "no sample is taken"
        hint = "; m_axis_tvalid must not wait for m_axis_tready" if not drive.ready else ""
        return (
            f"{missing}: nothing moved for {self.patience} clocks{hint} (--patience allows longer)"
        )

    def queue(self, frames: int, pattern: Pattern = Pattern.RANDOM) -> None:
        """Queue the rest of any frame that has begun, and then `frames` more, but nothing else."""
        frame, transfer = self.next_transfer
        self.queued = (self.frames_begun - frame + frames) * self.contract.transfers - transfer
        self.pattern = pattern

    def until(
        self,
        done: Callable[[], object],
        *,
        offer: float = 1.0,
        accept: float = 1.0,
        most: int | None = None,
    ) -> Drives:
        """Run until `done`, which is asked again after a transfer or at least every `most` clocks.

        `offer` and `accept` are the chances, on each clock, of offering a queued transfer and of
        accepting a word.
        """
        chance = self.random.random
        most = most or self.patience + 1
        while not done():
            offering, accepting = self.queued > 0 and chance() < offer, chance() < accept
            drive = self.drive(offer=offering, accept=accepting, most=most)
            # A random stall lasts one clock. A random gap lasts until the sampler could have taken
            # a transfer, or a slow sampler would never notice it.
            if accept > 0 and not accepting:
                drive = drive._replace(most=1)
            elif self.queued and offer > 0 and not offering and not drive.valid:
                drive = drive._replace(most=min(drive.most, _LONGEST_GAP), until_ready=True)
            yield drive

    def send(
        self,
        frames: int,
        pattern: Pattern = Pattern.RANDOM,
        *,
        offer: float = 1.0,
        accept: float = 1.0,
    ) -> Drives:
        self.queue(frames, pattern)
        yield from self.until(lambda: not self.queued, offer=offer, accept=accept)

    def drain(self, *, keep: int = 0) -> Drives:
        """Run until the whole frames that have been sent are out, but for the newest `keep`."""
        end = self.next_transfer[0] - keep
        yield from self.until(lambda: self.frame >= end, offer=0.0)

    def run(self, clocks: int, *, offer: float = 1.0, accept: float = 1.0) -> Drives:
        end = self.clock + clocks
        for drive in self.until(lambda: self.clock >= end, offer=offer, accept=accept, most=clocks):
            yield drive._replace(most=min(drive.most, end - self.clock))

    def reset(self, clocks: int = 1, *, accept: bool = True) -> Drives:
        """Reset the sampler, with any queued transfer on offer. The source then drops its queue."""
        for _ in range(clocks):
            yield self.drive(offer=self.queued > 0, accept=accept, reset=True)
        self.queued = 0

    def power_up(self) -> Drives:
        return self.reset(self.contract.power_up_clocks, accept=False)

    def replay(self, schedule: Iterable[Interval]) -> Drives:
        for clocks, reset, valid, ready in schedule:
            end = self.clock + clocks
            while self.clock < end:
                yield self.drive(offer=valid, accept=ready, reset=reset, most=end - self.clock)
