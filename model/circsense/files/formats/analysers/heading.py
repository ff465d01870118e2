"""Telling an export from other text by its heading."""

import re
from itertools import islice

from ...inputs.base import HEAD
from ..source import Source
from ..text.cells import NUMBER, split
from ..text.encoding import head_lines, is_text
from ..text.layout import Line, is_blank, is_comment
from .export import Export
from .probes import BASES, Probe, Row, find_probes
from .streams import is_port

_TITLE_LINES = 5000  # SignalTap lists its groups above the table
_RADIX_LABEL = re.compile(r"(?i)radix\s*-\s*")
_KEYWORDS = re.compile(r"(?i)sample in buffer|time unit|radix|tdata|valid|vld")
_UNKNOWN = ("x", "X", "U")
_FLAG = re.compile(r"(?i)[01](\.0*(e\+0+)?)?|true|false")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*")


def find_export(source: Source) -> Export | None:
    """Describe a text as an export, or return None if it is none. A stream's log counts too."""
    head = source.input.head()
    texts = head_lines(head) if is_text(head) else []
    if not _KEYWORDS.search("".join(texts)):
        return None
    if (len(head) == HEAD or source.input.live) and not texts[-1].endswith("\n"):
        texts.pop()
    numbered = enumerate((text.removesuffix("\n") for text in texts), 1)
    lines = [(number, text) for number, text in numbered if not is_blank(text)]
    for index, (_, text) in enumerate(lines[:_TITLE_LINES]):
        if re.match(r"\s*[-+]?\d", text):
            return None
        after_data = index > 0 and lines[index - 1][1].lower().startswith("data:")
        if export := _under(source, lines[index:], after_data):
            return export
    return None


def _under(source: Source, lines: list[Line], after_data: bool) -> Export | None:
    """Describe the export whose heading is the first of these lines, if that is a heading."""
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
    signaltap = "".join(titles[:1]).lower().startswith("time unit:") and (after_data or buses)
    is_analysers = stated or ila or signaltap
    if not is_analysers:
        start = _first_row(below, delimiter, len(titles)) if _KEYWORDS.search(heading) else None
        if start is None:
            return None
        number, below = below[start][0] - 1, below[start:]
    rows = [split(text, delimiter) for _, text in below if not is_comment(text)]
    default = "HEX" if ila or signaltap else "DECIMAL"
    probes = find_probes(titles, radixes + [""] * len(titles) if stated else None, rows, default)
    export = Export(source, probes, delimiter, number + 1, len(titles))
    return export if is_analysers or _is_stream_log(export, rows) else None


def _first_row(lines: list[Line], delimiter: str, width: int) -> int | None:
    """Find a log's first row of values. Comments and a row of units may come before it."""
    rows = ((index, text) for index, (_, text) in enumerate(lines) if not is_comment(text))
    for index, text in islice(rows, 2):
        cells = _trimmed(split(text, delimiter))
        if len(cells) == width > 1 and any(NUMBER.fullmatch(c) or c in _UNKNOWN for c in cells):
            return index
        if any(map(NUMBER.fullmatch, cells)):
            break
    return None


def _is_stream_log(export: Export, rows: list[list[str]]) -> bool:
    """Tell whether an ordinary table is a testbench's log, of which only the transfers count.

    It is one if a column that may be read has a valid. A log of a core's output with a tdata is one
    even without that, unless the user chose a column or it is as wide as a frame.
    """
    source, probes = export.source, export.probes
    valids = [probe for probe in probes if is_port(probe, "tvalid")]
    if any("tdata" in probe.leaf.lower() for probe in probes):
        framed = any(is_port(probe, "tlast") for probe in probes) or export.width != source.frame
        return bool(valids) or (source.measured and not source.channels and framed)
    valids = [probe for probe in valids if any(map(_FLAG.fullmatch, _cells(probe, rows)))]
    if not valids:
        return False
    chosen = [probes[source.pick(channel, export.names, "column")] for channel in source.channels]
    gated = [p for p in chosen or export.signals() if export.beside(p, "tvalid") in valids]
    # The values of an export are integers. A table of fractions is left to the reader of text.
    cells = (cell for probe in gated for cell in _cells(probe, rows))
    return bool(gated) and not any(map(_FRACTION.fullmatch, cells))


def _cells(probe: Probe, rows: list[list[str]]) -> list[str]:
    return [row[probe.cells[0]] for row in rows if probe.cells[0] < len(row)]


def _trimmed(cells: Row) -> list[str]:
    """Drop the empty cells that a trailing delimiter leaves."""
    kept = list(cells)
    while kept and not kept[-1]:
        kept.pop()
    return kept
