"""Reading measurements: a core's output, as rows that are checked against its design."""

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from ..common.arrays import Words, regrouped
from ..common.errors import InputError, Location
from ..common.wording import counted
from ..design import Design
from ..design.packets import Bytes
from ..design.words import value_range
from .captures.byte_logs import RAW_SUFFIX, head_has_packet, is_raw, raw_bytes, text_bytes
from .captures.gaps import CapturedRow, chunk_rows, with_lost_rows
from .captures.packets import packet_rows
from .captures.transfers import WordCapture, captured_bytes
from .formats import MAGIC_BYTES, blocks, format_of
from .formats.analysers.heading import find_export
from .formats.source import Source
from .formats.text.encoding import head_lines, is_text
from .formats.text.readmemh import read_hex
from .inputs import Input, open_input
from .request import Channels, chosen, require_design

_PAUSE_SECONDS = 0.5
_NUMERIC_LINE = re.compile(r'(?i)[-+0-9a-fx._,;|"\s]*\n')


def stream_measurements(
    path: Location | Input, design: Design, *, channel: Channels = None, baud: int | None = None
) -> Iterator[np.ma.MaskedArray]:
    """Stream measurements as arrays of `design.row_length` columns, in the order of the output.

    With C channels an array has whole sets of C rows. A row that a capture lost is masked. From
    `-`, a FIFO or a serial port, which `baud` sets up, each set is yielded as soon as it arrives.
    """
    require_design(design)
    with open_input(path, "a file of measurements", baud=baud) as opened:
        opened.watch_lag = True
        source = _source(opened, design, channel)
        captured = _captured_rows(source, design)
        if captured is None:
            yield from map(np.ma.MaskedArray, _rows(source, design))
        else:
            yield from with_lost_rows(design, captured, live=opened.live)


def read_measurements(
    path: Location, design: Design, *, channel: Channels = None, baud: int | None = None
) -> Words:
    """All rows of `stream_measurements`: a plain array, or a masked one if rows were lost."""
    rows = np.ma.concatenate(list(stream_measurements(path, design, channel=channel, baud=baud)))
    return rows if np.ma.is_masked(rows) else rows.data


def with_pauses(chunks: Iterator[np.ma.MaskedArray], design: Design) -> Iterator[np.ma.MaskedArray]:
    """Pass a live input's chunks on, with an empty one for each half second in which none comes.

    That gives the caller a turn, in which it can finish the frames that it has been holding back.
    """
    empty = np.ma.MaskedArray(np.zeros((0, design.row_length), np.int64))
    reader = ThreadPoolExecutor(1)
    try:
        while True:
            pending = reader.submit(lambda: next(chunks, None))
            while not wait([pending], _PAUSE_SECONDS).done:
                yield empty
            if (chunk := pending.result()) is None:
                return
            yield chunk
    finally:
        reader.shutdown(wait=False)  # if it is waiting for bytes, closing the input will end it


def holds_packets(opened: Input, design: Design, channel: Channels = None) -> bool:
    """Tell whether an input is a capture of packets, whose CRC shows that it is this design's."""
    return _packet_bytes(_source(opened, design, channel), design) is not None


def _source(opened: Input, design: Design, channel: Channels) -> Source:
    source = Source(
        input=opened,
        channels=chosen(channel),
        frame=design.row_length,
        measured=True,
        bits=design.output_bits,
    )
    if len(source.channels) > 1:
        raise InputError("the words of all channels are in one column; give --channel once")
    opened.head(partial(_shows_its_format, source, design))
    return source


def _shows_its_format(source: Source, design: Design, head: bytes) -> bool:
    """Tell whether enough of a live input has arrived to know how to read it.

    That is so once it is plainly binary, or once its text holds a first frame.
    """
    packet = design.pipeline.packet
    if len(head) >= MAGIC_BYTES and not is_text(head):
        return True
    if packet and head_has_packet(source, design, packet, head):
        return True
    rows = "".join(filter(_NUMERIC_LINE.fullmatch, head_lines(head)))
    numbers = re.findall(r"-?\w[\w.]*", rows)
    # A design with packets may be given words too. Unlike bytes, some of them are negative.
    could_be_bytes = packet and not any(number.startswith("-") for number in numbers)
    return len(numbers) >= design.row_length and not could_be_bytes


