"""The packet, a stored format. docs/packets.md gives it to the bit.

A packet is one run of bits, each field lowest bit first, cut into bytes from their lowest bit:

    mark | channel, sequence | shift, level | zeros to a byte | words | zeros to a byte | CRC
"""

import hashlib
import json
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Array, Words
from ..matrices import Matrix

VERSION = 1
MARK = 0xC0 | VERSION
COUNT_BITS = 14  # the channel, and above it the sequence number
SHIFT_BITS = 6
CRC_BITS = 24
CRC_POLYNOMIAL = 0x00065B  # that of Bluetooth LE, and reflected as there

Bytes = NDArray[np.uint8]


@dataclass(frozen=True, kw_only=True)
class PacketFormat:
    """The packets of one design. `level_bits` is 0 unless it is adaptive."""

    rows: int
    word_bits: int
    channels: int
    level_bits: int
    level_signed: bool

    @property
    def channel_bits(self) -> int:
        return (self.channels - 1).bit_length()

    @property
    def sequence_bits(self) -> int:
        return COUNT_BITS - self.channel_bits

    @property
    def _fields(self) -> list[int]:
        scale = [SHIFT_BITS, self.level_bits] if self.level_bits else []
        return [8, self.channel_bits, self.sequence_bits, *scale]

    @property
    def header_bytes(self) -> int:
        return -(-sum(self._fields) // 8)

    @property
    def word_bytes(self) -> int:
        return -(-self.rows * self.word_bits // 8)

    @property
    def size(self) -> int:
        return self.header_bytes + self.word_bytes + CRC_BITS // 8

    def clock_of(self, byte: int) -> int:
        """The clocks from a packet's first byte to this one, without stalls.

        A core moves at most a byte and a word a clock, so words of under 8 bits leave gaps.
        """
        done = min(byte + 1 - self.header_bytes, self.word_bytes)  # bytes of words, with this one
        if self.word_bits >= 8 or done <= 0:
            return byte
        words = min(-(-8 * done // self.word_bits), self.rows)
        part_byte = 8 * done > self.rows * self.word_bits  # it follows the last word
        return byte + words + part_byte - done

    def pack(self, rows: Words, first: int, seed: int) -> Bytes:
        """A packet for each row of measurements; `first` packets have been sent before them."""
        sequence, channel = np.divmod(first + np.arange(len(rows)), self.channels)
        values = [np.full(len(rows), MARK), channel, sequence, *rows[:, : -self.rows].T]
        header = [_bits(v[:, None], n) for v, n in zip(values, self._fields, strict=True)]
        parts = np.hstack(header), _bits(rows[:, -self.rows :], self.word_bits)
        body = np.hstack([np.packbits(part, axis=1, bitorder="little") for part in parts])
        check = _bits(crc(body, seed)[:, None], CRC_BITS)
        return np.hstack([body, np.packbits(check, axis=1, bitorder="little")])

    def unpack(self, packets: Bytes) -> tuple[Words, Words, Words]:
        """The sequence number, the channel and the row of measurements of each packet."""
        bits = np.unpackbits(packets, axis=1, bitorder="little")
        _, channel, sequence, *scale = np.split(bits, np.cumsum(self._fields), axis=1)[:-1]
        words = bits[:, 8 * self.header_bytes :][:, : self.rows * self.word_bits]
        fields = [_number(f, s) for f, s in zip(scale, (False, self.level_signed), strict=False)]
        values = _number(words.reshape(len(packets), self.rows, self.word_bits), True)
        return _number(sequence, False), _number(channel, False), np.column_stack([*fields, values])


def crc_seed(matrix: Matrix, meaning: dict[str, int]) -> int:
    """The CRC's first value. It follows the matrix's entries, however its spec is spelt."""
    probe = np.frombuffer(hashlib.shake_128(b"circsense").digest(matrix.columns), np.uint8)
    described = {**meaning, "columns": matrix.columns, "probe": (matrix @ (probe + 1.0)).tolist()}
    text = json.dumps({k: np.int64(v).tolist() for k, v in described.items()}, sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[: CRC_BITS // 8], "little")


def crc(messages: Bytes, seed: int) -> Words:
    """The register after each row of bytes. It is 0 after a whole, sound packet."""
    register, table = np.full(len(messages), seed), _crc_table()
    for column in messages.T:
        register = register >> 8 ^ table[register & 0xFF ^ column]
    return register


def reflected(value: int) -> int:
    return int(f"{value:0{CRC_BITS}b}"[::-1], 2)


@cache
def _crc_table() -> Words:
    table = np.arange(256)
    for _ in range(8):
        table = table >> 1 ^ (table & 1) * reflected(CRC_POLYNOMIAL)
    return table


def _bits(values: Array, width: int) -> Bytes:
    """The low `width` bits of each value of each row, side by side."""
    bits = values[:, :, None] >> np.arange(width) & 1
    return bits.astype(np.uint8).reshape(len(values), values.shape[1] * width)


def _number(bits: Bytes, signed: bool) -> Words:
    """The inverse of `_bits` for one value along the last axis."""
    weights = 1 << np.arange(bits.shape[-1])
    if signed:
        weights[-1] = -1 << bits.shape[-1] - 1
    return bits @ weights
