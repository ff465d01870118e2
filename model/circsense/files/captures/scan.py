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
from ..chunks import regrouped
from ..formats.source import BLOCK

_KEPT = 1 << 21  # bytes of the start, in which to look for another design's packets
_KEPT_MARKS = 1 << 16


class Found(NamedTuple):
    """A likely packet. `number` counts the packets of all channels since the reset, and wraps."""

    offset: int
    number: int
    row: Words


class Scanner:
    """Its work grows with the number of bytes alone, however many of them are marks.

    Attributes:
        length: the bytes seen so far.
        found: the likely packets so far.
        tries: the different failed candidates; one in 2^24 of them passes by chance.
    """

    def __init__(self, design: Design, packet: PacketFormat) -> None:
        self.design, self.packet = design, packet
        self.length = self.found = self.tries = 0
        self._start = bytearray()
        self._table = crc(np.arange(256, dtype=np.uint8)[:, None], 0).tolist()
        # A register's bits act as the first bits of a message do.
        units = np.packbits(np.eye(CRC_BITS, 8 * packet.size, dtype=bool), 1, bitorder="little")
        self._carried = crc(units, 0)

    def scan(self, parts: Iterable[Bytes]) -> Iterator[Found]:
        size = self.packet.size
        held = np.zeros(0, np.uint8)
        for part in regrouped(parts, max(BLOCK, 4 * size)):
            self._start += part[: _KEPT - len(self._start)].tobytes()
            data = np.concatenate([held, part])
            origin = self.length - len(held)
            self.length += len(part)
            held = data[-(size - 1) :]
            starts = np.flatnonzero(data[: max(0, len(data) - size + 1)] == MARK)
            if len(starts):
                residues = self._residues(data, starts)
                self.tries += len(np.unique(residues[residues != 0]))
                yield from self._sound(data, starts[residues == 0], origin)

    def _residues(self, data: Bytes, starts: Words) -> Words:
        """The CRC of the packet at each start. As it is linear, one running register gives all."""
        table = self._table
        running = accumulate(data.tobytes(), lambda r, b: r >> 8 ^ table[r & 0xFF ^ b], initial=0)
        registers = np.fromiter(running, np.int64, len(data) + 1)
        before = registers[starts] ^ self.design.crc_seed
        residues = registers[starts + self.packet.size]
        for bit, carried in enumerate(self._carried):
            residues ^= (before >> bit & 1) * carried
        return residues

    def _sound(self, data: Bytes, starts: Words, origin: int) -> Iterator[Found]:
        """Those of the packets whose fields are ones that the core can send."""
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
            yield from map(Found, offsets[sound].tolist(), numbers[sound].tolist(), rows[sound])

    def spacing(self) -> int | None:
        """The distance at which marks recur with a count that rises, as anyone's packets do."""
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
