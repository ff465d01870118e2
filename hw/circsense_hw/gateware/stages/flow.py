"""Flow control, the same for every architecture. Its rule is `circsense.timing.Timing`."""

from amaranth import Cat, Module, Signal
from amaranth.lib.wiring import Component, In, Out

from circsense.design.words import index_bits

from ..parts.counter import counter
from ..parts.logic import named, one_hot_select


class Flow(Component):
    """Counts samples into frames and words out of them, so that no engine ever has to stall.

    A frame's last sample is taken only when one of `depth` slots is free for its result. The slot
    falls due `delay` clocks later, when the engine has the first word, and is read from then on.

    Members:
        offered, ready: the input handshake.
        busy: the engine cannot take a sample. It must not depend on `take` combinationally.
        take: a sample is taken on this clock.
        last: the next sample taken ends a frame.
        read: fetch word `row` from the engine; `last_row` marks a frame's last.
        room: the output can accept a fetched word.
        delivered: a frame's last word leaves the core on this clock.
    """

    def __init__(self, *, rows: int, columns: int, depth: int, delay: int) -> None:
        self._rows, self._columns, self._depth, self._delay = rows, columns, depth, delay
        super().__init__(
            {
                "offered": In(1),
                "ready": Out(1),
                "busy": In(1),
                "take": Out(1),
                "last": Out(1),
                "read": Out(1),
                "row": Out(index_bits(rows)),
                "last_row": Out(1),
                "room": In(1),
                "delivered": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        column = counter(m, "column", self._columns, self.take)
        row = counter(m, "row", self._rows, self.read)
        ended = named(m, self.take & column.last, "ended")
        fetched = named(m, self.read & row.last, "fetched")

        in_flight = Signal(self._depth)  # as many ones, from bit 0, as there are frames in flight
        with m.If(ended & ~self.delivered):
            m.d.sync += in_flight.eq(Cat(1, in_flight))
        with m.If(self.delivered & ~ended):
            m.d.sync += in_flight.eq(in_flight >> 1)

        newest = Signal(self._depth, init=1)  # one-hot slot numbers
        oldest = Signal(self._depth, init=1)
        with m.If(ended):
            m.d.sync += newest.eq(newest.rotate_left(1))
        with m.If(fetched):
            m.d.sync += oldest.eq(oldest.rotate_left(1))

        waiting = Signal(self._depth)
        due = Signal(self._depth)
        expired = Cat(
            counter(m, f"timer{k}", self._delay - 1, slot).last for k, slot in enumerate(waiting)
        )
        m.d.sync += [
            waiting.eq(waiting & ~expired | newest & ended.replicate(self._depth)),
            due.eq(due & ~(oldest & fetched.replicate(self._depth)) | waiting & expired),
        ]
        m.d.comb += [
            self.ready.eq(~self.busy & ~(column.last & in_flight[-1])),
            self.take.eq(self.offered & self.ready),
            self.last.eq(column.last),
            self.read.eq(self.room & one_hot_select(oldest, due)),
            self.row.eq(row.value),
            self.last_row.eq(row.last),
        ]
        return m
