"""What every sampler is put through: ordinary traffic, and the corners where stream bugs live."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from ..common.wording import counted
from ..design.timing import FIFO_CLOCKS, Timing
from .driver import Driver, Drives, Interval
from .frames import Pattern

# A stalled sampler is offered enough frames to overfill an output FIFO of this size.
FLOOD_BEATS, FLOOD_TRANSFERS = 1024, 16384
_LONG_STALL = 300  # clocks beyond the sampler's own delays; enough to wrap an 8-bit timer
_RESET_DELAYS = 6  # resets are tried on each of this many clocks after a frame's last transfer

Scenario = Callable[[], Drives]


@dataclass(frozen=True, kw_only=True)
class Stimulus:
    """How much of the stimulus to run.

    About ten frames are always sent. Further corners are added while the run is shorter than
    `clocks`, and random traffic is repeated, up to `most_repeats` times, to fill about that long.

    Attributes:
        channels: the output of a frame is this many equal runs.
        own_frames: the user's own frames, which are sent first.
        sized_frames: the frames that it takes to show every shift of an adaptive sampler.
        timing: of a generated core whose source cannot wait, to run it at its shortest period.
    """

    clocks: int
    most_repeats: int = 1 << 30
    channels: int = 1
    own_frames: int = 0
    sized_frames: int = 0
    timing: Timing | None = None

    def run(self, driver: Driver) -> Drives:
        return _Scenarios(self, driver).all()


def one_frame(driver: Driver) -> Drives:
    """Send a single frame after power-up, with no gap and no stall."""
    yield from driver.power_up()
    driver.scenario = "one frame after a reset"
    yield from driver.send(1)
    yield from driver.drain()
    yield from driver.run(2 * driver.contract.beats + 100, offer=0.0)


def replayed(schedule: Sequence[Interval], name: str, driver: Driver) -> Drives:
    """Repeat a schedule from power-up, and then let out the frames that are under way."""
    driver.scenario = name
    yield from driver.replay(schedule)
    yield from driver.send(0)
    yield from driver.drain()


class _Scenarios:
    """One run of the stimulus. A sampler's timing is its own, so the first frame measures it."""

    def __init__(self, stimulus: Stimulus, driver: Driver) -> None:
        self._stimulus, self._driver, self._contract = stimulus, driver, driver.contract
        self._latency = self._read_out = self._frame_clocks = self._repeats = self._budget = 0

    def all(self) -> Drives:
        driver = self._driver
        yield from driver.power_up()
        if self._stimulus.own_frames:
            driver.scenario = "the input file"
            yield from driver.send(self._stimulus.own_frames, Pattern.OWN)
            yield from driver.drain()
        yield from self._first_frame()
        yield from self._extreme_frames()
        yield from self._ordinary_traffic()
        yield from self._frame_ends_as_another_leaves()
        if self._stimulus.timing:
            yield from self._source_that_never_waits(self._stimulus.timing)
        if self._contract.has_reset:
            yield from self._resets()
        driver.scenario = "no further input"
        yield from driver.run(self._latency + 2 * self._read_out + 100, offer=0.0)
        if self._contract.has_reset:
            driver.scenario = "a long reset, with a sample on offer"
            driver.queue(1)
            yield from driver.reset(3)
            yield from driver.run(self._latency + 4, offer=0.0)

    @property
    def _has_time(self) -> bool:
        return self._driver.clock < self._budget

    def _first_frame(self) -> Drives:
        driver, stimulus = self._driver, self._stimulus
        driver.scenario, start = "one frame after a reset", driver.clock
        yield from driver.send(1)
        sent, end = driver.clock, driver.next_transfer[0]
        yield from driver.until(lambda: driver.progress.given or driver.frame >= end, offer=0.0)
        self._latency = driver.clock - sent
        yield from driver.drain()
        self._read_out = driver.clock - sent - self._latency + 1
        self._frame_clocks = max(sent - start, self._read_out)
        self._budget = start + stimulus.clocks
        # One repeat of all the random traffic is about sixteen frames.
        repeats = stimulus.clocks // 16 // self._frame_clocks
        self._repeats = max(1, min(repeats, stimulus.most_repeats))
        yield from driver.run(self._latency + 8, offer=0.0)

    def _extreme_frames(self) -> Drives:
        driver, begun = self._driver, self._driver.frames_begun
        if self._contract.can_stall:
            yield from self._very_long_back_pressure()
        driver.scenario = "extreme frames back to back"
        wanted = 4 * self._repeats - 2 - (driver.frames_begun - begun)
        yield from driver.send(max(0, wanted), Pattern.EXTREME)

    def _very_long_back_pressure(self) -> Drives:
        """Stall a frame's first word until the sampler is full, and then its last word."""
        driver, contract = self._driver, self._contract
        flood = min(FLOOD_BEATS // contract.beats + 3, FLOOD_TRANSFERS // contract.transfers)
        if timing := self._stimulus.timing:
            flood = max(flood, timing.depth + 2 + timing.fifo // timing.transfers)
        own_delays = 2 * (self._latency + self._read_out) + min(self._frame_clocks, 5000)
        driver.scenario = "extreme frames under very long back-pressure"
        driver.queue(max(flood, 3), Pattern.EXTREME)
        yield from self._stall(own_delays + _LONG_STALL)
        driver.scenario = "very long back-pressure on a frame's last word"
        driver.queue(0 if driver.progress.taken > contract.transfers else 1, Pattern.EXTREME)
        channels = self._stimulus.channels
        for channel in range(1, channels + 1):
            yield from self._until_given(channel * contract.beats // channels - 1)
            yield from self._stall(own_delays + _LONG_STALL if channel == channels else 6)

    def _ordinary_traffic(self) -> Drives:
        driver, repeats, sized = self._driver, self._repeats, self._stimulus.sized_frames
        driver.scenario = "impulses"
        yield from driver.send(2 * repeats - 1, Pattern.IMPULSE)
        driver.scenario = "frames of every size"
        for count in range(max(sized, 3 * repeats) if sized else 0):
            if count < 2 or self._has_time:
                yield from driver.send(1, Pattern.SIZED, accept=0.9)
        traffic = [("idle input and short back-pressure", 0.7, 0.6)]
        if repeats > 1:
            traffic += [("sparse input", 0.3, 1.0), ("a slow receiver", 1.0, 0.15)]
            traffic += [("no gaps or stalls", 1.0, 1.0)]
        for name, offer, accept in traffic:
            driver.scenario = f"random frames with {name}"
            yield from driver.send(repeats, offer=offer, accept=accept)

    def _frame_ends_as_another_leaves(self) -> Drives:
        """Hold back one frame's last word and the next frame's last transfer, then release both.

        The word goes `lead` clocks before the transfer, or after it if `lead` is negative.
        """
        driver, contract = self._driver, self._contract
        driver.scenario = "a frame that ends as another leaves"
        for lead in (0, 1, -1, 2, -2, 3, -3):
            if lead and not self._has_time:
                break
            yield from driver.drain(keep=1)  # so that the next frame overlaps only one
            end = driver.frames_begun + 1
            driver.queue(1)
            driver.queued -= 1
            # Without stalls the word cannot be held, so the transfer must be timed to meet it.
            early = 0 if contract.can_stall else max(0, -lead)
            yield from self._until_given(contract.beats - 1 - early)
            yield from self._stall(2 * driver.longest_wait + 8)
            driver.queue(max(0, end - driver.frames_begun))
            yield from driver.run(abs(lead), offer=float(lead < 0), accept=float(lead > 0))
            yield from driver.until(lambda: not driver.queued)
            if lead == 0 and self._has_time:  # a miscount of the frames shows once it is full
                yield from self._to_full()
                yield from driver.send(0)
        yield from driver.drain()

    def _source_that_never_waits(self, timing: Timing) -> Drives:
        """Offer each transfer for one clock only: at the shortest period, and then with jitter.

        Where whole frames at that pace would take long, only the stretch around a frame's end has
        it, because that is where a backlog builds up.
        """
        driver, period = self._driver, timing.shortest_period
        paced = max(self._stimulus.clocks // 8 // period, 2 * timing.fifo + 2 * timing.channels + 4)
        start = 0
        if paced < timing.transfers:
            start = timing.transfers - paced // 2
        else:
            paced = (-(-paced // timing.transfers) + timing.depth) * timing.transfers
        backlog = (timing.fifo + 1) * (1 + timing.sample_pause) + FIFO_CLOCKS
        backlog += (timing.fifo // timing.block + 1) * timing.block_pause + timing.frame_pause
        for name, jitter in [("at its shortest period", 0), ("with jitter", period)]:
            driver.scenario = f"a source that never waits, {name}"
            driver.queued = (start - driver.next_transfer[1]) % timing.transfers
            yield from driver.until(lambda: not driver.queued)
            yield from driver.drain()
            yield from driver.run(backlog, offer=0.0)
            for _ in range(paced):
                yield driver.drive(offer=True, accept=True)
                if driver.progress.offered:
                    raise AssertionError(f"the timing rule refuses a transfer: {timing}")
                late = driver.random.randint(0, jitter) if driver.random.random() < 0.3 else 0
                yield from driver.run(period - 1 + late, offer=0.0)
        yield from driver.send(0)
        yield from driver.drain()

    def _resets(self) -> Drives:
        """Reset at one moment after another. While there is time, a whole frame follows each."""
        driver = self._driver
        for count, (name, approach, accept, clocks) in enumerate(self._reset_moments()):
            if count >= 3 and not self._has_time:
                break
            level = "high" if accept else "low"
            ready = f", with m_axis_tready {level}" if self._contract.can_stall else ""
            driver.scenario = f"a reset {name}{ready}"
            yield from approach()
            yield from driver.reset(clocks, accept=accept)
            if count < 3 or count % 2:
                yield from driver.run(self._latency + 2, offer=0.0)
            if count == 2 or self._has_time:
                driver.scenario = f"the frame after {driver.scenario}"
                yield from driver.send(1)
                yield from driver.drain()

    def _reset_moments(self) -> Iterator[tuple[str, Scenario, bool, int]]:
        """Yield each moment's name, the way to it, `m_axis_tready` and the length of the reset.

        The three that find the most bugs come first.
        """
        contract, latency = self._contract, self._latency
        middle = partial(self._to_word, contract.beats // 2)
        yield "in mid-frame", partial(self._to_transfer, contract.transfers // 2), True, 1
        yield "in mid-read-out", middle, True, 1
        delays = [1, 0, *range(2, min(latency + 2, _RESET_DELAYS) + 1)]
        delays += [delay for delay in (latency - 2, latency - 1) if delay > _RESET_DELAYS]
        for accept in (True, False) if contract.can_stall else (True,):
            for delay in delays:
                when = f"{counted(delay, 'clock')} after" if delay else "on"
                approach = partial(self._past_frame_end, delay, accept)
                yield f"{when} a frame's last sample", approach, accept, 1
            for word, beat in [("first", 0), ("last", contract.beats - 1)]:
                yield f"on a frame's {word} word", partial(self._to_word, beat), accept, 1
            yield "of three clocks in mid-read-out", middle, accept, 3
        if contract.can_stall:
            yield "in mid-read-out", middle, False, 1
            yield "of a full sampler", self._to_full, True, 1
        for count in range(self._repeats - 1):
            chance = (1.0, 0.5, 0.0)[count % 3]
            yield "at a random moment", partial(self._to_random_moment, chance), count % 2 == 0, 1

    def _to_transfer(self, transfer: int) -> Drives:
        driver = self._driver
        driver.queue(1)
        left = self._contract.transfers - transfer
        yield from driver.until(lambda: driver.queued <= left)

    def _past_frame_end(self, delay: int, accept: bool) -> Drives:
        """Stop `delay` clocks after the clock that takes a frame's last transfer."""
        driver = self._driver
        yield from self._to_transfer(self._contract.transfers - 1)
        if delay:
            yield from driver.until(lambda: not driver.queued)
            yield from driver.run(delay - 1, accept=float(accept))
        else:
            yield from driver.run(driver.progress.pause, offer=0.0)

    def _to_word(self, beat: int) -> Drives:
        """Stop with a word on offer, while the next frame is coming in."""
        self._driver.queue(2)
        yield from self._until_given(beat)
        yield from self._stall(1)

    def _to_full(self) -> Drives:
        self._driver.queue(3)
        yield from self._stall(2 * self._driver.longest_wait + 8)

    def _to_random_moment(self, accept: float) -> Drives:
        driver = self._driver
        driver.queue(3)
        clocks = driver.random.randrange(2 * self._frame_clocks + self._latency)
        yield from driver.run(clocks, offer=0.9, accept=accept)

    def _until_given(self, beats: int) -> Drives:
        """Run until the oldest frame has given this many output transfers, or is gone."""
        driver, frame = self._driver, self._driver.frame
        yield from driver.until(
            lambda: driver.progress.given >= beats or driver.frame > frame or self._is_empty()
        )

    def _stall(self, clocks: int) -> Drives:
        """Accept no word, until one has waited for `clocks` in which nothing was transferred."""
        driver, frame = self._driver, self._driver.frame
        driver.stalled_for = 0
        if self._contract.can_stall:
            yield from driver.until(
                lambda: driver.stalled_for >= clocks or driver.frame > frame or self._is_empty(),
                accept=0.0,
                most=clocks,
            )

    def _is_empty(self) -> bool:
        return not (self._driver.queued or self._driver.owed)
