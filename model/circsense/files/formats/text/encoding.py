"""Opening a text file in whichever encoding it was saved."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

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


@contextmanager
def open_text(source: Source) -> Iterator[TextIO]:
    with source.path.open("rb", buffering=BLOCK) as stream:
        assert isinstance(stream, io.BufferedReader)
        start = stream.peek(BLOCK)
        if start.startswith(_WORKBOOKS):
            raise source.error("it is a workbook or an archive; save the sheet as CSV")
        if not is_text(start):
            raise source.error(f"it is not text; {binary_file_advice(source)}")
        encoding = _encoding(start)
        errors = "circsense.legacy" if encoding.startswith("utf-8") else "replace"
        with io.TextIOWrapper(stream, encoding, errors) as text:
            yield text


def is_text(start: bytes) -> bool:
    text = start.decode(_encoding(start), "replace")
    return "\0" not in text and 50 * len(_CONTROL.findall(text)) <= len(text)


def binary_file_advice(source: Source) -> str:
    if source.path.with_suffix(".hea").is_file():
        return f"for a WFDB record, name its header, {source.path.with_suffix('.hea')}"
    if source.measured:
        return "this design sends words, not packets, so give them as a table of numbers"
    return (
        "give bare samples their type, as in --dtype int16, or name the file for its format: "
        ".npy, .npz, .mat, .wav, .edf or .bdf"
    )


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding in ("utf-16-le", "utf-16-be"):
        high_bytes = start[encoding == "utf-16-le" :: 2]
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return "utf-8"


def _legacy(error: UnicodeError) -> tuple[str, int]:
    """Digits and separators are the same in every code page; only a name can come out wrong."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("circsense.legacy", _legacy)
