"""Getting the bytes that a core sent out of a capture, whatever the file is called.

A capture is either the raw bytes, or text that spells them: a hex dump, a protocol analyser's table
or a terminal's log. Text can be read in several ways, and the packets' CRC tells which is right.
Each spelling is tried on the head of the input, and the one that gives the most packets is used.
"""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ...design import Design
from ...design.packets import MARK, Bytes, PacketFormat
from ..formats import format_of
from ..formats.source import Source
from ..formats.text.encoding import head_lines, is_text, text_pieces
from ..formats.text.readmemh import read_hex
from .scan import Scanner
from .spellings import Spelling, spellings

RAW_SUFFIX = ".bin"

# A text in which no packet's mark appears, in any base, is not worth searching.
_SPELT_MARK = re.compile(rf"(?i){MARK:x}|{MARK}|{MARK - 256}|{MARK:o}|{MARK:b}|{chr(MARK)}")


def raw_bytes(source: Source) -> Iterator[Bytes]:
    return _arrays(source.input.chunks())


def is_raw(source: Source, design: Design, packet: PacketFormat) -> bool:
    """Tell whether the input is raw bytes. A terminal's log may start with a banner of text."""
    if source.path.suffix.lower() == RAW_SUFFIX:
        return True
    if format_of(source):
        return False
    head = source.input.head()
    if not is_text(head):
        return True
    # The mark never occurs in UTF-8, though it may in UTF-16 or in a spreadsheet's code page.
    if MARK in head and b"\0" not in head and source.path.suffix.lower() != ".csv":
        return True
    chunks = [head] if source.input.live else source.input.chunks()
    return any(Scanner(design, packet).scan(_arrays(chunks)))


def text_bytes(source: Source, design: Design, packet: PacketFormat) -> Iterator[Bytes] | None:
    """Read the bytes that a text spells, or return None if it is a table of words."""
    head = source.input.head()
    if format_of(source) not in (None, read_hex) or not is_text(head):
        return None
    lines = head_lines(head)
    candidates = spellings(source, lines)
    counts = _count_packets(design, packet, candidates, lines)
    if any(counts):
        return _arrays(candidates[counts.index(max(counts))].decode(text_pieces(source)))
    # There is no packet yet. If it clearly spells bytes, the scanner will say what is wrong.
    certain = next((spelling for spelling in candidates if spelling.certain), None)
    return _arrays(certain.decode(text_pieces(source))) if certain else None


def head_has_packet(source: Source, design: Design, packet: PacketFormat, head: bytes) -> bool:
    """Tell whether the text that has arrived so far holds a packet, raw or in some spelling."""
    lines = head_lines(head)
    in_text = _count_packets(design, packet, spellings(source, lines), lines)
    return any(in_text) or any(Scanner(design, packet).scan(_arrays([head])))


def _count_packets(
    design: Design, packet: PacketFormat, candidates: list[Spelling], lines: list[str]
) -> list[int]:
    """Count the packets that each spelling finds in these lines."""
    text = "".join(lines)
    if not _SPELT_MARK.search(text):
        return []
    scans = (Scanner(design, packet).scan(_arrays(one.decode([text]))) for one in candidates)
    return [sum(map(len, batches)) for batches in scans]


def _arrays(chunks: Iterable[bytes]) -> Iterator[Bytes]:
    return (np.frombuffer(chunk, np.uint8) for chunk in chunks if chunk)
