"""The ways in which tools write bytes as text.

Each decoder takes the text in pieces, and yields the bytes of each piece at once. It passes over
whatever is not a byte, such as a title or a time stamp. No damage is hidden by that, since the
packet that lacks a byte fails its CRC and is reported as lost.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from ...design.packets import MARK
from ..formats.source import BLOCK, Source
from ..formats.text.cells import split

_SAMPLE_LINES = 50  # the last lines of the head are taken as typical
_MAX_COLUMNS = 12
_MAX_REPEAT = 1 << 24  # the bytes that one * in a dump may stand for; no packet is longer

_DUMP_LINE = re.compile(r"(?i)\s*(?:0x)?([0-9a-f]{4,16})(:\s|\s|$)(.*)")
_DUMP_TEXT = re.compile(r"\s[|>].*[|<]\s*$")  # the last column of `hexdump -C` and `od -z`
_HEX_GROUPS = re.compile(r"(?i)([0-9a-f]{2})+([ -]([0-9a-f]{2})+)*")
_COMMENT = re.compile(r"(?s)//[^\n]*|/\*.*?\*/")
_SEPARATORS = re.compile(r"[\s,;\[\]{}]+")
_NUMBER = re.compile(r"(?i)(?:.*\()?(0x|\\x|0b(?=[01 ]{8})|)(-?[0-9a-f][0-9a-f_ ]{0,16})h?\)?")
_ESCAPES = {r"\0": 0, r"\t": 9, r"\n": 10, r"\r": 13, r"\\": 92, "' '": 32, "COMMA": 44}
_CHARACTER = 0  # in place of a base: the cell is the character itself

Decoder = Callable[[Iterable[str]], Iterator[bytes]]


class Spelling(NamedTuple):
    """One way to read a text. It is `certain` if the text can hardly be anything but bytes."""

    decode: Decoder
    certain: bool = False


def spellings(source: Source, head: list[str]) -> list[Spelling]:
    """List the ways in which the text that starts with these lines might spell bytes."""
    whole = [line for line in head if line.endswith("\n")] or head
    sample = [line for line in whole[-_SAMPLE_LINES:] if line.strip()]
    columns = _column_spellings(source, head, sample)
    if source.channels:
        return columns
    dumps = []
    if 2 * sum(bool(_DUMP_LINE.match(line)) for line in sample) > len(sample):
        certain = any(re.match(r"(?i)0{6,}:?\s+[0-9a-f]{2}", line) for line in head[:_SAMPLE_LINES])
        parsers = [partial(_hex_line, swapped=swapped) for swapped in (False, True)]
        parsers += [partial(_numbers_line, base=base) for base in (2, 8, 10)]
        dumps = [Spelling(partial(_dump, parse=parse), certain) for parse in parsers]
    text = _COMMENT.sub(" ", "".join(head))
    tokens = [token for token in _SEPARATORS.split(text) if token]
    has_mark = any(token.lower() in (f"{MARK:x}", f"0x{MARK:x}") for token in tokens)
    is_hex = has_mark or source.path.suffix.lower() in (".hex", ".mem")
    is_run = bool(re.fullmatch(r"(?i)(?=.*[a-f])[0-9a-f]{32,}(\s+[0-9a-f]+)*\s*", text))
    return [
        *dumps,
        *columns,
        Spelling(partial(_tokens, parse=partial(_byte, base=16)), is_hex),
        Spelling(partial(_tokens, parse=_hex_digits), is_run),
        Spelling(partial(_tokens, parse=partial(_byte, base=10))),
    ]


def _column_spellings(source: Source, head: list[str], sample: list[str]) -> list[Spelling]:
    """List a spelling for each base of each column, or of the one that --channel chose."""
    typical = sample[-1] if sample else ""
    delimiter = next((d for d in "\t;," if d in typical), " ")
    width = len(split(typical, delimiter))
    indices = list(range(width)) if 0 < width <= _MAX_COLUMNS else []
    if source.channels:
        wanted = str(source.channels[0]).strip().casefold()
        titles = (split(line.lstrip("# ").casefold(), delimiter) for line in head[:_SAMPLE_LINES])
        named = [row.index(wanted) for row in titles if wanted in row][:1]
        indices = [int(wanted[:20])] if wanted.isdecimal() else named
    found = []
    for index in indices:
        cells = [row[index] for line in head if len(row := split(line, delimiter)) > index]
        is_chosen = width == 1 or bool(source.channels)
        found += [
            Spelling(
                partial(_column, delimiter=delimiter, index=index, base=base),
                base == 10 and _is_byte_column(cells, source.frame, is_chosen),
            )
            for base in (10, 16, 2, _CHARACTER)
        ]
    return found


def _is_byte_column(cells: list[str], frame: int | None, is_chosen: bool) -> bool:
    """Tell a column of bytes from one of words. It is all 0xNN, or all 0 to 255 with a mark."""
    numbers = [cell.lower() for cell in cells if re.match(r"-?\d", cell)]
    if numbers and all(re.fullmatch(r"0x[0-9a-f]{2}", cell) for cell in numbers):
        return True
    in_range = all(re.fullmatch(r"\d{1,3}", cell) and int(cell) <= 0xFF for cell in numbers)
    return is_chosen and in_range and str(MARK) in numbers and len(numbers) != frame


def _byte(cell: str, base: int) -> bytes:
    """Read one byte, such as 193, -63, C1, 0xC1 or 'A' (0x41). Anything else gives no bytes."""
    if base == _CHARACTER:
        if cell in _ESCAPES:
            return bytes([_ESCAPES[cell]])
        if len(cell) <= 1:
            return (cell or " ").encode("latin-1", "ignore")  # a cell's blanks were stripped
        cell, base = cell.strip("'"), 10
    if not (match := _NUMBER.fullmatch(cell)):
        return b""
    prefix, digits = match[1].lower(), re.sub("[_ ]", "", match[2])
    try:
        value = int(digits, {"": base, "0b": 2}.get(prefix, 16))
    except ValueError:
        return b""
    return bytes([value & 0xFF]) if -128 <= value <= 0xFF else b""


def _hex_digits(token: str) -> bytes:
    """Read pairs of hex digits, as in `xxd -p`. It passes over sigrok's single bits."""
    return bytes.fromhex(token.replace("-", "")) if _HEX_GROUPS.fullmatch(token) else b""


