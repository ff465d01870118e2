"""What packets' sequence numbers say: which follow each other, and which are chance matches."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, TypeVar

from .scan import FoundPacket

T = TypeVar("T")

_SHORT_DROPOUT = 64  # frames
_LONG_DROPOUT = 1 / 16  # of the sequence number's range


class _Vouched(NamedTuple):
    packet: FoundPacket
    confirmed: bool  # by a neighbour that it follows, or that follows it


@dataclass(frozen=True)
class SequenceRules:
    """`period` packets, of `size` bytes each, pass before the numbers wrap."""

    period: int
    channels: int
    size: int

    def step(self, first: FoundPacket, second: FoundPacket) -> int:
        return (second.number - first.number) % self.period

    def is_restart(self, last: FoundPacket, found: FoundPacket) -> bool:
        if not 0 < self.step(last, found) < self.period / 2:
            return True
        at_start = found.number < self.channels + self._room(last, found)
        return at_start and not self._near(last, found, _SHORT_DROPOUT)

    def genuine(
        self, found: Iterable[FoundPacket], noisy: Callable[[], bool]
    ) -> Iterator[FoundPacket]:
        """The packets that their neighbours do not show to be chance matches.

        `noisy` tells whether so many candidates were tried that one may well have passed.
        """
        vouched = (
            _Vouched(own, self._near(before, own) or self._near(own, after))
            for before, own, after in _with_neighbours(found)
        )
        for before, (own, confirmed), after in _with_neighbours(vouched):
            if before and after and self._intrudes(before.packet, own, after.packet):
                continue
            if confirmed or self._stands_alone(before, own, after, noisy()):
                yield own

    def _room(self, first: FoundPacket, second: FoundPacket) -> int:
        """How many damaged packets the bytes between two could be."""
        return -((first.offset + self.size - second.offset) // self.size)

    def _near(
        self, first: FoundPacket | None, second: FoundPacket | None, frames: float = _SHORT_DROPOUT
    ) -> bool:
        """Whether the second follows the first, with at most so many frames lost without trace."""
        if first is None or second is None:
            return False
        return (
            0 < self.step(first, second) <= 1 + self._room(first, second) + frames * self.channels
        )

    def _intrudes(self, before: FoundPacket, own: FoundPacket, after: FoundPacket) -> bool:
        """Whether a packet is out of place between two that follow each other."""
        if own.number == 0 or self.step(before, own) <= 1 or not self._near(before, after, 1):
            return False
        return self.step(before, own) > self.step(before, after)

    def _stands_alone(
        self, before: _Vouched | None, own: FoundPacket, after: _Vouched | None, noisy: bool
    ) -> bool:
        """Whether to believe a packet that no neighbour's number confirms."""
        neighbours = [other for other in (before, after) if other]
        distances = [abs(other.packet.offset - own.offset) for other in neighbours]
        if distances and min(distances) <= self.size:
            return min(distances) == self.size  # it touches a packet, and overlaps none
        if noisy:
            return False
        previous, following = (other.packet if other else None for other in (before, after))
        dropout = _LONG_DROPOUT * self.period / self.channels
        in_reach = self._near(previous, own, dropout) or self._near(own, following, dropout)
        at_reset = any(packet and packet.number < self.channels for packet in (own, following))
        return in_reach or at_reset or not any(other.confirmed for other in neighbours)


def _with_neighbours(items: Iterable[T]) -> Iterator[tuple[T | None, T, T | None]]:
    before: T | None = None
    own: T | None = None
    for after in chain(items, [None]):
        if own is not None:
            yield before, own, after
        before, own = own, after
