"""What the reader asks of a file format, and what every format answers with."""

import unicodedata
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ..common.errors import InputError

BLOCK = 1 << 16  # characters or values read at a time; it bounds a stream's memory

Channel = str | int | None

_MAX_LISTED = 16


class Block(NamedTuple):
    """A run of numbers as the file has them. `place(i)` says where the i-th is: 'line 7'."""

    values: NDArray[Any]
    place: Callable[[int], str]


@dataclass(frozen=True)
class Source:
    """A file, and what is wanted from it.

    Attributes:
        bits, signed: the word that hex digits stand for; `bits` is None without a design.
        frame: for measurements, M: a table of that many columns is read whole, row by row.
        variable: the array being read, in a file of several.
    """

    path: Path
    channel: Channel = None
    bits: int | None = None
    signed: bool = True
    frame: int | None = None
    variable: str = ""

    def error(self, message: str, place: str = "") -> InputError:
        return InputError(f"{self.path}{', ' if place else ''}{place}: {message}")

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.path}: {message}", stacklevel=2)

    def columns(self, names: Sequence[Sequence[str]], hint: str = "") -> slice:
        """The columns to read: the chosen one, or all where a row is a frame of measurements."""
        if self.channel is None and self.frame is not None:
            if len(names) == self.frame:
                return slice(0, self.frame)
            hint += f"; a table with one frame per row would have {self.frame} columns"
        index = self.pick(names, "column", hint)
        return slice(index, index + 1)

    def pick(
        self, names: Sequence[Sequence[str]] = ((),), kind: str = "column", hint: str = ""
    ) -> int:
        """The index of the channel among things that each have any number of names."""
        wanted = str(self.channel).strip()
        if self.channel is None and len(names) == 1:
            return 0
        if self.channel is None:
            problem = f"it has {len(names)} {kind}s"
        else:
            named = [i for i, own in enumerate(names) if wanted in own] or [
                i for i, own in enumerate(names) if _fold(wanted) in map(_fold, own)
            ]
            if wanted.isdecimal() and int(wanted) < len(names):
                if named and int(wanted) not in named:
                    self.warn(f"reading {kind} number {wanted}; {wanted!r} names number {named[0]}")
                return int(wanted)
            if len(named) == 1:
                return named[0]
            problem = f"it has {'more than one' if named else 'no'} {kind} {wanted!r}"
        listed = [
            f"{i} {'/'.join(map(repr, own))}".strip() for i, own in enumerate(names[:_MAX_LISTED])
        ]
        if len(names) > _MAX_LISTED:
            listed.append(f"… {len(names) - 1}")
        raise self.error(
            f"{problem}; give --channel a name, or a number counted from 0: "
            f"{', '.join(listed)}{hint}"
        )


def _fold(name: str) -> str:
    # An ASCII locale hands over a UTF-8 argument as surrogates.
    name = name.encode(errors="surrogateescape").decode(errors="replace")
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
