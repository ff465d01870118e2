"""Taking a sampler's output apart into words, flags and shifts, and checking all that is fixed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import xor

import numpy as np

from circsense import Design
from circsense.design import packets
from circsense.design.ports import USER_SHIFT_BITS

from ...interface.description import Interface
from ..symbolic.bits import Bit, Bits, Gate, simplified
from ..symbolic.terms import Bounded
from .buses import FrameWords
from .failure import ProofFailure


@dataclass
class Fields:
    """What depends on the samples. The last field of a packet may be cut short by a reset.

    `words` and the `saturated` flags are by row. `shifts` and `levels` have each different value
    that was seen, since one that stays the same through a frame need only be checked once.
    """

    words: dict[int, Bits]
    saturated: dict[int, Bits] = field(default_factory=dict)
    shifts: list[Bits] = field(default_factory=list)
    levels: list[Bits] = field(default_factory=list)


def fields_of(design: Design, interface: Interface, output: FrameWords) -> Fields:
    """Return the fields, and raise `ProofFailure` if anything around them may be wrong."""

    def require(ours: str, bits: Bits | None, number: int, what: str) -> None:
        if bits is not None:
            wanted = [number >> k & 1 for k in range(len(bits))]
            _require(bits, wanted, what.format(interface.name(ours)), ours)

    found = Fields({})
    for row, word in enumerate(output.words, output.first):
        require(
            "m_axis_tlast", word.last, row == interface.framing.words - 1, f"{{}} of word {row}"
        )
        require("m_axis_tid", word.id, output.number % design.channels, f"{{}} of word {row}")
        found.words[row] = word.data
        if design.packets:
            require("m_axis_tdata", word.data[8:], 0, "a spare bit of {}")
        elif word.user is not None:
            used = USER_SHIFT_BITS + design.input_bits if design.adaptive else 1
            require("m_axis_tuser", word.user[used:], 0, "a spare bit of {}")
            if design.adaptive:
                found.shifts.append(word.user[:USER_SHIFT_BITS])
                found.levels.append(word.user[USER_SHIFT_BITS:used])
            else:
                found.saturated[row] = word.user[:used]
    if design.packets:
        return _unpacked(design, output.number, [bit for w in output.words for bit in w.data[:8]])
    found.shifts, found.levels = (
        list(dict.fromkeys(found.shifts)),
        list(dict.fromkeys(found.levels)),
    )
    return found


def _require(seen: Sequence[Bit], wanted: Sequence[int], what: str, port: str) -> None:
    pairs = zip(map(simplified, seen), wanted, strict=False)
    if wrong := [bit for bit, right in pairs if bit != right]:
        suspects = [bit for bit in wrong if not isinstance(bit, int)]
        raise ProofFailure(f"{what} {'may be' if suspects else 'is'} wrong", suspects, port)


def _unpacked(design: Design, number: int, bits: list[Bit]) -> Fields:
    """Return the fields of a packet, given its bits from the first byte on."""
    packet = design.pipeline.packet
    assert packet is not None
    shift_at = 8 + packets.COUNT_BITS
    level_at = shift_at + (packets.SHIFT_BITS if design.adaptive else 0)
    words_at, crc_at = 8 * packet.header_bytes, 8 * packet.size - packets.CRC_BITS
    words_end = words_at + packet.rows * packet.word_bits
    blank = np.frombuffer(design.pack(np.zeros(design.row_length, np.int64), number), np.uint8)
    fixed = np.unpackbits(blank, bitorder="little").tolist()
    spans = [(0, shift_at), (level_at + packet.level_bits, words_at), (words_end, crc_at)]
    for start, end in spans:
        _require(bits[start:end], fixed[start:end], "a packet's header or padding", "m_axis_tdata")
    if bits[crc_at:]:
        _require_crc(bits[:crc_at], bits[crc_at:], design.crc_seed)

    def cut(start: int, length: int) -> list[Bits]:
        return [part] if (part := tuple(bits[start : start + length])) else []

    starts = range(words_at, words_end, packet.word_bits)
    return Fields(
        dict(enumerate(word for start in starts for word in cut(start, packet.word_bits))),
        shifts=cut(shift_at, level_at - shift_at),
        levels=cut(level_at, packet.level_bits),
    )


def _require_crc(message: list[Bit], seen: list[Bit], seed: int) -> None:
    """A CRC is an XOR of message bits, so it is right if it is the XOR of the right ones."""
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
            "a packet's CRC may be wrong", [bit for bit in wrong if not isinstance(bit, int)]
        )


class _Parities:
    """Writes a bit as an XOR of bits that are no XORs themselves.

    The result is a mask with a one for each of those. Its bit 0 stands for the constant 1.
    """

    def __init__(self) -> None:
        self._masks: dict[tuple[Bounded, int], int] = {}
        self._leaves = 0

    def __call__(self, bit: Bit) -> int:
        bit = simplified(bit)
        if isinstance(bit, int):
            return bit
        if not isinstance(bit, tuple):
            return self._leaf()
        pending = [bit[:2]]
        while pending:
            key = pending.pop()
            source = key[0]
            if key in self._masks:
                continue
            if not isinstance(source, Gate) or source.kind != "xor":
                self._masks[key] = self._leaf()
                continue
            parts = [part[:2] for part in source.inputs if isinstance(part, tuple)]
            if missing := [part for part in parts if part not in self._masks]:
                pending += [key, *missing]
            else:
                self._masks[key] = reduce(xor, [self._masks[part] for part in parts])
        return self._masks[bit[:2]] ^ bit[2]

    def _leaf(self) -> int:
        self._leaves += 1
        return 1 << self._leaves
