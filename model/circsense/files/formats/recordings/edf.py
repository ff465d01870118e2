"""EDF and BDF recordings, through edfio."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..source import BLOCK, Block, Source, library, sample_place

_RECORD_COUNT = slice(236, 244)  # of the header; −1 while a recorder is still writing


def read_edf(source: Source) -> Iterator[Block]:
    with source.decoding("an EDF or BDF file"):
        recording = _open(source)
        signals = recording.signals
        leads = [signals[i] for i in source.columns([[s.label] for s in signals], "lead")]
        if len({lead.samples_per_data_record for lead in leads}) > 1:
            raise source.error("the chosen leads differ in rate; choose some of one rate")
        if recording.reserved.endswith("+D") and not recording.is_continuous:
            source.warn("the recording has gaps, which were closed; time is not kept across them")
        each, records = leads[0].samples_per_data_record, recording.num_data_records
        step, seconds = max(1, BLOCK // (each * len(leads))), recording.data_record_duration
        for start in range(0, records, step):
            span = start * seconds, min(start + step, records) * seconds
            values = np.column_stack([lead.get_digital_slice(*span) for lead in leads])
            yield Block(values.ravel(), partial(sample_place, start * each, len(leads)))


def _open(source: Source) -> Any:
    edfio = library("edfio", source)
    with source.path.open("rb") as stream:
        header = stream.read(_RECORD_COUNT.stop)
    read = edfio.read_bdf if header[0] == 0xFF else edfio.read_edf
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a count that is wrong, which is checked here
        recording = read(source.path.absolute(), header_encoding="latin-1")
    if recording.num_data_records < int(header[_RECORD_COUNT]):
        raise source.error("it is cut short of the length in its header; save it again")
    return recording
