"""WAV files. `wave` lacks WAVE_FORMAT_EXTENSIBLE before Python 3.12, and SciPy cannot stream."""

import struct
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

import numpy as np

from ..source import BLOCK, Block, Source

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_WIDTHS = {_PCM: (1, 2, 3, 4), _FLOAT: (4, 8)}
_UNKNOWN_SIZE = 0xFFFFFFFF  # left by a recorder that wrote to a pipe


def read_wav(source: Source) -> Iterator[Block]:
    with source.path.open("rb") as stream:
        description, size = _find_data(source, stream)
        encoding, channels, _, _, stride, bits = struct.unpack_from("<HHIIHH", description)
        if encoding == _EXTENSIBLE:
            encoding = int.from_bytes(description[24:26], "little")
        width = -(-bits // 8)
        if width not in _WIDTHS.get(encoding, ()) or not channels or stride != channels * width:
            raise source.error("its encoding is not read; save it as PCM of 8, 16, 24 or 32 bits")
        taken = source.columns([[]] * channels, "channel")
        step = stride * max(1, BLOCK // channels)
        for start in range(0, size, step):
            wanted = min(step, size - start)
            data = stream.read(wanted)
            if len(data) % stride or (len(data) < wanted and size != _UNKNOWN_SIZE):
                raise source.error("it is cut short of the length in its header; save it again")
            if not data:
                return
            octets = np.frombuffer(data, np.uint8).reshape(-1, channels, width)[:, taken]
            yield Block(
                _decode(octets.reshape(-1, width), encoding), partial(_place, start // stride)
            )


def _find_data(source: Source, stream: BinaryIO) -> tuple[bytes, int]:
    """Move to the samples. Return the format chunk, and their size in bytes."""
    riff, description = stream.read(12), b""
    while riff[:4] + riff[8:] == b"RIFFWAVE" and len(header := stream.read(8)) == 8:
        name, size = struct.unpack("<4sI", header)
        if name == b"data" and len(description) >= 16:
            return description, size
        end = stream.tell() + size + size % 2
        if name == b"fmt ":
            description = stream.read(min(size, 40))
        stream.seek(end)
    raise source.error("it is damaged, cut short or not a WAV file; save it as PCM WAV")


def _decode(octets: np.ndarray, encoding: int) -> np.ndarray:
    width = octets.shape[1]
    if encoding == _FLOAT:
        return octets.copy().view(f"<f{width}").ravel()
    if width == 1:
        return octets.ravel().astype(np.int16) - 128
    return np.pad(octets, ((0, 0), (4 - width, 0))).view("<i4").ravel() >> 32 - 8 * width


def _place(start: int, at: int) -> str:
    return f"sample {start + at} (counted from 0)"
