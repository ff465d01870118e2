"""The output registers, with rounding and saturation."""

from collections.abc import Callable

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import Component, In, Out

from circsense import Design

from ..parts.logic import held


def word_layout(design: Design) -> data.StructLayout:
    return data.StructLayout({"data": signed(design.output_bits), "last": 1, "saturated": 1})


class Output(Component):
    """Carries words from the engine to the output stream, a word per clock.

    Every stage moves when the next is empty or moving, so stalls leave no bubbles behind.

    Members:
        read, last_row: from `Flow`; `word` follows a read by one clock and holds until the next.
        room: a read may be made on this clock.
        o: the output stream, straight from registers, 2 clocks after a read (3 with rounding).
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        super().__init__(
            {
                "read": In(1),
                "last_row": In(1),
                "word": In(signed(design.exact_bits)),
                "room": Out(1),
                "o": Out(stream.Signature(word_layout(design))),
            }
        )

    def _round(self, word: Value) -> Value:
        shift = self._design.output_shift
        return (word.shift_right(shift - 1) + 1).shift_right(1) if shift else word

    def _finish(self, word: Value) -> Value:
        """The output bits, and above them whether they saturated."""
        bits = self._design.output_bits
        low = Cat(word, word[-1].replicate(bits))[:bits]
        if not self._design.can_saturate:
            return Cat(low, Const(0, 1))
        excess = word[bits - 1 :]
        saturated = excess.any() & ~excess.all()
        return Cat(Mux(saturated, Cat((~word[-1]).replicate(bits - 1), word[-1]), low), saturated)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        steps: list[Callable[[Value], Value]] = [self._round] * self._design.rounded
        steps.append(self._finish)
        # Stage 0 is the engine's own read register.
        stages = len(steps) + 1
        valid = Signal(stages, name="stage_valid")
        last = Signal(stages, name="stage_last", reset_less=True)
        moving = [self.o.ready | ~valid[k:].all() for k in range(stages)]
        valid_in, last_in = Cat(self.read, valid), Cat(self.last_row, last)
        for k in range(stages):
            with m.If(moving[k]):
                m.d.sync += [valid[k].eq(valid_in[k]), last[k].eq(last_in[k])]

        word = self.word
        for k, step in enumerate(steps, start=1):
            # Loading only real words keeps the unknown contents of a RAM off the ports.
            word = held(m, step(word), moving[k] & valid[k - 1], f"word{k}")
        m.d.comb += [
            self.room.eq(moving[0]),
            self.o.valid.eq(valid[-1]),
            self.o.payload.data.eq(word[:-1]),
            self.o.payload.saturated.eq(word[-1]),
            self.o.payload.last.eq(last[-1]),
        ]
        return m
