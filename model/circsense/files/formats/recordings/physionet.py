"""WFDB records, through the wfdb package."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ....common.arrays import Array
from ..source import BLOCK, Block, Source, library, sample_place

# The bits of each storage format. Its least value stands for a sample that is missing.
_BITS = {"80": 8, "508": 8, "310": 10, "311": 10, "212": 12, "24": 24, "524": 24, "32": 32}
_STEP = 8 * BLOCK  # every read parses the header again


def read_wfdb(source: Source) -> Iterator[Block]:
    path = source.path.absolute()
    # wfdb fetches a name that starts like a URL, or that chains file systems with "::". An absolute
    # path without that is local, and a header can only name files beside itself.
    if "::" in str(path) or path.suffix != ".hea":
        raise source.error("wfdb needs a path that ends with .hea and has no '::'; rename it")
    wfdb, name = library("wfdb", source), str(path.with_suffix(""))
    with source.decoding("a WFDB record"):
        try:
            yield from _leads(source, wfdb, name)
        except FileNotFoundError as error:
            missing = Path(error.filename or "").name
            raise source.error(f"{missing} is missing; put it beside the header") from None


def _leads(source: Source, wfdb: Any, name: str) -> Iterator[Block]:
    header = wfdb.rdheader(name, rd_segments=True)
    titles = header.sig_name or [None] * header.n_sig
    taken = source.columns([[title] if title else [] for title in titles], "lead")
    distinct = sorted(set(taken))
    # Format 8 stores differences, so it can only be read from its start.
    streams = header.sig_len and "8" not in (getattr(header, "fmt", None) or ())
    step = max(1, _STEP // header.n_sig)
    done = 0
    for start in range(0, header.sig_len, step) if streams else [0]:
        stop = min(start + step, header.sig_len) if streams else None
        record = wfdb.rdrecord(name, start, stop, distinct, physical=False, smooth_frames=False)
        leads = [_lead(source, record, distinct.index(index), done) for index in taken]
        if len({len(lead) for lead in leads}) > 1:
            raise source.error("the chosen leads differ in rate; choose some of one rate")
        yield Block(np.column_stack(leads).ravel(), partial(sample_place, done, len(taken)))
        done += len(leads[0])


def _lead(source: Source, record: Any, index: int, start: int) -> Array:
    samples, form = record.e_d_signal[index], record.fmt[index]
    if form != "8" and (missing := samples == -(1 << _BITS.get(form, 16) - 1)).any():
        raise source.error(
            f"lead {record.sig_name[index]!r} is marked as missing; cut the record there",
            sample_place(start, 1, int(missing.argmax())),
        )
    return samples
