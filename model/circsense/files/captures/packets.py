"""Turning a capture's bytes into rows of measurements, and reporting what was lost on the way."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ...common.errors import InputError
from ...common.wording import counted
from ...design import Design
from ...design.packets import Bytes, PacketFormat
from ..formats.source import Source
from .gaps import CapturedRow
from .scan import FoundPacket, Scanner
from .sequence import SequenceRules

_MANY_TRIES = 1 << 14  # after this many, the odds of a false packet are above 1 in 1000
_PATIENCE = 8  # a live input gets a notice if this many packets' worth of bytes hold none


@dataclass
class _Losses:
    """Follows the packets' numbers, and counts the frames that are missing between them."""

    rules: SequenceRules
    last: FoundPacket | None = None
    used: int = 0
    lost: int = 0  # between good packets
    padded: int = 0  # to make whole sets of channels, at the ends and at restarts
    restarts: int = 0
    first_restart: int = 0  # its offset in the capture

    def rows(self, packets: list[FoundPacket]) -> Iterator[CapturedRow]:
        channels = self.rules.channels
        for found in packets:
            last = self.last
            if last and found.number == last.number > 0 and np.array_equal(found.row, last.row):
                continue  # a link sent it twice
            if last and not self.rules.is_restart(last, found):
                gap = self.rules.step(last, found) - 1
                self.lost += gap
            else:
                gap = self.channels_owed + found.number % channels
                self.padded += gap
                if last:
                    self.first_restart = self.first_restart or found.offset
                    self.restarts += 1
            self.last = found
            self.used += 1
            yield CapturedRow(gap, found.row)

    @property
    def channels_owed(self) -> int:
        """The number of channels that have yet to send their part of the last packet's frame."""
        return -(self.last.number + 1) % self.rules.channels if self.last else 0


def packet_rows(
    source: Source, design: Design, packet: PacketFormat, parts: Iterable[Bytes]
) -> Iterator[list[CapturedRow]]:
    """Yield the rows that each part of a capture completes. The notices come at its end."""
    scanner, live = Scanner(design, packet), source.input.live
    rules = SequenceRules(design.channels << packet.sequence_bits, design.channels, packet.size)
    losses = _Losses(rules)
    patience = max(_PATIENCE * packet.size, 1024) if live else 0
    for batch in rules.genuine(scanner.scan(parts), lambda: scanner.tries > _MANY_TRIES, live=live):
        if 0 < patience < scanner.length and not (scanner.found or source.input.ending):
            patience = 0
            warnings.warn(f"{_nothing_found(source, scanner)}; still listening", stacklevel=2)
        yield list(losses.rows(batch))
    if losses.last is None:
        raise _nothing_found(source, scanner)
    losses.padded += losses.channels_owed
    _report(source, scanner, losses)


def _nothing_found(source: Source, scanner: Scanner) -> InputError:
    size, spacing = scanner.packet.size, scanner.spacing()
    if spacing is None:
        return source.error(
            f"it has no whole packet of this design ({size} bytes each) in its "
            f"{counted(scanner.length, 'byte')}; check that the capture is long enough, raw and at "
            "the right baud rate, and that it is not another design's"
        )
    differs = "none passes this design's CRC" if spacing == size else f"this design's have {size}"
    return source.error(
        f"it holds another design's packets: they recur every {spacing} bytes, and {differs}; "
        "give the folder of the core that sent them"
    )


def _report(source: Source, scanner: Scanner, losses: _Losses) -> None:
    if losses.lost:
        each = " (of one channel each)" if scanner.design.channels > 1 else ""
        source.warn(
            f"lost {counted(losses.lost, 'frame')}{each} between good packets; NaN keeps the time"
        )
    if losses.restarts:
        source.warn(
            f"the sequence number restarts {counted(losses.restarts, 'time')}, first at byte "
            f"{losses.first_restart}, as after a reset of the core; time is not kept there"
        )
    if losses.padded:
        source.warn(
            f"it starts or stops between the channels of a frame; padded the missing ones with "
            f"{counted(losses.padded, 'frame')} of NaN"
        )
    if left_out := scanner.found - losses.used:
        source.warn(f"left out {counted(left_out, 'packet')}, repeated or out of place")
    if (skipped := scanner.length - scanner.found * scanner.packet.size) > 0:
        source.warn(f"skipped {counted(skipped, 'byte')} outside any whole packet")
