"""Telling an export from other text by its heading."""

import re

from ..source import BLOCK, Source
from ..text.cells import split
from ..text.encoding import open_text
from ..text.layout import Line, is_blank, is_comment
from .export import TDATA, Export
from .probes import BASES, Row, find_probes

_HEAD = 4 * BLOCK  # characters from which a missing radix is worked out
_TITLE_LINES = 5000  # SignalTap lists its groups above the table
_RADIX_LABEL = re.compile(r"(?i)radix\s*-\s*")


def find_export(source: Source) -> Export | None:
    """The export that a text file is, if it is one. A log of a stream's ports counts too."""
    if not source.path.is_file():
        return None
    with open_text(source) as stream:
        head = stream.read(_HEAD)
    if not re.search(r"(?i)sample in buffer|time unit|radix|tdata", head):
        return None
    texts = head.split("\n")[: -1 if len(head) == _HEAD else None]
    lines = [(number, text) for number, text in enumerate(texts, 1) if not is_blank(text)]
    for index, (_, text) in enumerate(lines[:_TITLE_LINES]):
        if re.match(r"\s*[-+]?\d", text):
            return None
        after_data = index > 0 and lines[index - 1][1].lower().startswith("data:")
        if export := _under(source, lines[index:], after_data):
            return export
    return None


def _under(source: Source, lines: list[Line], after_data: bool) -> Export | None:
    """The export whose heading is the first of these lines."""
    (number, heading), *below = lines
    delimiter = max(",;\t", key=heading.count) if re.search("[,;\t]", heading) else " "
    titles = _trimmed(split(heading.lstrip("#% "), delimiter))
    first = _trimmed(split(below[0][1], delimiter)) if below else []
    radixes = [_RADIX_LABEL.sub("", cell).upper() for cell in first]
    mostly_radixes = 2 * sum(cell in BASES for cell in radixes) >= len(first)
    labelled = any(map(_RADIX_LABEL.match, first))
    if stated := labelled or (len(first) == len(titles) > 1 and mostly_radixes):
        number, below = below[0][0], below[1:]
    ila = any(title.lower() == "sample in buffer" for title in titles)
    buses = any(title.endswith("]") for title in titles) and len(first) == len(titles)
    signaltap = heading.lower().startswith("time unit:") and (after_data or buses)
    if not (stated or ila or signaltap or _is_stream_log(source, titles, first)):
        return None
    rows = [split(text, delimiter) for _, text in below if not is_comment(text)]
    default = "HEX" if ila or signaltap else "DECIMAL"
    probes = find_probes(titles, radixes + [""] * len(titles) if stated else None, rows, default)
    return Export(source, probes, delimiter, number + 1, len(titles))


def _is_stream_log(source: Source, titles: Row, first: Row) -> bool:
    """A chosen column is read as any other, unless the table tells which rows are transfers."""
    names = [re.sub(r"\[.*", "", title).lower() for title in titles]
    fits = len(first) == len(titles) > 1 and any(re.fullmatch(r"[-\d.]+", cell) for cell in first)
    if not fits or not any(map(TDATA.fullmatch, names)):
        return False
    if any("tvalid" in name for name in names):
        return True
    framed = any("tlast" in name for name in names) or len(titles) != source.frame
    return source.measured and not source.channels and framed


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells
