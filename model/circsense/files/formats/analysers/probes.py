"""The columns of an export as probes: a name, a width and a radix."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

Row = Sequence[str]

BASES = {"HEX": 16, "OCTAL": 8, "BINARY": 2, "UNSIGNED": 10, "SIGNED": 10, "DECIMAL": 10}

_BOOLEANS = {"false": 0, "true": 1}
_RANGE = re.compile(r"(.*?)\s*\[(\d{1,4})(?::|\.\.)(\d{1,4})\]")
_BIT = re.compile(r"(.*?)\s*\[(\d{1,4})\]")
_UNKNOWN = re.compile(r"[0-9a-f]*[xzu?][0-9a-fxzu?]*h?")
_NUMBER = re.compile(r"-?[0-9a-f]{1,1100}")
_BOOKKEEPING = re.compile(r"(?i)sample in (buffer|window)|trigger|time unit.*|")


@dataclass(frozen=True)
class Probe:
    """A signal of a capture.

    Attributes:
        title, name: its heading, and that without the range of bits.
        width: in bits, or 0 if the file does not tell.
        radix: a key of BASES, or another that the file states.
        cells: its column; or those of its bits, the highest first.
        guessed: whether the radix was worked out from the digits.
        shown_unsigned: whether it is read from its bits, but the file also shows it as an unsigned
            decimal number.
    """

    title: str
    name: str
    width: int
    radix: str
    cells: tuple[int, ...]
    guessed: bool = False
    shown_unsigned: bool = False

    @property
    def leaf(self) -> str:
        """The name without its place in the hierarchy."""
        return re.split(r"[/|]", self.name)[-1]

    @property
    def is_bookkeeping(self) -> bool:
        return bool(_BOOKKEEPING.fullmatch(self.title))

    def value(self, row: Row) -> int | None:
        """Read the probe in a row. Unknown bits give None, and other text a ValueError."""
        text = (
            "".join(row[index] for index in self.cells).lower().replace("_", "").replace("−", "-")
        )
        if text in _BOOLEANS:
            return _BOOLEANS[text]
        if self.radix == "HEX":
            text = text.removeprefix("0x").removesuffix("h")
        elif self.radix == "BINARY":
            text = text.removesuffix("b")
        if _UNKNOWN.fullmatch(text):
            return None
        if BASES[self.radix] == 10 and "." in text and float(text).is_integer():
            text = f"{float(text):.0f}"  # as numpy.savetxt writes a log
        if not _NUMBER.fullmatch(text):
            raise ValueError(text)
        value = int(text, BASES[self.radix])
        if self.width and not -(1 << self.width - 1) <= value < 1 << self.width:
            raise ValueError(text)
        return value


def twos_complement(value: int, width: int) -> int:
    """Read a value's bits as signed. A negative value, or one without a width, is unchanged."""
    return value - (1 << width) if width and value >> width - 1 == 1 else value


def find_probes(titles: Row, radixes: Row | None, rows: Sequence[Row], default: str) -> list[Probe]:
    """Make a probe for each column, and then one for each bus that is given only as its bits.

    Without `radixes`, digits that could be either hex or decimal are taken as `default`.
    """
    bits: dict[str, dict[int, int]] = defaultdict(dict)
    for index, title in enumerate(titles):
        if bit := _BIT.fullmatch(title):
            bits[bit[1]][int(bit[2])] = index
    probes = []
    for index, title in enumerate(titles):
        name, width = title, 0
        if span := _RANGE.fullmatch(title):
            name, ends = span[1], (int(span[2]), int(span[3]))
            width = max(ends) - min(ends) + 1
            step = -1 if ends[0] >= ends[1] else 1
            order = range(ends[0], ends[1] + step, step)
            if not radixes and all(bit in bits.get(name, ()) for bit in order):
                cells = tuple(bits[name][bit] for bit in order)
                unsigned = _is_shown_unsigned(rows, index, cells)
                probes.append(Probe(title, name, width, "BINARY", cells, shown_unsigned=unsigned))
                continue
        column = [row[index].lower() for row in rows if index < len(row)]
        radix = radixes[index].upper() if radixes else _guess(column, width, default)
        if (
            not width
            and radix in ("HEX", "BINARY")
            and (digits := max(map(len, column), default=0)) > 1
        ):
            width = digits * (4 if radix == "HEX" else 1)
        probes.append(Probe(title, name, width, radix, (index,), not radixes))
    whole = {probe.name for probe in probes}
    for name, own in bits.items():
        high, low = max(own), min(own)
        if name not in whole and len(own) == high - low + 1:
            cells = tuple(own[bit] for bit in range(high, low - 1, -1))
            probes.append(Probe(f"{name}[{high}:{low}]", name, len(cells), "BINARY", cells))
    return probes


def _is_shown_unsigned(rows: Sequence[Row], column: int, bits: tuple[int, ...]) -> bool:
    """Tell whether a bus's own column has the value of its bits in unsigned decimal."""
    whole = (row for row in rows if max(column, *bits) < len(row))
    pairs = [(row[column], "".join(row[index] for index in bits)) for row in whole]
    known = [(cell, int(pattern, 2)) for cell, pattern in pairs if re.fullmatch("[01]+", pattern)]
    agree = all(cell.isdecimal() and cell.lstrip("0") == str(n).lstrip("0") for cell, n in known)
    return agree and any(value > 9 for _, value in known)


def _guess(column: list[str], width: int, default: str) -> str:
    """Work out a column's radix. Analysers pad hex and binary to the width, but never decimal."""
    cells = [cell for cell in column if cell[:2] == "0x" or not _UNKNOWN.fullmatch(cell)]
    if width > 1 and all(re.fullmatch(rf"[01]{{{width}}}b?", cell) for cell in cells):
        return "BINARY"
    if any(re.fullmatch(r"-\d+|-?\d*\.\d*(e.*)?", cell) for cell in cells):
        return "SIGNED"
    if any(re.search(r"[a-fhx]|^0\d", cell) for cell in cells):
        return "HEX"
    return default if width > 3 and {len(cell) for cell in cells} == {-(-width // 4)} else "DECIMAL"
