"""Flow control, the same for every architecture. Its rule is `circsense.design.timing.Timing`."""

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Component, In, Out

from circsense.design.timing import Timing
from circsense.design.words import index_bits

from ..parts.counter import counter
from ..parts.logic import named, one_hot_select


def fetching(timing: Timing) -> wiring.Signature:
    """Return the interface by which a frame's words are read, one channel after another.

    Members:
        read: read word `row` of `channel` of the oldest frame, on this clock.
        last_row: that word is its channel's last.
        last: that word is the frame's last.
    """
    return wiring.Signature(
        {
            "read": Out(1),
            "row": Out(index_bits(timing.rows)),
            "channel": Out(index_bits(timing.channels)),
            "last_row": Out(1),
            "last": Out(1),
        }
    )


def taking(timing: Timing) -> wiring.Signature:
    """Return the interface by which `Flow` announces the input transfers that it takes.

    Members:
        take: a transfer is taken on this clock.
        channel: the channel of the transfer on offer. With lanes it is 0, since each transfer has
            samples of all channels.
        last_channel: that transfer completes an *instant*, which is one sample of every channel.
        last: that transfer is the frame's last.
    """
    return wiring.Signature(
        {
            "take": Out(1),
            "channel": Out(index_bits(timing.channels)),
            "last_channel": Out(1, init=1),
            "last": Out(1),
        }
    )


class Readout(Component):
    """Reads each frame's words, starting `delay` clocks after it has ended, when there is room.

    A frame holds one of `timing.depth` slots, from its last transfer until its last word is read.
    The slot is `waiting` while its timer runs, and `due` after that.

    Members:
        ended: a frame's last transfer is taken on this clock.
        room: the next stage could accept a word.
        fetch: the reads; see `fetching`.
    """

    def __init__(self, timing: Timing, delay: int, **members: wiring.Member) -> None:
        self._timing, self._delay = timing, delay
        own = {"ended": In(1), "room": In(1), "fetch": Out(fetching(timing))}
        super().__init__(own | members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        depth, fetch = self._timing.depth, self.fetch
        row = counter(m, "row", self._timing.rows, fetch.read)
        m.d.comb += [fetch.row.eq(row.value), fetch.last_row.eq(row.last), fetch.last.eq(row.last)]
        if self._timing.channels > 1:
            channel = counter(m, "channel", self._timing.channels, fetch.read & row.last)
            m.d.comb += [fetch.channel.eq(channel.value), fetch.last.eq(row.last & channel.last)]
        fetched = named(m, fetch.read & fetch.last, "fetched")

        newest = Signal(depth, init=1)  # Slot numbers are one-hot.
        oldest = Signal(depth, init=1)
        with m.If(self.ended):
            m.d.sync += newest.eq(newest.rotate_left(1))
        with m.If(fetched):
            m.d.sync += oldest.eq(oldest.rotate_left(1))

        waiting = Signal(depth)
        due = Signal(depth)
        expired = Cat(
            counter(m, f"timer{k}", self._delay - 1, slot).last for k, slot in enumerate(waiting)
        )
        m.d.sync += [
            waiting.eq(waiting & ~expired | newest & self.ended.replicate(depth)),
            due.eq(due & ~(oldest & fetched.replicate(depth)) | waiting & expired),
        ]
        m.d.comb += fetch.read.eq(self.room & one_hot_select(oldest, due))
        return m


class Flow(Readout):
    """Counts transfers into frames and words out of them, so that no engine ever has to stall.

    A frame's last transfer is taken only when a slot is free for its result.

    It has the members of `Readout`, though here `ended` is an output, and these:
        offered, ready: the input handshake.
        busy: the engine cannot take a transfer. It must not depend on `take` combinationally.
        intake: see `taking`.
        delivered: a frame's last beat leaves the core on this clock.
    """

    def __init__(self, timing: Timing, delay: int) -> None:
        super().__init__(
            timing,
            delay,
            ended=Out(1),
            offered=In(1),
            ready=Out(1),
            busy=In(1),
            intake=Out(taking(timing)),
            delivered=In(1),
        )

    def elaborate(self, platform: object) -> Module:
        m = super().elaborate(platform)
        timing, intake = self._timing, self.intake
        column = counter(m, "column", timing.transfers, intake.take)
        if timing.channels > timing.lanes:
            turn = counter(m, "turn", timing.channels, intake.take)
            m.d.comb += [intake.channel.eq(turn.value), intake.last_channel.eq(turn.last)]

        # This is a thermometer code: it has a one, from bit 0 up, for each frame in flight.
        in_flight = Signal(timing.depth)
        with m.If(self.ended & ~self.delivered):
            m.d.sync += in_flight.eq(Cat(1, in_flight))
        with m.If(self.delivered & ~self.ended):
            m.d.sync += in_flight.eq(in_flight >> 1)
        m.d.comb += [
            self.ready.eq(~self.busy & ~(column.last & in_flight[-1])),
            intake.take.eq(self.offered & self.ready),
            intake.last.eq(column.last),
            self.ended.eq(intake.take & column.last),
        ]
        return m
