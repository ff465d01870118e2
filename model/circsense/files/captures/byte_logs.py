"""Telling a log of a core's bytes from a table of its words, whatever the file is called."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...design import Design
from ...design.packets import MARK, Bytes, PacketFormat
from ..formats import blocks, format_of
from ..formats.source import BLOCK, Block, Source
from ..formats.text.encoding import is_text
from ..formats.text.readmemh import read_hex
from .scan import Scanner

RAW_SUFFIX = ".bin"

_HEX_DUMP = re.compile(rb"(?i)(?=.*\b%x\b)[0-9a-f]{0,2}(\s+[0-9a-f]{2})*\s*[0-9a-f]?" % MARK, re.S)


def raw_bytes(source: Source) -> Iterator[Bytes]:
    with source.path.open("rb") as stream:
        for data in iter(partial(stream.read, BLOCK), b""):
            yield np.frombuffer(data, np.uint8)


def is_raw(source: Source, design: Design, packet: PacketFormat) -> bool:
    """A terminal's log may have any name, and text before the first packet."""
    if source.path.suffix.lower() == RAW_SUFFIX:
        return True
    if format_of(source):
        return False
    if not source.path.is_file() or not is_text(start := _start(source)):
        return True
    is_utf16 = b"\0" in start
    if MARK in start and not is_utf16 and source.path.suffix.lower() != ".csv":  # not in UTF-8
        return True
    return any(Scanner(design, packet).scan(raw_bytes(source)))


def text_bytes(source: Source) -> Iterator[Bytes] | None:
    """The bytes of a hex dump, or of a column of numbers; None for a table of words."""
    as_bytes = replace(source, bits=8, signed=False)
    if format_of(source) is read_hex or _HEX_DUMP.fullmatch(_start(source)):
        return _checked(source, read_hex(as_bytes))
    values, _, width = next(blocks(source))
    if width > 1 or len(values) == source.frame or MARK not in values:
        return None
    return _checked(source, blocks(source)) if 0 <= values.min() <= values.max() <= 0xFF else None


def _start(source: Source) -> bytes:
    with source.path.open("rb") as stream:
        return stream.read(BLOCK)


def _checked(source: Source, parts: Iterator[Block]) -> Iterator[Bytes]:
    for values, place, _ in parts:
        if (bad := (values < 0) | (values > 0xFF) | (values % 1 != 0)).any():
            at = int(bad.argmax())
            raise source.error(f"{values[at]} is not a byte, as those above it are", place(at))
        yield values.astype(np.uint8)
