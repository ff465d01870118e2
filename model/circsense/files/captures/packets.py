"""A capture of packets: its rows, what was lost between them, and why there are none."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...common.errors import InputError
from ...common.wording import counted
from ...design import Design
from ...design.packets import Bytes, PacketFormat
from ..formats.source import Source
from .gaps import CapturedRow
from .scan import FoundPacket, Scanner
from .sequence import SequenceRules

_MANY_TRIES = 1 << 14  # a chance match then has odds above 1 in 1000


@dataclass
class _Losses:
    used: int = 0
    lost: int = 0  # between good packets
    padded: int = 0  # to make whole sets of channels, at the ends and at restarts
    restarts: list[int] = field(default_factory=list)


def packet_rows(
    source: Source, design: Design, packet: PacketFormat, parts: Iterable[Bytes]
) -> Iterator[CapturedRow]:
    channels = design.channels
    scanner = Scanner(design, packet)
    sequence = SequenceRules(channels << packet.sequence_bits, channels, packet.size)
    last: FoundPacket | None = None
    losses = _Losses()
    for found in sequence.genuine(scanner.scan(parts), lambda: scanner.tries > _MANY_TRIES):
        if last and found.number == last.number > 0 and np.array_equal(found.row, last.row):
            continue  # a link sent it twice
        if last is None or sequence.is_restart(last, found):
            gap = found.number % channels + (-(last.number + 1) % channels if last else 0)
            losses.padded += gap
            losses.restarts += [found.offset] if last else []
        else:
            gap = sequence.step(last, found) - 1
            losses.lost += gap
        yield CapturedRow(gap, found.row)
        last = found
        losses.used += 1
    if last is None:
        raise _nothing_found(source, scanner)
    losses.padded += -(last.number + 1) % channels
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
            f"the sequence number restarts {counted(len(losses.restarts), 'time')}, first at byte "
            f"{losses.restarts[0]}, as after a reset of the core; time is not kept there"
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
