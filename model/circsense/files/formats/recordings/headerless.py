"""Files that are nothing but samples, of a type that the user states."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from ....common.arrays import Array
from ....common.errors import InputError
from ....common.wording import counted
from ..source import BLOCK, Block, Source, sample_place

_KINDS = {"int": "i", "i": "i", "s": "i", "uint": "u", "u": "u", "float": "f", "f": "f"}
_TYPE = re.compile(r"(?:([1-9]\d{0,3})x)?([<>|=]?)([a-z]+?)(\d{1,2})(?:_?([lb]e))?")


def read_headerless(source: Source, offset: int = 0) -> Iterator[Block]:
    """With an `offset`, they are the rest of a file whose own header gave their type."""
    stated, kind, size, big = _parse(source.dtype)
    channels = stated or (1 if source.channels else source.count or 1)
    hint = "" if stated else f"; for interleaved channels write --dtype 4x{source.dtype}, say"
    taken = source.columns([[]] * channels, "channel", hint)
    stride, start = channels * size, 0
    with source.path.open("rb") as stream:
        stream.read(offset)
        for data in iter(partial(stream.read, stride * max(1, BLOCK // channels)), b""):
            if offset and (rest := len(data) % stride):
                source.warn(f"left out {counted(rest, 'byte')} after its last whole sample")
                data = data[:-rest]
            if len(data) % stride:
                raise source.error(
                    f"its {start * stride + len(data)} bytes are not a multiple of {stride}, the "
                    "size of a sample of every channel; check --dtype, or cut off the rest"
                )
            raw = np.frombuffer(data, np.uint8).reshape(-1, channels, size)[:, taken]
            values = _decode(raw.reshape(-1, size)[:, :: -1 if big else 1], kind)
            yield Block(values, partial(sample_place, start, len(taken)))
            start += len(raw)


def _parse(dtype: object) -> tuple[int, str, int, bool]:
    """The channels or 0, the kind of number, its bytes, and whether the highest comes first."""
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
            return int(channels or 0), kind, size, order == ">" or suffix == "be"
    raise InputError(
        f"--dtype {dtype!r} is not a sample type; give int or uint with 8, 16, 24, 32 or 64, or "
        "float32 or float64; add be for big-endian, as in int16be, and 4x before it for 4 channels"
    )


def _decode(raw: Array, kind: str) -> Array:
    size = raw.shape[1]
    if size == 3:
        return np.pad(raw, ((0, 0), (1, 0))).copy().view(f"<{kind}4").ravel() >> 8
    return raw.copy().view(f"<{kind}{size}").ravel()
