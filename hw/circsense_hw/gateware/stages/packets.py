"""The stage for `--packets`, which turns words into bytes; see `circsense.design.packets`."""

import math

from amaranth import Cat, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import crc, data, stream
from amaranth.lib.wiring import Component, In, Out

from circsense import Design
from circsense.design import packets
from circsense.design.words import index_bits

from ..parts.counter import counter
from ..parts.logic import extended, held, named, one_hot_select
from .output import word_layout

BYTE_LAYOUT = data.StructLayout({"data": 8, "last": 1})


class Gearbox(Component):
    """Cuts a packet's words into bytes, lowest bits first.

    Each step uses up a word, makes a byte, or does both. With 12-bit words, three steps use up two
    words and make three bytes.

    Members:
        word: the current word.
        step: make a step.
        last: the current word is the packet's last.
        uses_word, makes_byte: what the next step does.
        byte: the byte that it makes.
        rest: the latest 8 bits of the words that were used. At the end of a packet, the top few may
            be left over for a last byte.
    """

    def __init__(self, bits: int) -> None:
        self._unit = math.gcd(bits, 8)
        members = {"word": In(bits), "step": In(1), "last": In(1)}
        members |= {"uses_word": Out(1), "makes_byte": Out(1), "byte": Out(8), "rest": Out(8)}
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        unit = self._unit
        per_word, per_byte = len(self.word) // unit, 8 // unit
        # Bits are counted in units that divide both a word and a byte. The next byte ends in this
        # unit of the current word, or in a later word if the number is `per_word` or more.
        byte_end = Signal(index_bits(max(per_word, per_byte)), init=per_byte - 1)
        window = Cat(self.rest[unit:], self.word)
        m.d.comb += [
            self.makes_byte.eq(1 if per_word >= per_byte else byte_end < per_word),
            self.uses_word.eq(1 if per_word <= per_byte else byte_end >= per_word - per_byte),
            self.byte.eq(window >> byte_end.shift_left(unit.bit_length() - 1)),
        ]
        move = Mux(self.uses_word, Mux(self.makes_byte, per_byte - per_word, -per_word), per_byte)
        with m.If(self.step):
            m.d.sync += byte_end.eq(Mux(self.last & self.uses_word, byte_end.init, byte_end + move))
        latest = held(m, extended(window[-8:], 8), self.step & self.uses_word, "latest")
        m.d.comb += self.rest.eq(latest)
        return m


class Packer(Component):
    """Makes a packet of each channel's words, moving at most a byte and a word on each clock.

    The header is made from the first word's fields while that word waits at the input, so the
    fields need no registers here.

    Members:
        i: the words, from `Output`.
        o: the bytes, straight from registers. The first comes a clock after its word.
        ends_frame: the byte on offer is the last of the last channel.
    """

    def __init__(self, design: Design) -> None:
        assert design.pipeline.packet is not None
        self._design, self._format = design, design.pipeline.packet
        super().__init__(
            {
                "i": In(stream.Signature(word_layout(design))),
                "o": Out(stream.Signature(BYTE_LAYOUT)),
                "ends_frame": Out(1),
            }
        )

    def _header(self, m: Module) -> list[Value]:
        design, word = self._design, self.i.payload
        delivered = self.o.valid & self.o.ready & self.ends_frame
        sequence = counter(m, "sequence", 1 << self._format.sequence_bits, delivered)
        fields = [Const(packets.MARK, 8), *([word.channel] if design.channels > 1 else [])]
        fields.append(sequence.value)
        if design.adaptive:
            fields += [extended(word.shift, packets.SHIFT_BITS), word.level]
        header = named(m, extended(Cat(fields), 8 * self._format.header_bytes), "header")
        return [header[k : k + 8] for k in range(0, len(header), 8)]

    def _checker(self) -> crc.Processor:
        algorithm = crc.Algorithm(
            crc_width=packets.CRC_BITS,
            polynomial=packets.CRC_POLYNOMIAL,
            initial_crc=packets.reflected(self._design.crc_seed),
            reflect_input=True,
            reflect_output=True,
            xor_output=0,
        )
        return algorithm(data_width=8).create()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        design, word = self._design, self.i.payload
        m.submodules.gearbox = gearbox = Gearbox(design.output_bits)
        checker, header = self._checker(), self._header(m)
        sources = [*header, gearbox.byte]
        if left_over := design.matrix.rows * design.output_bits % 8:
            sources.append(gearbox.rest[-left_over:])
        # A reflected CRC that is fed its own low byte shifts down by a byte.
        sources += [checker.crc[:8]] * (packets.CRC_BITS // 8)
        phase = Signal(len(sources), init=1)  # It selects the next byte's source, and is one-hot.
        in_words = phase[len(header)]

        free = named(m, self.o.ready | ~self.o.valid, "free")
        past_words = phase[len(header) + 1 :].any()
        step = named(m, free & (self.i.valid | past_words), "step")
        emit = named(m, step & (gearbox.makes_byte | ~in_words), "emit")
        byte = named(m, one_hot_select(phase, sources), "next_byte")
        with m.If(step & (gearbox.uses_word & word.last | ~in_words)):
            m.d.sync += phase.eq(phase.rotate_left(1))
        with m.If(free):
            m.d.sync += self.o.valid.eq(emit)

        m.submodules.check = ResetInserter(step & phase[-1])(checker)
        last = held(m, phase[-1], emit, "last")
        # When a packet's last byte is on offer, `word.channel` has already moved on. So the frame
        # ends if it has wrapped round to 0.
        wrapped = ~word.channel.any() if design.channels > 1 else 1
        m.d.comb += [
            self.i.ready.eq(free & in_words & gearbox.uses_word),
            gearbox.word.eq(word.data),
            gearbox.last.eq(word.last),
            gearbox.step.eq(step & in_words),
            checker.data.eq(byte),
            checker.valid.eq(emit),
            self.o.payload.data.eq(held(m, byte, emit, "sent")),
            self.o.payload.last.eq(last),
            self.ends_frame.eq(last & wrapped),
        ]
        return m
