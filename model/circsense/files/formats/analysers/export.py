"""An export's table: its rows, the values in them, and which rows are transfers."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from ..source import Names, Source
from ..text.cells import split
from ..text.encoding import TextReader
from ..text.layout import is_blank, is_comment
from .probes import BASES, Probe, Row
from .streams import find_port, is_data, is_output, is_port


@dataclass(frozen=True)
class Export:
    """A table of probes.

    Attributes:
        start: the number of its first line of values.
        width: the number of cells in a row.
    """

    source: Source
    probes: list[Probe]
    delimiter: str
    start: int
    width: int

    @property
    def names(self) -> Names:
        return [list(dict.fromkeys([p.title, p.name, p.leaf])) for p in self.probes]

    def rows(self) -> Iterator[tuple[int, Row]]:
        """Yield each line's number and cells."""
        lines = chain.from_iterable(TextReader(self.source).batches())
        for number, text in islice(enumerate(lines, 1), self.start - 1, None):
            if is_blank(text) or is_comment(text):
                continue
            if len(row := split(text, self.delimiter)) < self.width or any(row[self.width :]):
                raise self.source.error(
                    f"it does not have the table's {self.width} cells; export it again",
                    f"line {number}",
                )
            yield number, row

    def value(self, probe: Probe, number: int, row: Row) -> int | None:
        """Read a probe in the row at line `number`. The result is None if it has unknown bits."""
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
        """Find the data of a core's output: the chosen column, or the one that its name shows."""
        if self.source.channels:
            return self.probes[self.source.pick(self.source.channels[0], self.names, "column")]
        found = self._stream_data()
        found = [probe for probe in found if is_output(probe)] or found
        found = [probe for probe in found if self.beside(probe, "tlast")] or found
        found = found or self.signals()
        if len(found) != 1:
            raise self.source.choose("its output's tdata is not clear; give --channel", self.names)
        return found[0]

    def input(self) -> Probe | None:
        """Find the data of a core's input, if the names show it."""
        found = [probe for probe in self._stream_data() if not is_output(probe)]
        return found[0] if len(found) == 1 else None

    def signals(self) -> list[Probe]:
        """List the probes that could hold samples. If there are buses, only they count."""
        own = [probe for probe in self.probes if not probe.is_bookkeeping]
        own = [probe for probe in own if not is_port(probe, "tvalid", "tready", "tlast")] or own
        return [probe for probe in own if probe.width > 1] or own

    def beside(self, data: Probe, port: str) -> Probe | None:
        """Find another port, such as "tvalid", of the stream that `data` belongs to."""
        return find_port(self.probes, data, port)

    def handshake(self, data: Probe) -> list[Probe]:
        """List the probes that are high when `data` is transferred: its valid and its ready."""
        valid, ready = self.beside(data, "tvalid"), self.beside(data, "tready")
        if not valid and "tdata" not in data.leaf.lower():
            return []  # a lone "ready" beside an ordinary column means something else
        return [probe for probe in (valid, ready) if probe]

    def note_handshake(self, data: Probe) -> None:
        """Say which columns choose the rows, and name any that look as if they might."""
        used = self.handshake(data)
        unused = [p for p in self.probes if p not in used and is_port(p, "tvalid", "tready")]
        if used:
            notice = f"keeping only the transfers, by {' and '.join(repr(p.title) for p in used)}"
            if not self.beside(data, "tready"):
                notice += "; this stream has no tready"
                if others := [probe for probe in unused if is_port(probe, "tready")]:
                    notice += f" (by its name, {others[0].title!r} is another stream's)"
            self.source.warn(notice)
        elif valids := [probe for probe in unused if is_port(probe, "tvalid")]:
            self.source.warn_of_unused_valid(valids[0].title, data.leaf)

    def transfers(self, *data: Probe) -> Iterator[tuple[int, Row] | None]:
        """Yield the rows in which the probes were transferred, and None where a window starts."""
        handshakes = list(dict.fromkeys(tuple(self.handshake(probe)) for probe in data))
        handshakes = [flags for flags in handshakes if flags] or [()]
        window = next((p for p in self.probes if p.title.lower() == "sample in window"), None)
        before = None
        for number, row in self.rows():
            if window and (count := self.value(window, number, row)) is not None:
                if before is not None and count < before:
                    yield None
                before = count
            taken = {all(self.value(flag, number, row) for flag in flags) for flags in handshakes}
            if len(taken) > 1:
                raise self.source.error(
                    "the chosen columns are different streams, and only some have a transfer here; "
                    "read them one at a time",
                    f"line {number}",
                )
            if taken.pop():
                yield number, row

    def _stream_data(self) -> list[Probe]:
        """List the streams' data: each tdata, or else each data or payload that has a valid."""
        named = [probe for probe in self.probes if is_data(probe)]
        axi = [probe for probe in named if "tdata" in probe.leaf.lower()]
        return axi or [probe for probe in named if self.handshake(probe)]
