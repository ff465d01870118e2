"""Finding, in a stream of bytes, every place where a packet's mark and CRC hold."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import Words, chunks
from ...design import Design
from ...design.packets import COUNT_BITS, CRC_BITS, MARK, Bytes, PacketFormat, crc

_KEPT = 1 << 21  # bytes of the capture's start are kept, to look for another design's packets
_KEPT_MARKS = 1 << 16


class FoundPacket(NamedTuple):
    """A run of bytes that passes as a packet, though it may do so by chance.

    `offset` is its place in the capture. `number` counts the packets of all channels since the
    core's reset, and wraps around.
    """

    offset: int
    number: int
    row: Words


class Scanner:
    """Finds the packets in a stream of bytes, in linear time even if every byte is a mark.

    Attributes:
        length: the number of bytes seen so far.
        found: the number of packets found so far.
        tries: the number of distinct candidates that failed the CRC. Each had a chance of 2^−24
            of passing, so this measures the risk of a false packet.
    """

    def __init__(self, design: Design, packet: PacketFormat) -> None:
        self.design, self.packet = design, packet
        self.length = self.found = self.tries = 0
        self._start = bytearray()
        self._table = crc(np.arange(256, dtype=np.uint8)[:, None], 0).tolist()
        # What each bit of the CRC register has become one packet later. A bit that starts in the
        # register has the same effect as that bit at the start of the message.
        units = np.packbits(np.eye(CRC_BITS, 8 * packet.size, dtype=bool), 1, bitorder="little")
        self._carried = crc(units, 0)

    def scan(self, parts: Iterable[Bytes]) -> Iterator[list[FoundPacket]]:
        """Yield, for each part of the stream, the packets that end in it."""
        size = self.packet.size
        held = np.zeros(0, np.uint8)  # the last bytes, with which a packet may have begun
        for part in parts:
            self._start += part[: _KEPT - len(self._start)].tobytes()
            data = np.concatenate([held, part])
            origin = self.length - len(held)
            self.length += len(part)
            held = data[-(size - 1) :]
            starts = np.flatnonzero(data[: max(0, len(data) - size + 1)] == MARK)
            if not len(starts):
                yield []
                continue
            residues = self._residues(data, starts)
            self.tries += len(np.unique(residues[residues != 0]))
            yield list(self._sound(data, starts[residues == 0], origin))

    def _residues(self, data: Bytes, starts: Words) -> Words:
        """Compute the CRC of the candidate at each start. It is 0 for a good packet.

        One register runs over all the data. The CRC is linear, so a candidate's CRC is the register
        at its end, less the effect of what the register held at its start.
        """
        table = self._table
        running = accumulate(data.tobytes(), lambda r, b: r >> 8 ^ table[r & 0xFF ^ b], initial=0)
        registers = np.fromiter(running, np.int64, len(data) + 1)
        before = registers[starts] ^ self.design.crc_seed
        residues = registers[starts + self.packet.size]
        for bit, carried in enumerate(self._carried):
            residues ^= (before >> bit & 1) * carried
        return residues

    def _sound(self, data: Bytes, starts: Words, origin: int) -> Iterator[FoundPacket]:
        """Unpack the packets, and leave out any with a field that the core could not have sent."""
        design, packet = self.design, self.packet
        for part in chunks(len(starts), 64 * packet.size):
            packets = sliding_window_view(data, packet.size)[starts[part]]
            sequence, channel, rows = packet.unpack(packets)
            spare = -packet.rows * packet.word_bits % 8
            last_word_byte = packets[:, -CRC_BITS // 8 - 1].astype(int)
            sound = (channel < design.channels) & (last_word_byte >> 8 - spare == 0)
            if design.adaptive:
                sound &= rows[:, 0] <= design.max_shift
            self.found += int(sound.sum())
            offsets, numbers = origin + starts[part], sequence * design.channels + channel
            yield from map(
                FoundPacket, offsets[sound].tolist(), numbers[sound].tolist(), rows[sound]
            )

    def spacing(self) -> int | None:
        """Find the size of another design's packets in the capture, or None if it has none.

        Whatever the design, its packets show as evenly spaced marks with a rising count after them.
        """
        data = np.frombuffer(bytes(self._start), np.uint8).astype(int)
        marks = np.flatnonzero(data[:-2] == MARK)[:_KEPT_MARKS]
        counts = (data[marks + 1] | data[marks + 2] << 8) % (1 << COUNT_BITS)
        latest: dict[int, int] = {}
        votes: Counter[int] = Counter()
        for offset, count in zip(marks.tolist(), counts.tolist(), strict=True):
            if count - 1 in latest:
                votes[offset - latest[count - 1]] += 1
            latest[count] = offset
        for distance, number in votes.most_common(1):
            fills_the_capture = 4 * distance > len(data) and len(marks) < 64
            if number >= 3 + len(marks) // 1000 or fills_the_capture:
                return distance
        return None
