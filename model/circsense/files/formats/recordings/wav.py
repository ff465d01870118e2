"""WAV and RF64 files, through libsndfile."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ..source import BLOCK, Block, Source, sample_place
from .headerless import read_headerless

_TYPES = {
    "PCM_U8": ("uint", 8),
    "PCM_16": ("int", 16),
    "PCM_24": ("int", 24),
    "PCM_32": ("int", 32),
    "FLOAT": ("float", 32),
    "DOUBLE": ("float", 64),
}
# What a recorder that wrote to a pipe leaves for the length: about 2^31, or 2^32 − 1.
_UNKNOWN_SIZES = (range(0x7FFE0000, 0x80001000), range(0xFFFE0000, 1 << 32))


def read_wav(source: Source) -> Iterator[Block]:
    import soundfile

    with source.path.open("rb") as stream, source.decoding("a WAV file"):
        header = stream.read(BLOCK)
        stream.seek(0)
        with soundfile.SoundFile(stream) as sound:
            if sound.subtype not in _TYPES:
                raise source.error("its encoding is not read; save it as PCM of 8 to 32 bits")
            if start := _start_if_piped(source, header, sound.frames):
                yield from _to_the_end(source, sound, start)
            else:
                _require_whole(source, sound)
                yield from _frames(source, sound)


def _frames(source: Source, sound: Any) -> Iterator[Block]:
    taken = source.columns([[]] * sound.channels, "channel")
    kind, bits = _TYPES[sound.subtype]
    step, start = max(1, BLOCK // sound.channels), 0
    while len(part := sound.read(step, "float64" if kind == "float" else "int32", always_2d=True)):
        values = part[:, taken] if kind == "float" else part[:, taken] >> 32 - bits
        yield Block(values.ravel(), partial(sample_place, start, len(taken)))
        start += len(part)


def _start_if_piped(source: Source, header: bytes, frames: int) -> int:
    """Where the samples start, if the header does not know how many there are; else 0."""
    start = header.find(b"data") + 8
    whole, data = (int.from_bytes(header[at - 4 : at], "little") for at in (8, start))
    if header[:4] == b"RIFX" or start < 8:
        return 0
    unknown = header[:4] == b"RIFF" and any(data in sizes for sizes in _UNKNOWN_SIZES)
    unfinished = not frames and whole + 8 != source.path.stat().st_size
    return start if unknown or unfinished else 0


def _to_the_end(source: Source, sound: Any, start: int) -> Iterator[Block]:
    """libsndfile would stop at the length that stands in for the true one."""
    kind, bits = _TYPES[sound.subtype]
    for block in read_headerless(replace(source, dtype=f"{sound.channels}x{kind}{bits}"), start):
        yield block._replace(values=block.values.astype(int) - 128) if kind == "uint" else block


def _require_whole(source: Source, sound: Any) -> None:
    """libsndfile reads what there is of a short file, and says so only in its log."""
    stated = re.search(r"(?m)^\s*Data size\s*: (\d+)", sound.extra_info)  # RF64's
    stride = sound.channels * _TYPES[sound.subtype][1] // 8
    short = stated and sound.frames < int(stated[1]) // stride < 1 << 56
    if short or re.search(r"(?m)^\s*data : \d+ \(should be", sound.extra_info):
        raise source.error("it is cut short of the length in its header; save it again")
