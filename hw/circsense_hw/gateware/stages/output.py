"""The output registers, which also round, shift and saturate the words."""

from collections.abc import Callable

from amaranth import Cat, Const, Module, Mux, Shape, Signal, Value, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import Component, In, Out

from circsense import Design
from circsense.design.words import index_bits

from ..parts.counter import counter
from ..parts.logic import extended, held
from .flow import fetching

# An adaptive shift is done in two stages. The second applies this many low bits of the shift.
_FINE_BITS = 2


def word_layout(design: Design) -> data.StructLayout:
    fields = {"data": signed(design.output_bits), "last": 1, "saturated": 1}
    if design.adaptive:
        fields["shift"] = index_bits(design.max_shift + 1)
        fields["level"] = Shape(design.input_bits, design.input_signed)
    if design.channels > 1:
        fields["channel"] = index_bits(design.channels)
    return data.StructLayout(fields)


def stage_count(design: Design) -> int:
    """Count the registers that a word passes through, starting with the engine's own."""
    return 3 if design.rounded or design.adaptive else 2


class Output(Component):
    """Carries words from the engine to the output stream, a word per clock.

    Every stage moves when the next is empty or moving, so stalls leave no bubbles behind.

    Members:
        fetch: from `Flow`.
        word, shift, level: what was read. They appear a clock after a read, and stay until the
            next.
        room: a read may be made on this clock.
        o: the output stream, straight from registers, `stage_count` clocks after a read.
        ends_frame: the word on offer is the last of the last channel.
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        super().__init__(
            {
                "fetch": In(fetching(design.timing)),
                "word": In(signed(design.exact_bits)),
                "shift": In(index_bits(design.max_shift + 1)),
                "level": In(design.input_bits),
                "room": Out(1),
                "o": Out(stream.Signature(word_layout(design))),
                "ends_frame": Out(1),
            }
        )

    def _round(self, word: Value, shift: Value) -> Value:
        fixed = self._design.output_shift
        return (word.shift_right(fixed - 1) + 1).shift_right(1) if fixed else word

    def _saturate(self, word: Value, shift: Value) -> Value:
        """Return the word clipped to the output's width, and above it a bit that says it was."""
        bits = self._design.output_bits
        low = extended(word, bits)
        if not self._design.can_saturate:
            return Cat(low, Const(0, 1))
        excess = word[bits - 1 :]
        saturated = excess.any() & ~excess.all()
        return Cat(Mux(saturated, Cat((~word[-1]).replicate(bits - 1), word[-1]), low), saturated)

    def _shift_coarsely(self, word: Value, shift: Value) -> Value:
        kept = self._design.output_bits + (1 << _FINE_BITS) - 1
        return _shifted(word, shift, range(_FINE_BITS, len(shift)), kept)

    def _shift_finely(self, word: Value, shift: Value) -> Value:
        places = range(min(_FINE_BITS, len(shift)))
        return Cat(_shifted(word, shift, places, self._design.output_bits), Const(0, 1))

    def elaborate(self, platform: object) -> Module:
        m = Module()
        design, payload = self._design, self.o.payload
        steps: list[Callable[[Value, Value], Value]] = [self._saturate]
        if design.rounded:
            steps = [self._round, self._saturate]
        elif design.adaptive:
            steps = [self._shift_coarsely, self._shift_finely]
        # Stage 0 is the engine's own read register.
        stages = stage_count(design)
        valid = Signal(stages, name="stage_valid")
        last = Signal(stages, name="stage_last", reset_less=True)
        moving = [self.o.ready | ~valid[k:].all() for k in range(stages)]
        valid_in, last_in = Cat(self.fetch.read, valid), Cat(self.fetch.last_row, last)
        for k in range(stages):
            with m.If(moving[k]):
                m.d.sync += [valid[k].eq(valid_in[k]), last[k].eq(last_in[k])]

        word, shift, level = self.word, self.shift, self.level
        for k, step in enumerate(steps, start=1):
            # Loading only real words keeps the unknown contents of a RAM off the ports.
            load = moving[k] & valid[k - 1]
            word = held(m, step(word, shift), load, f"word{k}")
            if design.adaptive:
                shift, level = held(m, shift, load, f"shift{k}"), held(m, level, load, f"level{k}")
        m.d.comb += [
            self.room.eq(moving[0]),
            self.o.valid.eq(valid[-1]),
            payload.data.eq(word[:-1]),
            payload.saturated.eq(word[-1]),
            payload.last.eq(last[-1]),
            self.ends_frame.eq(last[-1]),
        ]
        if design.adaptive:
            m.d.comb += [payload.shift.eq(shift), payload.level.eq(level)]
        if design.channels > 1:
            channel = counter(m, "channel", design.channels, self.o.valid & self.o.ready & last[-1])
            m.d.comb += payload.channel.eq(channel.value)
            m.d.comb += self.ends_frame.eq(last[-1] & channel.last)
        return m


def _shifted(word: Value, shift: Value, places: range, bits: int) -> Value:
    """Shift `word` right by 2^k for each k in `places` that is set in `shift`; keep `bits` bits."""
    for k in reversed(places):
        word = Mux(shift[k], word.shift_right(1 << k), word)
    return extended(word, bits).as_signed()