def _captured_rows(source: Source, design: Design) -> Iterator[list[CapturedRow]] | None:
    """Read a capture's rows, or return None if the input is a plain table of them."""
    packet = design.pipeline.packet
    if packet:
        parts = _packet_bytes(source, design)
        return packet_rows(source, design, packet, parts) if parts else None
    if source.path.suffix.lower() == RAW_SUFFIX:
        raise source.error(
            "a .bin file holds packets, and this design sends words; give the folder of the core "
            "that sent them, which was generated with --packets"
        )
    if design.adaptive and format_of(source) is read_hex:
        raise source.error(
            "hex words have no place for an adaptive frame's shift and level; give rows of shift, "
            "level and words as .csv, or a capture that has m_axis_tuser"
        )
    export = None if format_of(source) else find_export(source)
    return WordCapture(export, design).rows() if export else None


def _packet_bytes(source: Source, design: Design) -> Iterator[Bytes] | None:
    """Read the bytes of a capture of packets, or return None if the input is not one."""
    if not (packet := design.pipeline.packet):
        return None
    if is_raw(source, design, packet):
        if source.channels:
            raise source.error("it is raw bytes, and has no column to choose; leave out --channel")
        return raw_bytes(source)
    export = None if format_of(source) else find_export(source)
    return captured_bytes(export) if export else text_bytes(source, design, packet)


def _rows(source: Source, design: Design) -> Iterator[Words]:
    """Cut a table's words into rows. A live input may end within a frame, but a file may not."""
    length, live = design.row_length, source.input.live
    whole = length * design.channels
    size = length * chunk_rows(design)
    count = 0
    for part in regrouped(_values(source, design), size, whole if live else size):
        count += len(part)
        if not count % whole:
            yield part.reshape(-1, length)
        elif live and count > whole:
            source.warn(
                f"left out {counted(len(part), 'word')} of a last frame that was not finished; if "
                "it was, check that the words come from this design"
            )
        else:
            raise _not_whole_frames(source, design, count)


def _not_whole_frames(source: Source, design: Design, count: int) -> InputError:
    length, channels = design.row_length, design.channels
    if count % length:
        return source.error(
            f"its {counted(count, 'word')} {'is' if count == 1 else 'are'} not whole frames of "
            f"{length} ({count % length} left over); check that it comes from this design, and "
            "cut it at the end of a frame"
        )
    return source.error(
        f"it has {counted(count // length, 'row')}, but the design gives {channels} for "
        "each frame, one a channel; check that it comes from this design, and cut it after "
        f"a row of channel {channels - 1}"
    )


def _values(source: Source, design: Design) -> Iterator[Words]:
    """Yield the table's numbers, each checked against the range of its place in a row."""
    fields = [(f"the {design.output_bits}-bit output's", *value_range(design.output_bits))]
    kinds = np.zeros(design.row_length, int)
    if design.adaptive:
        fields += [("the shift's", 0, design.max_shift), ("the level's", *design.input_range)]
        kinds[:2] = 1, 2
    count = 0
    for values, place, *_ in blocks(source):
        kind = kinds[(count + np.arange(len(values))) % len(kinds)]
        faults = {"is not a whole number": values % 1 != 0}
        for index, (name, low, high) in enumerate(fields):
            outside = (kind == index) & ((values < low) | (values > high))
            faults[f"is outside {name} range of {low} to {high}"] = outside
        if values.dtype.kind == "f":
            faults["is too large to be exact in floating point"] = abs(values) >= 2.0**53
        for fault, where in faults.items():
            if where.any():
                at = int(where.argmax())
                raise source.error(
                    f"{values[at]} {fault}; give the signed integers that this design's core or "
                    "`circsense sample` wrote",
                    place(at),
                )
        count += len(values)
        yield values.astype(np.int64)
