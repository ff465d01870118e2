"""The files of software-defined radios: bare I/Q pairs, and SigMF.

The sigmf package converts samples to 32-bit floats, which cannot hold every 32-bit integer, so the
metadata is parsed here. The tests check this module against that package.
"""

import json
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from ....common.paths import sigmf_pair
from ..source import Block, Names, Source
from .headerless import SampleType, byte_range, read_interleaved

RADIO_TYPES = {
    ".cu8": SampleType("u", 1),
    ".cs8": SampleType("i", 1),
    ".cs16": SampleType("i", 2),
    ".cf32": SampleType("f", 4),
    ".cfile": SampleType("f", 4),
}

_DATATYPE = re.compile(r"([cr])(f32|f64|[iu]32|[iu]16|[iu]8)(?:_([lb]e))?")
_MAX_CHANNELS = 1 << 16


def read_iq(source: Source) -> Iterator[Block]:
    sample = RADIO_TYPES[source.path.suffix.lower()]
    taken = _choose(source, [["I"], ["Q"]])
    return read_interleaved(source, source.input.chunks(), sample, 2, taken)


def read_sigmf(source: Source) -> Iterator[Block]:
    """Read a SigMF recording, given either of its two files."""
    meta_path, data_path = sigmf_pair(source.path)
    _require_beside(source, meta_path)
    with source.decoding("SigMF metadata"):
        text = b"".join(source.input.chunks()) if meta_path == source.path else None
        meta = json.loads(text or meta_path.read_bytes())
        fields, captures = meta["global"], meta.get("captures", [])
        sample, names = _layout(source, fields)
        if fields.get("core:metadata_only"):
            raise source.error("it is metadata only; name a recording that has its samples")
        if "core:dataset" in fields:
            data_path = meta_path.with_name(fields["core:dataset"])
        _require_beside(source, data_path)
        _warn_of_breaks(source, captures)
        ranges = _ranges(meta, len(names) * sample.size, data_path.stat().st_size)
    taken = _choose(source, names)
    if data_path == source.path and source.input.live:
        yield from read_interleaved(source, source.input.chunks(), sample, len(names), taken)
        return
    with data_path.open("rb") as stream:
        chunks = (chunk for start, end in ranges for chunk in byte_range(stream, start, end))
        yield from read_interleaved(source, chunks, sample, len(names), taken)


def _choose(source: Source, names: Names) -> list[int]:
    is_pair = len(names) == 2 and all(names)
    hint = "; for both I and Q, the design needs --channels 2" if is_pair else ""
    return source.columns(names, "channel", hint if source.count == 1 else "")


def _require_beside(source: Source, path: Path) -> None:
    if not path.exists():
        raise source.error(f"{path.name} is missing; put it beside this file")


def _layout(source: Source, fields: dict[str, Any]) -> tuple[SampleType, Names]:
    """Find the type of a sample and the names of the channels: I and Q, or I0, Q0, I1 and so on."""
    datatype, count = fields.get("core:datatype"), fields.get("core:num_channels", 1)
    if not (match := _DATATYPE.fullmatch(str(datatype))):
        raise source.error(
            f"its core:datatype, {datatype!r:.40}, is not one of SigMF's; give one such as ci16_le"
        )
    if not 1 <= count <= _MAX_CHANNELS:
        raise ValueError(count)
    form, number, order = match.groups()
    sample = SampleType(number[0], int(number[1:]) // 8, order == "be")
    if form == "r":
        return sample, [[]] * count
    return sample, [[f"{part}{k if count > 1 else ''}"] for k in range(count) for part in "IQ"]


def _ranges(meta: dict[str, Any], stride: int, file_size: int) -> list[tuple[int, int]]:
    """List the byte ranges that hold samples. Each capture may have a header before its own."""
    ranges, start, headers = [], 0, 0
    origin = meta["global"].get("core:offset", 0)  # the index of the file's first sample
    for capture in meta.get("captures", []):
        if size := capture.get("core:header_bytes", 0):
            header = headers + max(0, capture["core:sample_start"] - origin) * stride
            ranges.append((start, header))
            start, headers = header + size, headers + size
    ranges.append((start, file_size - meta["global"].get("core:trailing_bytes", 0)))
    if not all(isinstance(end, int) and 0 <= start <= end for start, end in ranges):
        raise ValueError(ranges)
    return ranges


def _warn_of_breaks(source: Source, captures: list[dict[str, Any]]) -> None:
    """Warn if the radio was retuned, or dropped samples, between two of the captures."""

    def state(capture: dict[str, Any]) -> tuple[object, int]:
        start = capture.get("core:sample_start", 0)
        return capture.get("core:frequency"), capture.get("core:global_index", start) - start

    for before, capture in pairwise(captures):
        if state(before) != state(capture):
            source.warn(
                f"its frequency or its time jumps at sample {capture.get('core:sample_start', 0)}; "
                f"its {len(captures)} captures were joined"
            )
            return
