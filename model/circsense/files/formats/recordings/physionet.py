"""WFDB records, through the wfdb package.

A long record is a series of segments, each a small record of its own. They are read one at a time
here, because the package refuses to join segments whose gains or formats differ.
"""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....common.arrays import Array
from ....common.wording import counted
from ..source import BLOCK, Block, Source, library, sample_place

_STEP = 8 * BLOCK  # the samples that are read at a time; every read parses the header again
# The bytes that a sample takes in each storage format, apart from the compressed ones.
_BYTES = {"8": 1, "80": 1, "310": 4 / 3, "311": 4 / 3, "212": 1.5, "24": 3, "32": 4}
_BYTES |= dict.fromkeys(["16", "61", "160"], 2)


class _Segment(NamedTuple):
    """A part of a record. An ordinary record is one segment.

    Attributes:
        name: its path without ".hea", as wfdb wants it.
        header: wfdb's view of it, or None for a stretch in which nothing was recorded.
        length: in instants, or None if the header does not say.
        leads: for each chosen lead, its number in this segment, or None if it is absent.
    """

    name: str
    header: Any
    length: int | None
    leads: list[int | None]


def read_wfdb(source: Source) -> Iterator[Block]:
    path = source.path.absolute()
    # wfdb fetches a name that starts like a URL, or that chains file systems with "::". An absolute
    # path without that is local, and a header can only name files beside itself.
    if "::" in str(path) or path.suffix != ".hea":
        raise source.error("wfdb needs a path that ends with .hea and has no '::'; rename it")
    if source.input.live:
        raise source.error("a WFDB header cannot come through a pipe; name the file itself")
    wfdb = library("wfdb", source)
    with source.decoding("a WFDB record"):
        try:
            yield from _read_record(source, wfdb, path.with_suffix(""))
        except FileNotFoundError as error:
            missing = Path(error.filename or "").name
            raise source.error(f"{missing} is missing; put it beside the header") from None


def _read_record(source: Source, wfdb: Any, record: Path) -> Iterator[Block]:
    header = wfdb.rdheader(str(record), rd_segments=True)
    # The first header of a record with segments lists every lead.
    layout = next(filter(None, getattr(header, "segments", [header])))
    titles = layout.sig_name or [None] * layout.n_sig
    taken = source.columns([[title] if title else [] for title in titles], "lead")
    names = tuple(titles[index] or str(index) for index in taken)
    rates = {layout.samps_per_frame[index] or 1 for index in taken}
    if len(rates) > 1:
        raise source.error("the chosen leads differ in rate; choose some of one rate")
    rate = rates.pop()  # the samples of a lead at each instant

    segments = _segments(record, header, taken, names)
    _warn_of_new_scales(source, segments, names, rate)
    done = 0
    for segment in segments:
        _warn_of_extra_bytes(source, segment)
        # A skewed lead is stored late, so the file lacks its last samples.
        skew = _skew(segment) if segment is segments[-1] else 0
        for table in _tables(wfdb, segment, skew, rate):
            yield Block(table.ravel(), partial(sample_place, done, len(taken)), leads=names)
            done += len(table)
        if skew:
            source.warn(
                f"a skew of {skew} puts the end of a lead beyond its file, which leaves "
                f"{counted(done, 'sample')}"
            )


def _segments(
    record: Path, header: Any, taken: list[int], names: tuple[str, ...]
) -> list[_Segment]:
    if not hasattr(header, "segments"):
        return [_Segment(str(record), header, header.sig_len or None, list(taken))]
    segments = []
    for name, own, length in zip(header.seg_name, header.segments, header.seg_len, strict=True):
        leads: list[int | None] = list(taken)
        if own is None or header.layout == "variable":
            present = own.sig_name if own else []
            leads = [present.index(lead) if lead in present else None for lead in names]
        if length:
            segments.append(_Segment(str(record.with_name(name)), own, length, leads))
    return segments


def _skew(segment: _Segment) -> int:
    skews = [segment.header.skew[lead] or 0 for lead in segment.leads if lead is not None]
    return max(skews, default=0)


def _tables(wfdb: Any, segment: _Segment, skew: int, rate: int) -> Iterator[Array]:
    """Yield a segment's samples, less the last `skew` instants, with a column for each lead."""
    if segment.length is None:
        table = _read(wfdb, segment, 0, None, rate)
        yield table[: max(0, len(table) - skew * rate)]
        return
    length = segment.length - skew
    step = max(1, _STEP // (segment.header.n_sig if segment.header else len(segment.leads)))
    if segment.header and "8" in segment.header.fmt:
        step = segment.length  # format 8 stores differences, so it is read from its start
    for start in range(0, length, step):
        yield _read(wfdb, segment, start, min(start + step, length), rate)


def _read(wfdb: Any, segment: _Segment, start: int, stop: int | None, rate: int) -> Array:
    """Read a range of instants as the ADC's integers, with NaN for a missing sample.

    wfdb cannot give every format's integers directly. It can give physical units, and turning those
    back in float64 is exact.
    """
    present = sorted({lead for lead in segment.leads if lead is not None})
    columns = {}
    if present:
        record = wfdb.rdrecord(segment.name, start, stop, present, smooth_frames=False)
        scales = zip(present, record.e_p_signal, record.adc_gain, record.baseline, strict=True)
        columns = {lead: np.rint(x * gain + baseline) for lead, x, gain, baseline in scales}
    absent = np.full(((stop or start) - start) * rate, np.nan)
    table = np.column_stack([absent if lead is None else columns[lead] for lead in segment.leads])
    return table if np.isnan(table).any() else table.astype(np.int64)


def _warn_of_new_scales(
    source: Source, segments: list[_Segment], names: tuple[str, ...], rate: int
) -> None:
    """Warn of the first place in each lead where its integers change their meaning."""
    for column, name in enumerate(names):
        before, start = None, 0
        for segment in segments:
            if (lead := segment.leads[column]) is not None:
                header = segment.header
                now = {"gain": header.adc_gain[lead], "baseline": header.baseline[lead]}
                if before and now != before:
                    changes = " and ".join(
                        f"the {key} changes from {before[key]:g} to {now[key]:g}"
                        for key in now
                        if now[key] != before[key]
                    )
                    source.warn(
                        f"in lead {name!r} {changes} at sample {start}, where "
                        f"{Path(segment.name).name}.hea starts, so its integers are not all on one "
                        "scale; each segment's header can be read by itself"
                    )
                    break
                before = now
            start += (segment.length or 0) * rate


def _warn_of_extra_bytes(source: Source, segment: _Segment) -> None:
    """Warn if a data file holds more samples than its header counts."""
    header = segment.header
    files = {header.file_name[lead]: lead for lead in segment.leads if lead is not None}
    for file, lead in files.items():
        if not (segment.length and (size := _BYTES.get(header.fmt[lead]))):
            continue
        rates = zip(header.file_name, header.samps_per_frame, strict=True)
        samples = segment.length * sum(rate or 1 for name, rate in rates if name == file)
        expected = (header.byte_offset[lead] or 0) + math.ceil(samples * size)
        extra = Path(segment.name).with_name(file).stat().st_size - expected
        padding = 2 if size % 1 else 0  # a packed format fills up its last group of bytes
        if extra > padding:
            source.warn(
                f"left out {counted(extra, 'byte')} of {file}, which follow the "
                f"{counted(segment.length, 'sample')} that the header counts"
            )
