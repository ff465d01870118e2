"""When samples are offered, words are taken and resets come. A proof holds for these schedules."""

import random
from collections.abc import Callable
from functools import partial

from circsense.common.progress import tracked
from circsense.stimulus.vectors import Vectors

from ...benches.pacing import POWER_UP_CLOCKS, WAKE_CLOCKS
from .bench import Bench
from .limits import require_pace
from .traffic import ProofFailure

Schedule = Callable[[Bench], None]

_COLUMNS = ("clocks", "reset", "s_axis_tvalid", "m_axis_tready", "s_axis_tready", "m_axis_tvalid")
_CHUNK = 1000  # steps
_SHORT_PROOF_CLOCKS = 4000


def replay(vectors: Vectors, bench: Bench, *, timed: bool = True) -> None:
    """A generated core's stimulus. With `timed`, its handshakes must be the cycle model's."""
    columns = [vectors.column(name) for name in _COLUMNS]
    for start in tracked(range(0, len(columns[0]), _CHUNK), "thousand steps"):
        chunk = (column[start : start + _CHUNK].tolist() for column in columns)
        for left, reset, offer, accept, ready, valid in zip(*chunk, strict=True):
            while left:
                clocks, is_ready, is_valid = bench.clock(offer, accept, reset, left)
                left -= clocks
                if timed and (is_valid != valid or (is_ready != ready and not reset)):
                    port = "m_axis_tvalid" if is_valid != valid else "s_axis_tready"
                    raise ProofFailure(
                        f"{port} breaks the timing rule at clock {bench.context.clock - clocks}"
                    )
    bench.finish()


class Partner:
    """A source and a sink for a sampler with any latency and rate.

    One without `s_axis_tready` gets a transfer every `period` clocks at most, and its output is
    stalled only while the source rests between frames.
    """

    def __init__(self, bench: Bench, *, seed: int, period: int, patience: int) -> None:
        self._bench, self._patience = bench, patience
        self._random = random.Random(seed)
        self._waits = bool(bench.subject.width("s_axis_tready"))
        self._period = 1 if self._waits else require_pace(period, bench.traffic.transfers)
        self._stalls = bool(bench.subject.width("m_axis_tready"))
        self._pause = 0

    def one_frame(self) -> None:
        self._reset(POWER_UP_CLOCKS)
        self._frames(1)
        self._silence()

    def scenes(self) -> None:
        bench, traffic = self._bench, self._bench.traffic
        self._reset(POWER_UP_CLOCKS)
        self._frames(2)
        share = max(1, min(8, _SHORT_PROOF_CLOCKS // 8 // bench.context.clock))
        chances = [(0.7, 0.6), *[(1.0, 1.0), (0.3, 1.0), (1.0, 0.15)] * (share > 1)]
        scenes: list[Callable[[], None]] = [
            partial(self._frames, 2 * share - 1, *pair) for pair in chances
        ]
        scenes += [self._long_stall] * (self._stalls and self._waits)
        scenes.append(partial(self._cut, traffic.transfers // 2, 0))
        scenes.append(partial(self._cut, traffic.transfers, traffic.beats // 2))
        for _ in range(share - 1):
            scenes.append(partial(self._cut, self._random.randrange(2 * traffic.transfers), 0))
        for scene in tracked([*scenes, self._silence], "scenes"):
            scene()

    def _reset(self, clocks: int = 1) -> None:
        for _ in range(clocks):
            self._bench.clock(False, not self._stalls, reset=True)
        self._pause = 0 if self._waits else WAKE_CLOCKS

    def _frames(self, count: int, offer: float = 1.0, accept: float = 1.0) -> None:
        bench = self._bench
        goal = (bench.taken // bench.traffic.transfers + count) * bench.traffic.transfers
        if self._stalls and not self._waits and accept < 1:
            for end in range(bench.taken, goal, bench.traffic.transfers):
                self._frame_then_stalls(end + bench.traffic.transfers, offer, accept)
        self._exchange(goal, lambda: bench.taken == goal and not bench.owed, offer, accept)

    def _frame_then_stalls(self, goal: int, offer: float, accept: float) -> None:
        bench = self._bench
        self._exchange(goal, lambda: bench.taken == goal, offer)
        self._exchange(goal, lambda: not bench.owed, offer, accept)

    def _cut(self, transfers: int, beats: int) -> None:
        """A reset after so much of a frame, and then a whole one."""
        bench, goal, runs = self._bench, self._bench.taken + transfers, self._bench.runs
        self._exchange(
            goal, lambda: bench.taken == goal and (len(bench.beats) >= beats or bench.runs > runs)
        )
        self._reset()
        self._frames(1)

    def _long_stall(self) -> None:
        """Take no word until the sampler has long refused input, or has taken several frames."""
        bench, traffic = self._bench, self._bench.traffic
        frames = max(3, min(1000 // traffic.beats, 4096 // traffic.samples))
        goal, quiet = bench.taken + frames * traffic.transfers, 0
        for _ in range(frames * traffic.transfers):
            taken, waited = bench.taken, 0
            while (
                bench.taken == taken and quiet < 300 + 2 * traffic.beats and waited < self._patience
            ):
                clocks, _, valid = bench.clock(True, False, most=100)
                quiet, waited = (quiet + clocks) * valid, waited + clocks
            if bench.taken == taken:
                break
            quiet = 0
        goal = min(goal, (bench.taken // traffic.transfers + 1) * traffic.transfers)
        self._exchange(goal, lambda: bench.taken == goal and not bench.owed)

    def _silence(self) -> None:
        bench = self._bench
        end = bench.context.clock + 100 + 2 * bench.traffic.beats
        while bench.context.clock < end:
            bench.clock(False, True, most=end - bench.context.clock)

    def _exchange(
        self, goal: int, done: Callable[[], bool], offer: float = 1.0, accept: float = 1.0
    ) -> None:
        """Offer transfers until `goal` have been taken since the reset, and run until `done`."""
        bench, chance, idle = self._bench, self._random.random, 0
        while not done():
            more, taken = bench.taken < goal, bench.taken
            offering = bench.offered is not None or (more and not self._pause and chance() < offer)
            accepting = not self._stalls or chance() < accept
            # Only where nothing could end the wait may it be passed over.
            stuck = accepting and (offering or not more)
            most = self._pause or (self._patience + 1 - idle if stuck else 1)
            clocks, _, valid = bench.clock(offering, accepting, most=most)
            took = bench.taken > taken
            self._pause = self._period - 1 if took else max(0, self._pause - clocks)
            idle = 0 if took or valid else idle + clocks * (offering or not more)
            if idle > self._patience:
                missing = "a word is missing" if bench.owed else "no sample is taken"
                raise ProofFailure(
                    f"{missing}: nothing moves for {self._patience} clocks before clock "
                    f"{bench.context.clock} (--patience allows longer)"
                )
