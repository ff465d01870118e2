"""Taking a frame's output apart into its words, and checking all that is around them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import xor

import numpy as np

from circsense import Design
from circsense.design import packets
from circsense.design.ports import USER_SHIFT_BITS

from ...benches.transfers import Framing
from ..symbolic.bits import Bit, Gate, simplified
from ..symbolic.words import Value, bits_of
from .dut import Dut
from .traffic import ProofFailure, Run

Bits = tuple[Bit, ...]


@dataclass
class Fields:
    """A field may be cut short by a reset. `marks` has each word's flag, or the shifts."""

    words: list[Bits]
    marks: list[Bits] = field(default_factory=list)
    levels: list[Bits] = field(default_factory=list)


def fields_of(design: Design, subject: Dut, run: Run) -> Fields:
    def require(ours: str, values: Sequence[Value], wanted: Sequence[int]) -> None:
        for k, (value, number) in enumerate(zip(values, wanted, strict=False)):
            if subject.width(ours) and value != number:
                width = max(subject.width(ours), number.bit_length())
                seen = (*bits_of(value, subject.width(ours)), *[0] * width)[:width]
                _require(seen, bits_of(number, width), f"{subject.port(ours)} of beat {k}", ours)

    data, last, user, channel = zip(*run.beats, strict=True)
    beats = Framing.of(design).beats
    require("m_axis_tlast", last, [0] * (beats - 1) + [1])
    words = [bits_of(value, subject.width("m_axis_tdata")) for value in data]
    if design.packets:
        _require_zeros([word[8:] for word in words], subject, "m_axis_tdata")
        return _unpacked(design, run.number, [bit for word in words for bit in word[:8]])
    if design.channels > 1:
        require("m_axis_tid", channel, [run.number % design.channels] * beats)
    found = Fields(words)
    # A shift and a level that stay the same through the frame need only be checked once.
    scales = (bits_of(value, subject.width("m_axis_tuser")) for value in user)
    for bits in dict.fromkeys(scales) if design.adaptive else ():
        _require_zeros([bits[USER_SHIFT_BITS + design.input_bits :]], subject, "m_axis_tuser")
        found.marks.append(bits[:USER_SHIFT_BITS])
        found.levels.append(bits[USER_SHIFT_BITS:][: design.input_bits])
    if design.rounded and (width := subject.width("m_axis_tuser")):
        flags = [bits_of(value, width) for value in user]
        _require_zeros([bits[1:] for bits in flags], subject, "m_axis_tuser")
        found.marks = [bits[:1] for bits in flags]
    return found


def _require(seen: Sequence[Bit], wanted: Sequence[int], what: str, port: str) -> None:
    wrong = [bit for bit, right in zip(map(simplified, seen), wanted, strict=False) if bit != right]
    if wrong:
        raise ProofFailure(
            f"{what} may be wrong", [bit for bit in wrong if type(bit) is not int], port
        )


def _require_zeros(spare: list[Bits], subject: Dut, ours: str) -> None:
    for bits in spare:
        _require(bits, [0] * len(bits), f"a spare bit of {subject.port(ours)}", ours)


def _unpacked(design: Design, count: int, bits: list[Bit]) -> Fields:
    packet = design.pipeline.packet
    assert packet is not None
    scale = 8 + packets.COUNT_BITS
    level = scale + packets.SHIFT_BITS * design.adaptive
    words, check = 8 * packet.header_bytes, 8 * packet.size - packets.CRC_BITS
    words_end = words + packet.rows * packet.word_bits
    blank = np.frombuffer(design.pack(np.zeros(design.row_length, np.int64), count), np.uint8)
    fixed = np.unpackbits(blank, bitorder="little").tolist()
    for span in (slice(scale), slice(level + packet.level_bits, words), slice(words_end, check)):
        _require(bits[span], fixed[span], "a packet's header or padding", "m_axis_tdata")
    if bits[check:]:
        _require_crc(bits[:check], bits[check:], design.crc_seed)

    def cut(start: int, length: int) -> list[Bits]:
        return [part] if (part := tuple(bits[start : start + length])) else []

    starts = range(words, words_end, packet.word_bits)
    return Fields(
        [word for start in starts for word in cut(start, packet.word_bits)],
        cut(scale, level - scale),
        cut(level, packet.level_bits),
    )


def _require_crc(message: list[Bit], seen: list[Bit], seed: int) -> None:
    """The CRC is linear over GF(2), so equal normal forms are equal for every message."""
    parity = _Parities()
    register = [seed >> k & 1 for k in range(packets.CRC_BITS)]
    reflected = packets.reflected(packets.CRC_POLYNOMIAL)
    taps = [k for k in range(packets.CRC_BITS) if reflected >> k & 1]
    for bit in message:
        feedback = register[0] ^ parity(bit)
        register = [*register[1:], 0]
        for tap in taps:
            register[tap] ^= feedback
    wrong = [bit for bit, right in zip(seen, register, strict=False) if parity(bit) != right]
    if wrong:
        raise ProofFailure(
            "a packet's CRC may be wrong", [bit for bit in wrong if type(bit) is not int]
        )


class _Parities:
    """A bit as the set of what is XORed to make it, in a mask whose bit 0 is the constant 1."""

    def __init__(self) -> None:
        self._masks: dict[object, int] = {}
        self._leaves = 0

    def __call__(self, bit: Bit) -> int:
        bit = simplified(bit)
        if type(bit) is int:
            return bit
        if type(bit) is not tuple:
            return self._leaf()
        pending = [bit[:2]]
        while pending:
            key = pending.pop()
            source = key[0]
            if key in self._masks:
                continue
            if not isinstance(source, Gate) or source.kind != "xor":
                self._masks[key] = self._leaf()
            elif missing := [part[:2] for part in source.inputs if part[:2] not in self._masks]:
                pending += [key, *missing]
            else:
                self._masks[key] = reduce(xor, [self._masks[part[:2]] for part in source.inputs])
        return self._masks[bit[:2]] ^ int(bit[2])

    def _leaf(self) -> int:
        self._leaves += 1
        return 1 << self._leaves
