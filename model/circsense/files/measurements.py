"""Measurements: what a core put out, as rows that are checked against its design."""

from collections.abc import Iterator

import numpy as np

from ..common.arrays import Words, regrouped
from ..common.errors import InputError, Location, require_path
from ..common.wording import counted
from ..design import Design
from ..design.words import value_range
from .captures.byte_logs import RAW_SUFFIX, is_raw, raw_bytes, text_bytes
from .captures.gaps import CapturedRow, chunk_rows, with_lost_rows
from .captures.packets import packet_rows
from .captures.transfers import WordCapture, captured_bytes
from .formats import blocks, format_of, require_file
from .formats.analysers.heading import find_export
from .formats.source import Source
from .formats.text.readmemh import read_hex
from .request import Channels, chosen, require_design


def stream_measurements(
    path: Location, design: Design, *, channel: Channels = None
) -> Iterator[np.ma.MaskedArray]:
    """Stream measurements as arrays of `design.row_length` columns, in the order of the output.

    With C channels an array has whole sets of C rows. A row that a capture lost is masked.
    """
    source = Source(
        path=require_path("a file of measurements", path),
        channels=chosen(channel),
        frame=require_design(design).row_length,
        measured=True,
        bits=design.output_bits,
    )
    if len(source.channels) > 1:
        raise InputError("the words of all channels are in one column; give --channel once")
    require_file(source)
    captured = _captured_rows(source, design)
    if captured is None:
        yield from map(np.ma.MaskedArray, _rows(source, design))
    else:
        yield from with_lost_rows(design, captured)


def read_measurements(path: Location, design: Design, *, channel: Channels = None) -> Words:
    """All rows of `stream_measurements`: a plain array, or a masked one if rows were lost."""
    rows = np.ma.concatenate(list(stream_measurements(path, design, channel=channel)))
    return rows if np.ma.is_masked(rows) else rows.data


def _captured_rows(source: Source, design: Design) -> Iterator[CapturedRow] | None:
    """The rows of a capture, or None if the file is a table of them."""
    packet = design.pipeline.packet
    if packet and is_raw(source, design, packet):
        if source.channels:
            raise source.error("it is raw bytes, and has no column to choose; leave out --channel")
        return packet_rows(source, design, packet, raw_bytes(source))
    if source.path.suffix.lower() == RAW_SUFFIX:
        raise source.error(
            "a .bin file holds packets, and this design sends words; give the folder of the core "
            "that sent them, which was generated with --packets"
        )
    export = None if format_of(source) else find_export(source)
    if packet:
        parts = captured_bytes(export) if export else text_bytes(source)
        return packet_rows(source, design, packet, parts) if parts else None
    if design.adaptive and format_of(source) is read_hex:
        raise source.error(
            "hex words have no place for an adaptive frame's shift and level; give rows of shift, "
            "level and words as .csv, or a capture that has m_axis_tuser"
        )
    return WordCapture(export, design).rows() if export else None


def _rows(source: Source, design: Design) -> Iterator[Words]:
    length, channels = design.row_length, design.channels
    count = 0
    for part in regrouped(_values(source, design), length * chunk_rows(design)):
        count += len(part)
        if count % length:
            raise source.error(
                f"its {counted(count, 'word')} {'is' if count == 1 else 'are'} not whole frames of "
                f"{length} ({count % length} left over); check that it comes from this design, and "
                "cut it at the end of a frame"
            )
        if count // length % channels:
            raise source.error(
                f"it has {counted(count // length, 'row')}, but the design gives {channels} for "
                "each frame, one a channel; check that it comes from this design, and cut it after "
                f"a row of channel {channels - 1}"
            )
        yield part.reshape(-1, length)


def _values(source: Source, design: Design) -> Iterator[Words]:
    """The file's numbers, each checked against the range of its place in a row."""
    fields = [(f"the {design.output_bits}-bit output's", *value_range(design.output_bits))]
    kinds = np.zeros(design.row_length, int)
    if design.adaptive:
        fields += [("the shift's", 0, design.max_shift), ("the level's", *design.input_range)]
        kinds[:2] = 1, 2
    count = 0
    for values, place, _ in blocks(source):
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
