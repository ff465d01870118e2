"""EDF, EDF+ and BDF recordings.

A file is a header of fixed-width text fields, and then records of equal size. Each record holds a
run of samples of every signal in turn. The format is parsed here because the libraries load a BDF
file whole, and refuse the NUL padding and the Latin-1 notes that recorders write.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import BinaryIO

import numpy as np

from ....common.arrays import Array
from ....common.wording import counted
from ..source import BLOCK, Block, Source, sample_place
from .headerless import SampleType

_FIXED = 256  # the bytes of the header's fixed part, and of its part for each signal
_LABEL = 16
_BEFORE_LENGTHS = 216  # the bytes of each signal's fields that precede its samples per record
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_ONSET = re.compile(rb"[+-]\d+(\.\d*)?")  # a record's notes start with its time, in seconds


@dataclass(frozen=True)
class _Header:
    """The fields of the header that matter here.

    Attributes:
        records: as the header counts them. It is −1 until the recorder closes the file.
        seconds: the duration of a record.
        labels, lengths: each signal's name, and its number of samples in a record.
        may_have_gaps: whether the file is marked EDF+D or BDF+D.
    """

    sample: SampleType
    records: int
    seconds: float
    labels: list[str]
    lengths: list[int]
    may_have_gaps: bool

    @property
    def record_size(self) -> int:
        return sum(self.lengths) * self.sample.size

    def bytes_of(self, signal: int) -> slice:
        """Find a signal's bytes within a record."""
        starts = [0, *accumulate(self.lengths)]
        return slice(starts[signal] * self.sample.size, starts[signal + 1] * self.sample.size)


def read_edf(source: Source) -> Iterator[Block]:
    with source.open_seekable() as stream:
        with source.decoding("an EDF or BDF file"):
            header = _read_header(stream)
        leads = [i for i, label in enumerate(header.labels) if label not in _ANNOTATIONS]
        if not leads:
            raise source.error("it holds only annotations; name the recording that they belong to")
        taken = [leads[i] for i in source.columns([[header.labels[i]] for i in leads], "lead")]
        if len({header.lengths[i] for i in taken}) > 1:
            raise source.error("the chosen leads differ in rate; choose some of one rate")
        records = _count_records(source, header, stream)
        step, length = max(1, 2 * BLOCK // header.record_size), header.lengths[taken[0]]
        starts: list[float] = []  # the earliest and the latest of the `_start_times` so far
        for first in range(0, records, step):
            data = stream.read(min(step, records - first) * header.record_size)
            raw = np.frombuffer(data, np.uint8).reshape(-1, header.record_size)
            if header.may_have_gaps and (starts := starts + _start_times(header, raw, first)):
                starts = [min(starts), max(starts)]
            columns = [header.sample.decode(raw[:, header.bytes_of(i)]) for i in taken]
            place = partial(sample_place, first * length, len(taken))
            yield Block(np.column_stack(columns).ravel(), place)
    if starts and starts[1] - starts[0] > header.seconds / length / 2:
        source.warn("the recording has gaps, which were closed; time is not kept across them")


def _read_header(stream: BinaryIO) -> _Header:
    fixed = stream.read(_FIXED)
    is_bdf = fixed[0] == 0xFF
    count = int(_text(fixed[252:256]))
    fields = stream.read(_FIXED * max(count, 0))
    lengths = fields[_BEFORE_LENGTHS * count :]
    header = _Header(
        sample=SampleType("i", 3 if is_bdf else 2),
        records=int(_text(fixed[236:244]) or -1),
        seconds=float(_text(fixed[244:252]).replace(",", ".")),
        labels=[_text(fields[_LABEL * i : _LABEL * (i + 1)]) for i in range(count)],
        lengths=[int(_text(lengths[8 * i : 8 * (i + 1)])) for i in range(count)],
        may_have_gaps=fixed[195:197] == b"+D",
    )
    whole = len(fields) == _FIXED * count and min(header.lengths) > 0
    if not whole or not (is_bdf or _text(fixed[:8]) == "0"):
        raise ValueError("not an EDF header")
    return header


def _text(field: bytes) -> str:
    """Decode a field. It should be ASCII padded with blanks, but is not always."""
    field = field.replace(b"\0", b" ").strip()
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("latin-1")


def _count_records(source: Source, header: _Header, stream: BinaryIO) -> int:
    """Count the whole records in the file, with a notice if the header says otherwise."""
    start = stream.tell()
    records, rest = divmod(stream.seek(0, io.SEEK_END) - start, header.record_size)
    stream.seek(start)
    if records < header.records:
        raise source.error(
            f"it is cut short: its header counts {counted(header.records, 'record')}, and it "
            f"holds {records}; save it again"
        )
    if header.records < 0:
        part = f", and left out a part record of {counted(rest, 'byte')}" if rest else ""
        source.warn(
            "the recording was not closed, so its header has no length; read "
            f"{counted(records, 'record')}{part}"
        )
        return records
    if records > header.records:
        source.warn(
            f"its header counts {counted(header.records, 'record')}, but the file has room for "
            f"{records}; read all {records}"
        )
    if rest:
        source.warn(f"left out {counted(rest, 'byte')} after the last whole record")
    return records


def _start_times(header: _Header, raw: Array, first: int) -> list[float]:
    """Work back from each record's time to that of record 0. Without gaps, all agree."""
    notes = [i for i, label in enumerate(header.labels) if label in _ANNOTATIONS]
    if not notes:
        return []
    onsets = (_ONSET.match(record.tobytes()) for record in raw[:, header.bytes_of(notes[0])])
    return [float(t[0]) - k * header.seconds for k, t in enumerate(onsets, first) if t]
