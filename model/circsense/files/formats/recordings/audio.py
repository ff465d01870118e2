"""WAV, RF64 and FLAC files.

libsndfile parses the header and decodes FLAC. It trusts the length that a WAV header states, and
that is often wrong: a recorder that died never updated it, and one that wrote to a pipe could not.
So this module finds the extent of a WAV file's samples itself.
"""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO, Literal

from ....common.wording import counted
from ..source import BLOCK, Block, Source, sample_place
from .headerless import SampleType, byte_range, read_interleaved

ByteOrder = Literal["little", "big"]

_TYPES = {  # libsndfile's name: NumPy's kind, and the bytes of a sample
    "PCM_S8": ("i", 1),
    "PCM_U8": ("u", 1),
    "PCM_16": ("i", 2),
    "PCM_24": ("i", 3),
    "PCM_32": ("i", 4),
    "FLOAT": ("f", 4),
    "DOUBLE": ("f", 8),
}
# What a recorder that wrote to a pipe leaves for the length: about 2^31, 2^32 or, in RF64, 2^63.
_UNKNOWN_SIZES = (
    range(0x7FFE0000, 0x80001000),
    range(0xFFFE0000, 1 << 32),
    range(1 << 56, 1 << 64),
)
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_METADATA = re.compile(rb"LIST|id3 |ID3[ \x02-\x04]|cue |bext|iXML|smpl|JUNK|auxi|_PMX|PEAK")
_ID3V1_SIZE = 128  # a tag that starts with TAG, which some players append
_UNREAD_ENCODING = "its encoding is not read; save it as PCM of 8 to 32 bits"
_CUT_SHORT = "it is cut short of the length in its header; save it again"


def read_audio(source: Source) -> Iterator[Block]:
    with source.open_seekable() as stream, source.decoding("a WAV or FLAC file"):
        start = stream.read(4)
        if start in (b"RIFF", b"RIFX", b"RF64"):
            yield from _read_wav(source, stream, "big" if start == b"RIFX" else "little")
        else:
            # soundfile would take a name such as x.raw for the format, so give it a nameless file.
            nameless = io.FileIO(stream.fileno(), closefd=False)
            nameless.seek(0)
            with _open_sound(source, nameless) as sound:
                yield from _read_compressed(source, sound)


def _open_sound(source: Source, stream: BinaryIO) -> Any:
    import soundfile

    class Sequential(soundfile.SoundFile):
        def seekable(self) -> bool:
            """soundfile seeks after each read, which fails in a FLAC file of unknown length."""
            return False

    try:
        sound = Sequential(stream)
    except soundfile.LibsndfileError as error:
        if "unimplemented format" in error.error_string:
            raise source.error(_UNREAD_ENCODING) from None
        raise
    if sound.subtype not in _TYPES:
        raise source.error(_UNREAD_ENCODING)
    return sound


def _read_wav(source: Source, stream: BinaryIO, order: ByteOrder) -> Iterator[Block]:
    first, stated = _data_chunk(stream, order)
    stream.seek(0)
    # libsndfile sees only the header, or it would try to parse surplus samples as chunks.
    with _open_sound(source, io.BytesIO(stream.read(first))) as sound:
        sample, channels = SampleType(*_TYPES[sound.subtype], order == "big"), sound.channels
    taken = source.columns([[]] * channels, "channel")
    end = _end(source, stream, first, stated, channels * sample.size, order)
    for block in read_interleaved(source, byte_range(stream, first, end), sample, channels, taken):
        if sample.kind == "u":  # 8-bit WAV is offset binary
            block = block._replace(values=block.values.astype(int) - 128)
        yield block


def _read_compressed(source: Source, sound: Any) -> Iterator[Block]:
    """Read through libsndfile, which gives integers in the high bits of 32."""
    taken = source.columns([[]] * sound.channels, "channel")
    kind, size = _TYPES[sound.subtype]
    step, start = max(1, BLOCK // sound.channels), 0
    while len(part := sound.read(step, "float64" if kind == "f" else "int32", always_2d=True)):
        values = part[:, taken] if kind == "f" else part[:, taken] >> 32 - 8 * size
        yield Block(values.ravel(), partial(sample_place, start, len(taken)))
        start += len(part)
    if start < sound.frames < 1 << 56:
        raise source.error(_CUT_SHORT)


def _end(
    source: Source, stream: BinaryIO, first: int, stated: int, stride: int, order: ByteOrder
) -> int:
    """Find where the samples end. They start at `first`, and the header says `stated` bytes."""
    file_size, end = stream.seek(0, io.SEEK_END), first + stated
    if end > file_size:
        if any(stated in sizes for sizes in _UNKNOWN_SIZES):
            return _start_of_metadata(stream, first, file_size, order)
        raise source.error(_CUT_SHORT)
    for after in (end + stated % 2, end):  # an odd chunk is padded to even, but not by everyone
        if (names := _chunk_names(stream, after, file_size, order)) is not None:
            if {b"RIFF", b"data"} & set(names):
                source.warn("a second recording follows the first, and was left out")
            return end
    if stated and not any(chunk.strip(b"\0") for chunk in byte_range(stream, end, file_size)):
        source.warn(f"left out {counted(file_size - end, 'byte')} of zeros after its samples")
        return end
    end = _start_of_metadata(stream, end, file_size, order)
    if (found := (end - first) // stride) > stated // stride:
        source.warn(
            f"the length in its header is stale: it counts {counted(stated // stride, 'sample')}, "
            f"and the file holds {found}; read it to its end"
        )
    return end


def _data_chunk(stream: BinaryIO, order: ByteOrder) -> tuple[int, int]:
    """Find the offset of the samples, and their size as the header states it."""
    offset, rf64_size = 12, None
    while True:
        stream.seek(offset)
        header = stream.read(24)
        if len(header) < 8:
            raise ValueError("no data chunk")
        size = int.from_bytes(header[4:8], order)
        if header[:4] == b"ds64":
            rf64_size = int.from_bytes(header[16:24], order)
        if header[:4] == b"data":
            return offset + 8, rf64_size if rf64_size is not None and size == 0xFFFFFFFF else size
        offset += 8 + size + size % 2


def _chunk_names(stream: BinaryIO, offset: int, end: int, order: ByteOrder) -> list[bytes] | None:
    """Name the chunks from `offset` to the file's end, or return None if samples are there."""
    names: list[bytes] = []
    while offset < end:
        stream.seek(offset)
        name, size = stream.read(4), int.from_bytes(stream.read(4), order)
        if _METADATA.fullmatch(name) or (name[:3] == b"TAG" and end - offset == _ID3V1_SIZE):
            if offset + 8 + size + size % 2 >= end or name[:3] in (b"TAG", b"ID3"):
                return [*names, name]
        elif not _CHUNK_NAME.fullmatch(name) or offset + 8 + size > end:
            return names or None
        names.append(name)
        offset += 8 + size + size % 2
    return names


def _start_of_metadata(stream: BinaryIO, start: int, file_size: int, order: ByteOrder) -> int:
    """Find the metadata that closes a file, after samples of unknown length; else its end."""
    stream.seek(start := max(start, file_size - BLOCK))
    for match in _METADATA.finditer(stream.read()):
        offset = start + match.start()
        stream.seek(offset + 4)
        if offset + 8 + int.from_bytes(stream.read(4), order) <= file_size:
            return offset
    return file_size
