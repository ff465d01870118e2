"""The stage for `--adaptive` that finds each frame's shift before the frame's first word leaves."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import Component, In, Out

from circsense import Design
from circsense.design.architectures import adaptive_buffer
from circsense.design.words import index_bits

from ..parts.counter import counter
from ..parts.logic import delayed, twice_delayed
from ..parts.ram import Results, ram
from .flow import Readout, fetching


class ShiftFinder(Component):
    """Copies an engine's sums to a buffer, and finds the least shift that fits each channel's.

    `Flow` reads from it as from an engine with a longer delay. No handshake is needed for that. The
    buffer holds one channel's words and a few more, so the copying always stays a whole channel
    ahead of the reading.

    Members:
        ended, fetch: from `Flow`.
        word, shift: the sum that was read and its shift, timed like an engine's `word`.
        copy, sum: connect these to the engine's `fetch` and `word`.

    Attributes:
        delay: the clocks from a frame's last transfer to the first read of `fetch`.
    """

    def __init__(self, design: Design, engine_delay: int) -> None:
        self._design, self._engine_delay = design, engine_delay
        # The last sum is read, registered, and merged into the peak; then the shift is stored.
        self.delay = engine_delay + design.matrix.rows + 3
        super().__init__(
            {
                "ended": In(1),
                "fetch": In(fetching(design.timing)),
                "word": Out(design.exact_bits),
                "shift": Out(index_bits(design.max_shift + 1)),
                "copy": Out(fetching(design.timing)),
                "sum": In(design.exact_bits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        design, timing, copy = self._design, self._design.timing, self.copy
        m.submodules.readout = readout = Readout(timing, self._engine_delay)
        wiring.connect(m, readout.fetch, wiring.flipped(copy))
        m.d.comb += readout.ended.eq(self.ended)

        # If the buffer can fill up, the counts get one more bit, which tells full from empty.
        size = adaptive_buffer(design.pipeline, design.arch, timing)
        can_fill = size < timing.depth * timing.channels * timing.rows
        modulus = 2 * size if can_fill else size
        copied = counter(m, "copied", modulus, copy.read).value
        fetched = counter(m, "fetched", modulus, self.fetch.read).value
        m.d.comb += readout.room.eq(copied ^ fetched != size if can_fill else 1)

        total = delayed(m, self.sum, "total")
        valid = twice_delayed(m, copy.read, "valid", reset=True)
        write, read = ram(m, "sums", design.exact_bits, size)
        m.d.comb += [
            write.en.eq(valid),
            write.addr.eq(twice_delayed(m, copied[: len(write.addr)], "place")),
            write.data.eq(total),
            read.en.eq(self.fetch.read),
            read.addr.eq(fetched),
            self.word.eq(read.data),
        ]
        if design.max_shift:
            slots = min(timing.depth * timing.channels, size // timing.rows + 1)
            self._find(m, total, valid, slots)
        return m

    def _find(self, m: Module, total: Value, valid: Value, slots: int) -> None:
        """Work out each channel's shift from its sums, and queue it until its words are read.

        `excess` marks the bits above an output word that differ from the sign, and `peak` is the OR
        of those marks over a channel's sums. If its highest one is bit k, the shift is k + 1.
        """
        spare = total[self._design.output_bits - 1 : -1]
        excess = spare ^ total[-1].replicate(len(spare))
        last = twice_delayed(m, self.copy.last_row, "last")
        whole = delayed(m, valid & last, "whole", reset=True)
        peak = Signal(len(excess))
        m.d.sync += peak.eq(Mux(whole, 0, peak) | Mux(valid, excess, 0))
        shift = 0
        for k, bit in enumerate(peak):
            shift = Mux(bit, k + 1, shift)

        m.submodules.shifts = shifts = Results(len(self.shift), size=1, slots=slots)
        m.d.comb += [
            shifts.write.eq(whole),
            shifts.write_data.eq(shift),
            shifts.written.eq(whole),
            shifts.read.eq(self.fetch.read),
            shifts.fetched.eq(self.fetch.read & self.fetch.last_row),
            self.shift.eq(shifts.read_data),
        ]