def _tokens(pieces: Iterable[str], parse: Callable[[str], bytes]) -> Iterator[bytes]:
    """Decode each word of the text. The lines may be of any length, even one endless line."""
    rest = ""
    for piece in pieces:
        text = rest + piece
        line_start = text.rfind("\n") + 1
        comment = text.find("//", line_start)
        end = comment if comment >= 0 else max(text.rfind(gap) for gap in "\n\t ,;") + 1
        if comment < 0 and len(text) - end > 64:  # one long run of digits; keep its pairs whole
            end = len(text) - 2 - (len(text) - end) % 2
        text, rest = text[:end], text[end:][:BLOCK]
        yield b"".join(map(parse, _SEPARATORS.split(_COMMENT.sub(" ", text))))
    yield parse(rest)


def _column(pieces: Iterable[str], delimiter: str, index: int, base: int) -> Iterator[bytes]:
    """Decode one column of a table, such as Saleae's export of a serial analyser."""
    for lines in _lines(pieces):
        rows = (split(line, delimiter) for line in lines if line)
        yield b"".join(_byte(row[index], base) for row in rows if len(row) > index)


def _dump(pieces: Iterable[str], parse: Callable[[str], bytes]) -> Iterator[bytes]:
    """Decode lines that start with an offset: the output of `xxd`, `hexdump` or `od`.

    `parse` decodes the rest of a line. A line of * means that the line above is repeated up to the
    next offset.
    """
    previous, offset, base, repeating = b"", "", 0, False
    for lines in _lines(pieces):
        data = bytearray()
        for line in lines:
            repeating = repeating or line.strip() == "*"
            if not (match := _DUMP_LINE.match(line)):
                continue
            if previous and repeating:
                # Until two lines have shown the offsets' base, go by od's seven octal digits.
                usual = 8 if len(offset) == 7 and not re.search("(?i)[89a-f]", match[1]) else 16
                gap = _distance(offset, match[1], base or usual) - len(previous)
                data += previous * (min(gap, _MAX_REPEAT) // len(previous))
            elif previous and not base:
                bases = (b for b in (16, 8, 10) if _distance(offset, match[1], b) == len(previous))
                base = next(bases, 0)
            previous, offset, repeating = parse(match[3]), match[1], False
            data += previous
            if len(data) > BLOCK:
                yield bytes(data)
                data.clear()
        yield bytes(data)


def _distance(first: str, second: str, base: int) -> int:
    try:
        return int(second, base) - int(first, base)
    except ValueError:
        return 0


def _numbers_line(line: str, base: int) -> bytes:
    """Decode a dump's line of single bytes, as from `od -t u1` or `xxd -b`."""
    words = _DUMP_TEXT.sub("", line).split()
    return b"".join(_byte(word, base) for word in words if base > 2 or len(word) == 8)


def _hex_line(line: str, swapped: bool) -> bytes:
    """Decode a dump's line of hex. With `swapped`, each group is a little-endian word."""
    fields = re.split(r"\s{2,}", _DUMP_TEXT.sub("", line).strip())
    data = b""
    for index, field in enumerate(fields):
        # The text on the right may look like hex, as "ab" does. It shows the bytes before it.
        if data and _visible("".join(fields[index:])) == _visible(data.decode("latin-1")):
            break
        if not _HEX_GROUPS.fullmatch(field):
            break
        groups = map(bytes.fromhex, re.split("[ -]", field))
        data += b"".join(group[::-1] if swapped else group for group in groups)
    return data


def _visible(text: str) -> list[str]:
    return sorted(re.findall(r"[!-\-/-~]", text))  # printable ASCII, less the blank and the dot


def _lines(pieces: Iterable[str]) -> Iterator[list[str]]:
    """Yield the whole lines that each piece completes."""
    rest = ""
    for piece in pieces:
        *lines, rest = (rest[-BLOCK:] + piece).split("\n")
        yield lines
    yield [rest]
