"""The format of packets. Users store them, so it must not change; docs/packets.md describes it.

A packet is one run of bits. Each field goes lowest bit first, and so does each byte:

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
# The channel number and the sequence number share these bits, with the channel lowest.
COUNT_BITS = 14
SHIFT_BITS = 6
CRC_BITS = 24
CRC_POLYNOMIAL = 0x00065B  # This is the CRC of Bluetooth LE, and it is reflected as it is there.

Bytes = NDArray[np.uint8]


@dataclass(frozen=True, kw_only=True)
class PacketFormat:
    """The layout of one design's packets. `level_bits` is 0 unless the design is adaptive."""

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
        """Return the clocks from a packet's first byte to byte number `byte`, without stalls.

        A core moves at most one byte and one word on each clock. So words of fewer than 8 bits
        leave gaps: with 4-bit words, a byte of them comes on every second clock.
        """
        # This many bytes of words are out once this byte is.
        done = min(byte + 1 - self.header_bytes, self.word_bytes)
        if self.word_bits >= 8 or done <= 0:
            return byte
        words = min(-(-8 * done // self.word_bits), self.rows)
        # A last byte that the words do not fill takes a clock of its own.
        part_byte = 8 * done > self.rows * self.word_bits
        return byte + words + part_byte - done

    def pack(self, rows: Words, first: int, seed: int) -> Bytes:
        """Return a packet for each row of measurements, as sent after `first` earlier packets."""
        sequence, channel = np.divmod(first + np.arange(len(rows)), self.channels)
        values = [np.full(len(rows), MARK), channel, sequence, *rows[:, : -self.rows].T]
        header = [_bits(v[:, None], n) for v, n in zip(values, self._fields, strict=True)]
        parts = np.hstack(header), _bits(rows[:, -self.rows :], self.word_bits)
        body = np.hstack([np.packbits(part, axis=1, bitorder="little") for part in parts])
        check = _bits(crc(body, seed)[:, None], CRC_BITS)
        return np.hstack([body, np.packbits(check, axis=1, bitorder="little")])

    def unpack(self, packets: Bytes) -> tuple[Words, Words, Words]:
        """Return each packet's sequence number, channel and row of measurements."""
        bits = np.unpackbits(packets, axis=1, bitorder="little")
        _, channel, sequence, *scale = np.split(bits, np.cumsum(self._fields), axis=1)[:-1]
        words = bits[:, 8 * self.header_bytes :][:, : self.rows * self.word_bits]
        fields = [_number(f, s) for f, s in zip(scale, (False, self.level_signed), strict=False)]
        values = _number(words.reshape(len(packets), self.rows, self.word_bits), True)
        return _number(sequence, False), _number(channel, False), np.column_stack([*fields, values])


def crc_seed(matrix: Matrix, meaning: dict[str, int]) -> int:
    """Return the initial value of the CRC, as a hash of the matrix and the options in `meaning`.

    The matrix is represented by its product with a fixed vector. So two specs that give the same
    entries give the same seed.
    """
    probe = np.frombuffer(hashlib.shake_128(b"circsense").digest(matrix.columns), np.uint8)
    described = {**meaning, "columns": matrix.columns, "probe": (matrix @ (probe + 1.0)).tolist()}
    text = json.dumps({k: np.int64(v).tolist() for k, v in described.items()}, sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[: CRC_BITS // 8], "little")


def crc(messages: Bytes, seed: int) -> Words:
    """Return the CRC register after each row of bytes. It is 0 after an undamaged packet."""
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
    """Lay the low `width` bits of the values in each row side by side, lowest bit first."""
    bits = values[:, :, None] >> np.arange(width) & 1
    return bits.astype(np.uint8).reshape(len(values), values.shape[1] * width)


def _number(bits: Bytes, signed: bool) -> Words:
    """Read the bits along the last axis as one number, lowest bit first."""
    weights = 1 << np.arange(bits.shape[-1])
    if signed:
        weights[-1] = -1 << bits.shape[-1] - 1
    return bits @ weights
