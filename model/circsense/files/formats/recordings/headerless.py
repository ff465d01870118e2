"""Files that are nothing but samples. The formats that have a simple header use this code too."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import BinaryIO, NamedTuple

import numpy as np

from ....common.arrays import Array
from ....common.errors import InputError
from ....common.wording import counted
from ..source import BLOCK, Block, Source, sample_place

_KINDS = {"int": "i", "i": "i", "s": "i", "uint": "u", "u": "u", "float": "f", "f": "f"}
_TYPE = re.compile(r"(?:([1-9]\d{0,3})x)?([<>|=]?)([a-z]+?)(\d{1,2})(?:_?([lb]e))?")


class SampleType(NamedTuple):
    """How one sample is stored. `kind` is NumPy's "i", "u" or "f", and `size` is in bytes."""

    kind: str
    size: int
    big_endian: bool = False

    def decode(self, raw: Array) -> Array:
        """Turn an array of bytes, in which each sample's are together, into a vector of samples."""
        raw = raw.reshape(-1, self.size)[:, :: -1 if self.big_endian else 1]
        if self.size == 3:  # NumPy has no 24-bit type, so read them as the top of 32 bits
            return np.pad(raw, ((0, 0), (1, 0))).copy().view(f"<{self.kind}4").ravel() >> 8
        return raw.copy().view(f"<{self.kind}{self.size}").ravel()


def read_headerless(source: Source) -> Iterator[Block]:
    """Read samples of the type that --dtype states."""
    stated, sample = _parse(source.dtype)
    channels = stated or (1 if source.channels else source.count or 1)
    hint = "" if stated else f"; for interleaved channels write --dtype 4x{source.dtype}, say"
    taken = source.columns([[]] * channels, "channel", hint)
    yield from read_interleaved(source, source.input.chunks(), sample, channels, taken, strict=True)


def read_interleaved(
    source: Source,
    chunks: Iterable[bytes],
    sample: SampleType,
    channels: int,
    taken: list[int],
    *,
    strict: bool = False,
) -> Iterator[Block]:
    """Decode bytes in which the channels take turns, and yield the channels listed in `taken`.

    Bytes that are left over at the end get a notice. With `strict` they are an error, because they
    show that the user stated the wrong type, unless a live capture broke off there.
    """
    stride, start, rest = channels * sample.size, 0, b""
    for chunk in chunks:
        data = rest + chunk
        count = len(data) // stride
        rest = data[count * stride :]
        raw = np.frombuffer(data, np.uint8, count * stride).reshape(count, channels, sample.size)
        yield Block(sample.decode(raw[:, taken]), partial(sample_place, start, len(taken)))
        start += count
    if rest and strict and not source.input.broke_off:
        raise source.error(
            f"its {start * stride + len(rest)} bytes are not a multiple of {stride}, the "
            "size of a sample of every channel; check --dtype, or cut off the rest"
        )
    if rest:
        source.warn(f"left out {counted(len(rest), 'byte')} after its last whole sample")


def byte_range(stream: BinaryIO, start: int, end: int) -> Iterator[bytes]:
    """Read a part of a file in chunks."""
    stream.seek(start)
    for offset in range(start, end, BLOCK):
        yield stream.read(min(BLOCK, end - offset))


def _parse(dtype: object) -> tuple[int, SampleType]:
    """Parse a type such as "4xint16" into its number of channels, or 0, and its sample."""
    if isinstance(dtype, np.dtype | type):
        dtype = np.dtype(dtype).str
    if isinstance(dtype, str) and (match := _TYPE.fullmatch(dtype.strip().lower())):
        channels, order, name, number, suffix = match.groups()
        # NumPy's short names count bytes, as in <i2; all others count bits. u8 is a byte.
        in_bytes = len(name) == 1 and (
            int(number) < 8 or (number == "8" and (order or name == "f"))
        )
        size, rest = (int(number), 0) if in_bytes else divmod(int(number), 8)
        kind = _KINDS.get(name)
        if kind and not rest and size in ((2, 4, 8) if kind == "f" else (1, 2, 3, 4, 8)):
            return int(channels or 0), SampleType(kind, size, order == ">" or suffix == "be")
    raise InputError(
        f"--dtype {dtype!r} is not a sample type; give int or uint with 8, 16, 24, 32 or 64, or "
        "float32 or float64; add be for big-endian, as in int16be, and 4x before it for 4 channels"
    )
