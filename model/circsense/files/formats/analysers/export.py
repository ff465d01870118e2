"""The table of an export, and the streams in it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ..source import Names, Source
from ..text.cells import split
from ..text.encoding import open_text
from ..text.layout import is_blank, is_comment
from .probes import BASES, Probe, Row

TDATA = re.compile(r"(?i)(.*)tdata(_\w+)?")
_OUTPUT = re.compile(r"(?i)(?<![a-z])(m\d*_|out)")


@dataclass(frozen=True)
class Export:
    """A table of probes. `start` is the number of its first line of values."""

    source: Source
    probes: list[Probe]
    delimiter: str
    start: int
    width: int

    @property
    def names(self) -> Names:
        return [list(dict.fromkeys([p.title, p.name, p.leaf])) for p in self.probes]

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Each line's number and cells."""
        with open_text(self.source) as stream:
            for number, text in islice(enumerate(stream, 1), self.start - 1, None):
                if is_blank(text) or is_comment(text):
                    continue
                if len(row := split(text, self.delimiter)) < self.width or any(row[self.width :]):
                    raise self.source.error(
                        f"it does not have the table's {self.width} cells; export it again",
                        f"line {number}",
                    )
                yield number, row

    def value(self, probe: Probe, number: int, row: Row) -> int | None:
        if probe.radix not in BASES:
            raise self.source.error(
                f"{probe.title!r} has the radix {probe.radix!r}; export it as hex or as decimal"
            )
        try:
            return probe.value(row)
        except ValueError:
            text = "".join(row[index] for index in probe.cells)
            raise self.source.error(
                f"{text[:40]!r} is not a value of {probe.title!r} in {probe.radix.lower()}; "
                "export it again",
                f"line {number}",
            ) from None

    def note_radix(self, probe: Probe) -> None:
        if probe.guessed and BASES[probe.radix] != 10:
            self.source.warn(
                f"it states no radix; reading {probe.title!r} as {probe.radix.lower()}"
            )

    def output(self) -> Probe:
        """The data of a core's output: the chosen column, or the one that its name shows."""
        if self.source.channels:
            return self.probes[self.source.pick(self.source.channels[0], self.names, "column")]
        found = [probe for probe in self.probes if TDATA.fullmatch(probe.name)]
        found = [probe for probe in found if _OUTPUT.search(probe.leaf)] or found
        found = [probe for probe in found if self.beside(probe, "tlast")] or found
        found = found or self.signals()
        if len(found) != 1:
            raise self.source.choose("its output's tdata is not clear; give --channel", self.names)
        return found[0]

    def input(self) -> Probe | None:
        """The data of a core's input, if the names show it."""
        found = [p for p in self.probes if TDATA.fullmatch(p.name) and not _OUTPUT.search(p.leaf)]
        return found[0] if len(found) == 1 else None

    def signals(self) -> list[Probe]:
        """The probes that could hold samples: the buses, if there are any."""
        own = [probe for probe in self.probes if not probe.is_bookkeeping]
        return [probe for probe in own if probe.width > 1] or own

    def beside(self, data: Probe, port: str) -> Probe | None:
        """The probe of another port, such as "tvalid", of the stream that `data` belongs to."""
        if not (stream := TDATA.fullmatch(data.name)):
            return None
        ports = [p for p in self.probes if re.fullmatch(rf"(?i).*{port}(_\w+)?", p.name)]
        prefix = f"{stream[1]}{port}".lower()
        leaf = re.split(r"[/|]", prefix)[-1]
        alone = sum(bool(TDATA.fullmatch(probe.name)) for probe in self.probes) == 1
        for fitting in (
            [p for p in ports if p.name.lower() == prefix + (stream[2] or "").lower()],
            [p for p in ports if p.name.lower().startswith(prefix)],
            [p for p in ports if p.leaf.lower().startswith(leaf)],
            [p for p in ports if alone and not p.leaf.lower().startswith("s_")],
        ):
            if len(fitting) == 1:
                return fitting[0]
        return None

    def transfers(self, data: Probe) -> Iterator[tuple[int, Row] | None]:
        """The rows in which `data` was taken, with None where a new window starts."""
        flags = [probe for port in ("tvalid", "tready") if (probe := self.beside(data, port))]
        window = next((p for p in self.probes if p.title.lower() == "sample in window"), None)
        before = None
        for number, row in self.rows():
            if window and (count := self.value(window, number, row)) is not None:
                if before is not None and count < before:
                    yield None
                before = count
            if all(self.value(flag, number, row) for flag in flags):
                yield number, row
