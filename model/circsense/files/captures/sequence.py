"""Judging packets by their sequence numbers.

A run of stray bytes passes the CRC once in 2^24 tries, so a long, noisy capture may hold a false
packet. Its number is random, and so does not fit those of the packets around it.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from .scan import FoundPacket

_SHORT_DROPOUT = 64  # frames
_LONG_DROPOUT = 1 / 16  # of the sequence number's range
_CONTEXT = 2  # a packet is judged by this many on either side of it


@dataclass(frozen=True)
class SequenceRules:
    """The rules for one design, whose numbers wrap after `period` packets of `size` bytes each."""

    period: int
    channels: int
    size: int

    def step(self, first: FoundPacket, second: FoundPacket) -> int:
        """Count how far the number rises from one packet to another. It is 1 if none was lost."""
        return (second.number - first.number) % self.period

    def is_restart(self, last: FoundPacket, found: FoundPacket) -> bool:
        """Tell whether the core was reset between two packets, and did not just lose some."""
        if not 0 < self.step(last, found) < self.period / 2:
            return True
        at_start = found.number < self.channels + self._room(last, found)
        return at_start and not self._near(last, found)

    def genuine(
        self, batches: Iterable[list[FoundPacket]], noisy: Callable[[], bool], *, live: bool
    ) -> Iterator[list[FoundPacket]]:
        """Yield the packets of each batch, less those that their neighbours show to be false.

        `noisy` tells whether so many candidates were tried that one may well have passed. A packet
        is judged once the next two are known. On a `live` input they may be long in coming, so a
        packet that would be accepted if the capture ended now is accepted at once.
        """
        window: list[FoundPacket] = []
        judged = 0  # how many of the window's packets have been judged
        for batch in batches:
            window += batch
            accepted = []
            while judged < len(window):
                is_genuine = self._is_genuine(window, judged, noisy())
                if judged + _CONTEXT >= len(window) and not (live and is_genuine):
                    break
                if is_genuine:
                    accepted.append(window[judged])
                judged += 1
            yield accepted
            window, judged = window[max(0, judged - _CONTEXT) :], min(judged, _CONTEXT)
        yield [
            window[i] for i in range(judged, len(window)) if self._is_genuine(window, i, noisy())
        ]

    def _is_genuine(self, window: list[FoundPacket], index: int, noisy: bool) -> bool:
        earlier, before, own, after, later = (
            window[i] if 0 <= i < len(window) else None for i in range(index - 2, index + 3)
        )
        assert own
        if before and after and self._intrudes(before, own, after):
            return False
        if self._near(before, own) or self._near(own, after):
            return True
        # No neighbour's number confirms it. If it touches a packet and overlaps none, it is real.
        distances = [abs(other.offset - own.offset) for other in (before, after) if other]
        if distances and min(distances) <= self.size:
            return min(distances) == self.size
        if noisy:
            return False
        dropout = _LONG_DROPOUT * self.period / self.channels
        in_reach = self._near(before, own, dropout) or self._near(own, after, dropout)
        at_reset = any(packet and packet.number < self.channels for packet in (own, after))
        neighbours_confirmed = self._near(earlier, before) or self._near(after, later)
        return in_reach or at_reset or not neighbours_confirmed

    def _room(self, first: FoundPacket, second: FoundPacket) -> int:
        """Count how many damaged packets would fit in the bytes between two good ones."""
        return -((first.offset + self.size - second.offset) // self.size)

    def _near(
        self, first: FoundPacket | None, second: FoundPacket | None, frames: float = _SHORT_DROPOUT
    ) -> bool:
        """Tell whether the second follows the first, with at most `frames` lost without a trace."""
        if first is None or second is None:
            return False
        most = 1 + self._room(first, second) + frames * self.channels
        return 0 < self.step(first, second) <= most

    def _intrudes(self, before: FoundPacket, own: FoundPacket, after: FoundPacket) -> bool:
        """Tell whether a packet is out of place between two that follow each other."""
        if own.number == 0 or self.step(before, own) <= 1 or not self._near(before, after, 1):
            return False
        return self.step(before, own) > self.step(before, after)
