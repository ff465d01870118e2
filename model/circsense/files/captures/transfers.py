"""Reading a core's output from a logic analyser's export, and cutting its transfers into frames."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...common.wording import counted
from ...design import Design
from ...design.packets import Bytes
from ...design.ports import USER_SHIFT_BITS
from ...design.words import value_range
from ..formats.analysers.export import Export
from ..formats.analysers.probes import Probe, twos_complement
from ..formats.analysers.streams import is_port
from ..formats.source import BLOCK
from .gaps import CapturedRow


class _Transfer(NamedTuple):
    """The output ports on one clock with tvalid and tready high. A port not captured is 0."""

    line: int
    data: int
    last: int
    user: int
    id: int


def captured_bytes(export: Export) -> Iterator[Bytes]:
    """Yield the bytes that a core with packets sent. An unknown byte is 0, and fails its CRC."""
    data = export.output()
    export.note_radix(data)
    _note_foreign_ready(export, data)
    values = (export.value(data, *row) or 0 for row in export.transfers(data) if row)
    step = 1 if export.source.input.live else BLOCK  # a live input's next byte may be far off
    while part := bytes(value & 0xFF for value in islice(values, step)):
        yield np.frombuffer(part, np.uint8)


def _note_foreign_ready(export: Export, data: Probe) -> None:
    """Say so if the capture has a tready, but not one that belongs to the core's output."""
    if not export.beside(data, "tready") and any(is_port(p, "tready") for p in export.probes):
        export.note_handshake(data)


class WordCapture:
    """Reads the rows of measurements that a core without packets sent."""

    def __init__(self, export: Export, design: Design) -> None:
        self._export, self._source, self._design = export, export.source, design
        self._data = export.output()
        export.note_radix(self._data)
        _note_foreign_ready(export, self._data)
        needs = {"tlast": False, "tuser": design.adaptive, "tid": design.channels > 1}
        self._ports = {
            port: export.beside(self._data, port)
            for port, needed in needs.items()
            if needed or port == "tlast"
        }
        for port, meaning in ("tuser", "each frame's shift and level"), ("tid", "the channel"):
            if needs[port] and not self._ports[port]:
                raise self._source.error(
                    f"it has no {port} beside {self._data.title!r}, and that holds {meaning}; "
                    f"capture m_axis_{port} too"
                )
        self._has_valid = export.beside(self._data, "tvalid") is not None
        if not (self._has_valid or self._ports["tlast"]):
            self._source.warn(f"{self._data.title!r} has no tvalid or tlast; every row is a word")
        if 0 < self._data.width < design.output_bits:
            raise self._source.error(
                f"{self._data.title!r} is narrower than this design's {design.output_bits}-bit "
                "words; capture all of them, or give the folder of the core that sent them"
            )

    def rows(self) -> Iterator[list[CapturedRow]]:
        """Yield each row as soon as its last word has been read."""
        channels = self._design.channels
        expected = count = padded = 0
        for frame in self._frames():
            if frame[0].id >= channels:
                raise self._not_ours(f"tid is {frame[0].id}, past the last channel", frame[0])
            gap = (frame[0].id - expected) % channels
            yield [CapturedRow(gap, np.array(self._row(frame), np.int64))]
            expected, count, padded = frame[0].id + 1, count + 1, padded + gap
        if not count:
            raise self._source.error(
                f"it has no whole frame of {counted(self._design.matrix.rows, 'word')}; capture "
                "more samples, or store only those where tvalid and tready are high"
            )
        if padded := padded + -expected % channels:
            self._source.warn(f"it lacks {counted(padded, 'frame')} of some channels; they are NaN")

    def _frames(self) -> Iterator[list[_Transfer]]:
        """Group the transfers into frames. A part frame at either end of a window is dropped."""
        length, marked = self._design.matrix.rows, self._ports["tlast"] is not None
        frame: list[_Transfer] = []
        first = True  # whether this is a window's first frame, which may have lost its start
        windows, dropped = 1, 0
        for transfer in self._transfers():
            if transfer is None:
                self._require_whole(frame, marked)
                frame, first, windows, dropped = [], True, windows + 1, dropped + len(frame)
                continue
            frame.append(transfer)
            if len(frame) == length and (transfer.last or not marked):
                yield frame
            elif transfer.last and first:
                dropped += len(frame)
            elif transfer.last or len(frame) == length:
                size = f"{'ends after' if transfer.last else 'goes on past'} "
                size += counted(len(frame), "word")
                raise self._not_ours(f"by tlast a frame {size}, not {length}", transfer)
            else:
                continue
            frame, first = [], False
        self._require_whole(frame, marked)
        if dropped := dropped + len(frame):
            self._source.warn(f"dropped {counted(dropped, 'word')} of part frames at its ends")
        if windows > 1:
            self._source.warn(f"it has {windows} windows; time is not kept between them")

    def _require_whole(self, rest: list[_Transfer], marked: bool) -> None:
        """Without tlast to mark the frames, leftover words mean that any frame may be misplaced."""
        if rest and not marked and not self._source.input.broke_off:
            raise self._source.error(
                f"its words are not whole frames of {self._design.matrix.rows}, and it has no "
                "tlast to tell where one starts; capture m_axis_tlast too"
            )

    def _transfers(self) -> Iterator[_Transfer | None]:
        """Yield each transfer, and None where a new window of the capture starts."""
        probes = [self._data, *map(self._ports.get, ("tlast", "tuser", "tid"))]
        for row in self._export.transfers(self._data):
            if row is None:
                yield None
                continue
            values = [self._export.value(probe, *row) if probe else 0 for probe in probes]
            known = [value for value in values if value is not None]
            if len(known) == len(values):
                data, *others = known
                widths = [probe.width if probe else 0 for probe in probes[1:]]
                patterns = [v % (1 << w) if w else v for v, w in zip(others, widths, strict=True)]
                yield _Transfer(row[0], twos_complement(data, self._data.width), *patterns)
            elif self._has_valid:
                raise self._source.error("a transfer has unknown bits", f"line {row[0]}")

    def _row(self, frame: list[_Transfer]) -> list[int]:
        """Check a frame's words. An adaptive design's row starts with tuser's shift and level."""
        design, first = self._design, frame[0]
        low, high = value_range(design.output_bits)
        for transfer in frame:
            if not low <= transfer.data <= high:
                fault = f"{transfer.data} is outside the output's range of {low} to {high}"
                raise self._not_ours(fault, transfer)
            if (transfer.user, transfer.id) != (first.user, first.id):
                raise self._not_ours("tuser or tid changes within a frame", transfer)
        words = [transfer.data for transfer in frame]
        if not design.adaptive:
            return words
        level, shift = divmod(first.user, 1 << USER_SHIFT_BITS)
        user = self._ports["tuser"]
        narrow = user is not None and 0 < user.width < USER_SHIFT_BITS + design.input_bits
        if narrow or shift > design.max_shift or level >> design.input_bits > 0:
            raise self._not_ours("tuser is not a shift and a level of this design", first)
        least = design.input_range[0]
        return [shift, (level - least) % (1 << design.input_bits) + least, *words]

    def _not_ours(self, fault: str, transfer: _Transfer) -> Exception:
        return self._source.error(
            f"{fault}; check that the capture is of this design, and has its tvalid and tready",
            f"line {transfer.line}",
        )
