"""Hex words, as Verilog's `$readmemh` reads them and `$writememh` writes them."""

import re
from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter

import numpy as np

from ..source import BLOCK, Block, Source
from .encoding import TextReader

_TOKEN = re.compile(r"//|/\*|\*/|[^\s/*]+|\S")
_WORD = re.compile(r"@?[0-9a-f][0-9a-f_]*", re.IGNORECASE)


def read_hex(source: Source) -> Iterator[Block]:
    words = _words(source, source.bits or _widest(source))
    if source.count != 1 or len(source.channels) > 1:
        words = _by_column(source, words)
    else:
        source.columns([[]])
    # The words of a live input are passed on a frame at a time, and others in whole instants.
    step = BLOCK // 8 // (source.count or 1) * (source.count or 1)
    if source.input.live and source.measured:
        step = source.frame or 1
    while batch := list(islice(words, step)):
        yield _block(batch)


def _by_column(source: Source, words: Iterator[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Pick the chosen columns of a file in which each line has one word for each channel."""
    taken: list[int] = []
    for line, group in groupby(words, itemgetter(0)):
        row = list(group)
        if not taken:
            width, taken = len(row), source.columns([[]] * len(row))
        if len(row) != width:
            raise source.error(f"it does not have {width} words, as the first has", f"line {line}")
        yield from (row[index] for index in taken)


def _block(batch: list[tuple[int, int]]) -> Block:
    return Block(np.array([word for _, word in batch]), lambda at: f"line {batch[at][0]}")


def _widest(source: Source) -> int:
    """Take the width from the longest word. Without a design, nothing else shows the sign bit."""
    source.input.as_file()  # it is read twice
    words = (token for _, token in _tokens(source) if token[0] != "@")
    bits = min(64, 4 * max((len(word.replace("_", "")) for word in words), default=1))
    source.warn(f"reading its words as {bits}-bit two's complement")
    return bits


def _words(source: Source, bits: int) -> Iterator[tuple[int, int]]:
    """Yield each word's line and value.

    At 12 bits, −1 may be padded with zeros (0fff) or sign-extended (ffff). A file that does both
    is refused, since its 0fff is then 4095 and too large.
    """
    count = 0
    padded = extended = 0  # the last line that had a negative word of each style
    for line, token in _tokens(source):
        if not _WORD.fullmatch(token):
            fault = "has unknown bits" if re.fullmatch("(?i)[0-9a-f_xz]+", token) else "is not hex"
            advice = "write hex digits only, without 0x or a sign"
            raise source.error(f"{token[:40]!r} {fault}; {advice}", f"line {line}")
        word = int(token.lstrip("@").replace("_", ""), 16)
        if token[0] == "@":
            if word != count:
                raise source.error(
                    f"{token} is not the next address, @{count:x}; list every word once, in order",
                    f"line {line}",
                )
            continue
        width = word.bit_length()
        if source.signed and width == bits:
            word -= 1 << bits
            padded = line
        elif source.signed and width % 4 == 0 and 0 < (1 << width) - word <= 1 << bits - 1 < word:
            word -= 1 << width
            extended = line
        elif width > bits:
            raise source.error(
                f"{token[:40]} does not fit {bits} bits; check that the file is for this design",
                f"line {line}",
            )
        if padded and extended:
            raise source.error(
                f"line {extended} is sign-extended past {bits} bits, so this word is positive and "
                f"too large for {bits}; check that the file is for this design",
                f"line {padded}",
            )
        count += 1
        yield line, word


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    """Yield each token that is not in a comment, with its line."""
    line, comment, carry = 1, "", ""
    stream = TextReader(source)
    while text := carry + (piece := stream.readline(BLOCK)):
        tokens, carry = _TOKEN.findall(text), ""
        if len(piece) == BLOCK and not text[-1].isspace():
            carry = tokens.pop()[:BLOCK]
        for token in tokens:
            if comment:
                comment = "" if (comment, token) == ("/*", "*/") else comment
            elif token in ("//", "/*"):
                comment = token
            else:
                yield line, token
        if text[-1] == "\n":
            line += 1
            comment = "" if comment == "//" else comment
    if comment == "/*":
        raise source.error("a /* comment is never closed; add its */")
