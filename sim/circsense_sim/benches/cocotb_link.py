"""Driving a sampler's two streams under cocotb, with a watch on the stream rules."""

import random
from collections.abc import Sequence
from typing import Any

from cocotb.simtime import get_sim_time
from cocotb.triggers import First, RisingEdge, Timer

from ..simulators.cocotb_support import PERIOD_NS, start_clock
from .pacing import WAKE_CLOCKS
from .scenes import Manner
from .transfers import Framing, Seen

_QUIET_CLOCKS = 4  # without a transfer, before the bench sleeps until something changes


class Violation(Exception):
    """The sampler broke a stream rule or hung."""


class Link:
    """Sends transfers and collects words. It acts on each rising edge, with the values before it.

    Transfers are at least `period` clocks apart. `patience` idle clocks count as a hang.
    """

    def __init__(self, dut: Any, framing: Framing, *, period: int, patience: int, seed: int):
        self.clock = 0
        self._dut, self._framing, self._period, self._patience = dut, framing, period, patience
        self._random, self._edge = random.Random(seed), RisingEdge(dut.clk)
        self._ready = getattr(dut, "s_axis_tready", None)
        self._stallable = hasattr(dut, "m_axis_tready")
        self._watched = {name: getattr(dut, name) for name in framing.watched if hasattr(dut, name)}
        self._driven: dict[str, int] = {}
        self._stalled: Seen | None = None
        self._next_offer = 0
        self._drive(rst=1, s_axis_tvalid=0, s_axis_tdata=0, s_axis_tlast=0, m_axis_tready=0)
        start_clock(dut)

    async def reset(self, clocks: int) -> None:
        self._drive(rst=1, s_axis_tvalid=0, m_axis_tready=0)
        for passed in range(clocks):
            await self._tick()
            # A register needs one edge to see the reset.
            if passed and str(self._dut.m_axis_tvalid.value) == "1":
                raise Violation(
                    f"stream protocol violation at clock {self.clock}: m_axis_tvalid is high "
                    "during reset; TVALID must be low from a reset's second clock on"
                )
        self._drive(rst=0)
        self._stalled = None
        self._next_offer = max(self._next_offer, self.clock + WAKE_CLOCKS * (self._ready is None))

    async def exchange(self, transfers: Sequence[int], manner: Manner) -> list[Seen]:
        """Send whole frames, as values of the input bus, and return what comes out."""
        framing, chance = self._framing, self._random.random
        frame_beats = framing.beats * framing.channels
        owed = len(transfers) // framing.transfers * frame_beats
        goal = manner.stop_after or (len(transfers), owed)
        # A sampler that cannot refuse a sample is stalled only while its source rests.
        gentle = self._ready is None and (manner.accept < 1 or manner.first_stall > 0)
        words: list[Seen] = []
        taken, offering, stall, moved = 0, False, manner.first_stall * self._stallable, self.clock
        while taken < goal[0] or len(words) < goal[1]:
            frames, within = divmod(taken, framing.transfers)
            resting = gentle and not within and len(words) < frames * frame_beats
            more = taken < len(transfers) and not resting
            early = more and self.clock < self._next_offer
            offering = offering or (more and not early and chance() < manner.offer)
            stalling = stall > 0 or chance() >= manner.accept
            accepting = not (stalling and self._stallable and (resting or not gentle))
            self._drive(s_axis_tvalid=offering, m_axis_tready=accepting)
            if offering:
                last = within == framing.transfers - 1
                self._drive(s_axis_tdata=transfers[taken], s_axis_tlast=last)
            await self._tick()

            ready, word = self._watch(len(words), owed, accepting)
            if took := offering and ready:
                taken, offering, self._next_offer = taken + 1, False, self.clock + self._period - 1
            if word is not None:
                stall = manner.first_stall if took and stall > 0 else stall - 1
                words += [word] * accepting
            if took or word is not None:
                moved = self.clock
            deadline = max(moved, self._next_offer) + self._patience
            if self.clock > deadline:
                hint = "; m_axis_tvalid must not wait for m_axis_tready" * (stall > 0)
                raise Violation(
                    f"hang at clock {self.clock}: nothing moved for {self._patience} clocks, with "
                    f"{taken} of {len(transfers)} transfers taken and {len(words)} of {owed} words "
                    f"out{hint} (--patience allows longer)"
                )
            waits_for_sampler = (offering or early or not more) and (accepting or stall > 0)
            if waits_for_sampler and self.clock - moved >= _QUIET_CLOCKS:
                await self._sleep(self._next_offer if early else deadline)
        self._drive(s_axis_tvalid=0)
        return words

    async def expect_silence(self, clocks: int) -> None:
        self._drive(m_axis_tready=1)
        for _ in range(clocks):
            await self._tick()
            self._watch(0, 0, True)

    def _drive(self, **values: int) -> None:
        for name, value in values.items():
            if self._driven.get(name) != value and hasattr(self._dut, name):
                getattr(self._dut, name).value = int(value)
            self._driven[name] = value

    async def _tick(self) -> None:
        await self._edge
        self.clock = int(get_sim_time("ns")) // PERIOD_NS

    async def _sleep(self, until: int) -> None:
        """Until just before clock `until`, unless the sampler changes a handshake first."""
        if until - self.clock > 2:
            handshakes = [self._dut.m_axis_tvalid] + [self._ready] * (self._ready is not None)
            timer = Timer((until - self.clock - 1) * PERIOD_NS + 1, "ns")
            await First(timer, *(port.value_change for port in handshakes))

    def _watch(self, count: int, owed: int, accepting: bool) -> tuple[bool, Seen | None]:
        """Whether the sampler is ready, and the word on offer. `count` words have been taken."""

        def violation(what: str) -> Violation:
            where = f"clock {self.clock}, {self._framing.place(count)}"
            return Violation(f"stream protocol violation at {where}: {what}")

        def known(port: Any) -> int:
            if (bits := str(port.value)).strip("01"):
                raise violation(f"{port._name} is unknown ({bits})")
            return int(bits, 2)

        ready = self._ready is None or bool(known(self._ready))
        if not known(self._dut.m_axis_tvalid):
            if self._stalled is not None:
                raise violation("m_axis_tvalid fell before the word was taken")
            return ready, None
        word = {name: known(port) for name, port in self._watched.items()}
        for name, before in (self._stalled or {}).items():
            if before != word[name]:
                raise violation(f"{name} changed from {before:#x} to {word[name]:#x} while stalled")
        if count >= owed:
            raise violation("a word came that no frame accounts for")
        beats = self._framing.beats
        last = count % beats == beats - 1
        if word.get("m_axis_tlast", last) != last:
            rule = f"must be 1 on {self._framing.unit} {beats - 1} alone"
            raise violation(f"m_axis_tlast is {int(not last)}, but {rule}")
        self._stalled = None if accepting else word
        return ready, word
