"""Decoding an input's bytes as text, in whichever encoding it was saved, and reading its lines."""

import codecs
import io
import re
from collections.abc import Iterator

from ..source import BLOCK, Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's mark, with which it begins
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_CELL = re.compile(r"\w[\w.]*")


class TextReader:
    """Reads an input's text by lines, in which every kind of line end has become "\\n".

    Unlike Python's own text files, it can give the lines that have arrived without waiting for
    more. It also watches for a line that a live capture cut short, where 1234 could read as 12.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._pieces = text_pieces(source)
        self._text, self._position = "", 0
        self._recent = ""  # the end of a live input, from which its last two lines are taken
        if source.input.joined_late:
            self._check_first_line()

    @property
    def would_wait(self) -> bool:
        """Whether the next line of a live input may have yet to arrive."""
        return not (self._has_line or self._source.input.ending)

    @property
    def _has_line(self) -> bool:
        return self._text.find("\n", self._position) >= 0

    def readline(self, limit: int | None = None) -> str:
        """Read one line, or its first `limit` characters. The result is empty at the end."""
        self._wait_for_line(limit)
        end = self._text.find("\n", self._position) + 1 or len(self._text)
        return self._take(end if limit is None else min(end, self._position + limit))

    def batches(self) -> Iterator[list[str]]:
        """Yield the remaining lines, in lists of those that have arrived together."""
        while True:
            self._wait_for_line(None)
            text = self._take(self._text.rfind("\n", self._position) + 1 or len(self._text))
            if not text:
                return
            yield _LINE.findall(text)

    def _take(self, end: int) -> str:
        start, self._position = self._position, end
        return self._text[start:end]

    def _wait_for_line(self, limit: int | None) -> None:
        if self._has_line:
            return
        parts = [self._text[self._position :]]
        size = len(parts[0])
        while (limit is None or size < limit) and "\n" not in parts[-1]:
            if (piece := next(self._pieces, None)) is None:
                parts = [self._last_line("".join(parts))]
                break
            parts.append(piece)
            size += len(piece)
            if self._source.input.live:
                self._recent = (self._recent + piece)[-2 * BLOCK :]
        self._text, self._position = "".join(parts), 0

    def _check_first_line(self) -> None:
        """Drop a port's first line if it has fewer cells than the next. Otherwise, warn of it."""
        first, second, *_ = *head_lines(self._source.input.head()), "", ""
        notice = "the port was already sending when it was opened"
        if 0 < len(_CELL.findall(first)) < len(_CELL.findall(second)):
            self.readline()
            self._position -= 1  # keep the line's end, so that the others keep their numbers
            self._source.warn(f"{notice}; left out its first line, which was cut short")
        else:
            self._source.warn(f"{notice}, so its first value may be cut short")

    def _last_line(self, line: str) -> str:
        """Return what can be trusted of a last line that has no line end."""
        source, recent, self._recent = self._source, self._recent, ""
        if not (line.strip() and recent):
            return line
        *before, last = recent.rsplit("\n", 2)
        short = before and len(_CELL.findall(last)) < len(_CELL.findall(before[-1]))
        if not (source.input.broke_off or (source.measured and short)):
            return line
        if before:
            source.warn("left out its last line, which was cut short")
            return ""
        return line.rstrip("+-.0123456789eE")  # it is one long row, which loses only a number


def text_pieces(source: Source) -> Iterator[str]:
    """Yield an input's text in pieces, as it arrives. A piece may end anywhere in a line."""
    decoder = _decoder(_text_start(source))
    for chunk in source.input.chunks():
        yield decoder.decode(chunk)
    yield decoder.decode(b"", final=True)


def head_lines(head: bytes) -> list[str]:
    """Decode the head of an input as lines. The last one may be only the start of a line."""
    return _LINE.findall(_decoder(head[:BLOCK]).decode(head, final=True))


def is_text(head: bytes) -> bool:
    start = head[:BLOCK]
    text = start.decode(_encoding(start), "replace")
    return "\0" not in text and 50 * len(_CONTROL.findall(text)) <= len(text)


def binary_file_advice(source: Source) -> str:
    """Say what to do with a binary file whose format is not known."""
    header = source.path.parent / f"{source.path.stem}.hea"
    if header.is_file():
        return f"for a WFDB record, name its header, {header}"
    if source.measured:
        return "this design sends words, not packets, so give them as a table of numbers"
    return (
        "give bare samples their type, as in --dtype int16, or name the file for its format, "
        "such as .cs16 or .cu8"
    )


def _text_start(source: Source) -> bytes:
    start = source.input.head()[:BLOCK]
    if start.startswith(_WORKBOOKS):
        raise source.error("it is a workbook or an archive; save the sheet as CSV")
    if not is_text(start):
        raise source.error(f"it is not text; {binary_file_advice(source)}")
    return start


def _decoder(start: bytes) -> io.IncrementalNewlineDecoder:
    encoding = _encoding(start)
    errors = "circsense.legacy" if encoding.startswith("utf-8") else "replace"
    return io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)


def _encoding(start: bytes) -> str:
    """Find the encoding from a byte-order mark, or from UTF-16's zero high bytes."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high_bytes in ("utf-16-le", start[1::2]), ("utf-16-be", start[::2]):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return "utf-8"


def _legacy(error: UnicodeError) -> tuple[str, int]:
    """Decode bytes that are not UTF-8 as Windows-1252.

    Digits and separators are the same in every code page, so only a name can come out wrong.
    """
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("circsense.legacy", _legacy)
