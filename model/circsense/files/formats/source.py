"""What a reader asks of a file format, and what every format answers with."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ...common.errors import InputError
from ...common.limits import MAX_CHANNELS
from ...common.wording import counted

BLOCK = 1 << 16  # characters or values read at a time; it bounds a stream's memory

Channel = str | int
Names = Sequence[Sequence[str]]  # each column may have several: a title, a unit

_MAX_LISTED = 16
_TIME = re.compile(r"(?i)(t|(elapsed )?time(stamp)?|index)([\W_].*)?")


class ChannelCountError(InputError):
    """A file has `found` channels, and another number was wanted."""

    found = 0


class Block(NamedTuple):
    """A run of numbers, row by row. `place(i)` says where the i-th is: 'line 7'.

    `bare` is the width of a table that is read whole and, if a signal, has no names; else 0.
    """

    values: NDArray[Any]
    place: Callable[[int], str]
    bare: int = 0


@dataclass(frozen=True, kw_only=True)
class Source:
    """A file, and what is wanted from it.

    Attributes:
        channels: the columns that the user chose, if any.
        count: how many columns are wanted; None takes all of a table, as it lies.
        frame: a table of this many columns has a frame in each row, and is read whole.
        measured: whether it holds a core's output, and not a signal.
        bits, signed: the word that hex digits stand for; `bits` is None without a design.
        lanes: the samples in one transfer of the design's input.
        dtype: the type of a sample, for a file that is nothing but samples.
        variable: the array being read, in a file of several.
    """

    path: Path
    channels: tuple[Channel, ...] = ()
    count: int | None = 1
    frame: int | None = None
    measured: bool = False
    bits: int | None = None
    signed: bool = True
    lanes: int = 1
    dtype: str | None = None
    variable: str = ""

    def error(self, message: str, place: str = "") -> InputError:
        return InputError(f"{self.path}{', ' if place else ''}{place}: {message}")

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.path}: {message}", stacklevel=2)

    @contextmanager
    def decoding(self, kind: str) -> Iterator[None]:
        """On damaged bytes the libraries raise errors of a dozen types; make them one."""
        try:
            yield
        except (InputError, MemoryError, PermissionError, Warning):
            raise
        except Exception:
            raise self.error(f"it is damaged, cut short or not {kind}; save it again") from None

    def has_frame_rows(self, names: Names) -> bool:
        """Whether each row of a table is a frame. A signal's named columns are channels."""
        fits = not self.channels and len(names) == self.frame
        return fits and (self.measured or not any(names))

    def has_channel_rows(self, rows: int, width: int) -> bool:
        """Whether time runs along the rows: it is the longer axis, unless columns are wanted."""
        if width <= rows or self.count is None or (self.measured and rows == self.frame):
            return False
        if not self.channels:
            return width not in (self.count, self.frame) and not self.measured
        if not all(str(c).isdecimal() and int(str(c)[:20]) < rows for c in self.channels):
            return False
        self.warn(f"it is {rows} × {width}, so its rows are read as the channels")
        return True

    def columns(
        self, names: Names, kind: str = "column", hint: str = "", usable: int = 0
    ) -> list[int]:
        """The columns to read: the chosen ones, or all if they are as many as are wanted.

        `usable` is how many could be channels, if not all.
        """
        if self.channels:
            return [self.pick(channel, names, kind, hint) for channel in self.channels]
        if self.count in (None, len(names)):
            self.doubt_times(names)
            return list(range(len(names)))
        if kind == "column" and self.has_frame_rows(names):
            if not self.measured and len(names) <= MAX_CHANNELS:
                self.warn("reading each row as a frame; if its columns are channels, use --channel")
            return list(range(len(names)))
        if kind == "column" and self.frame and (self.measured or not any(names)):
            hint += f"; a table with one frame per row would have {self.frame} columns"
        error = ChannelCountError(*self._miscounted(names, kind, hint, usable or len(names)).args)
        error.found = usable or len(names)
        raise error

    def doubt_times(self, names: Names) -> None:
        """Of several columns that nobody chose, one may be the instants and no channel."""
        times = [own[0] for own in names if own and _TIME.fullmatch(own[0])]
        if times and (self.count or 0) > 1:
            self.warn(f"reading {times[0]!r} as a channel; if it is none, choose with --channel")

    def _miscounted(self, names: Names, kind: str, hint: str, found: int) -> InputError:
        problem = f"it has {counted(len(names), kind)}"
        if self.count == 1:
            return self.choose(f"{problem}; give --channel", names, hint)
        if self.bits is None:
            problem, other = f"{problem}, but {self.count} channels are wanted", "give"
        else:
            problem = f"{problem}, but the design has {self.count} channels"
            other = "generate it with"
        problem += "; " + f"{other} --channels {found}, or " * (found <= MAX_CHANNELS)
        if len(names) < (self.count or 0):
            return self.error(f"{problem}give a file with {self.count} {kind}s{hint}")
        return self.choose(f"{problem}give --channel {self.count} times, each", names, hint)

    def pick(self, channel: Channel, names: Names, kind: str, hint: str = "") -> int:
        """The index of the thing that has this name or number."""
        wanted = str(channel).strip()
        named = [i for i, own in enumerate(names) if wanted in own] or [
            i for i, own in enumerate(names) if _fold(wanted) in map(_fold, own)
        ]
        if wanted.isdecimal() and int(wanted[:20]) < len(names):
            if named and int(wanted) not in named:
                self.warn(f"reading {kind} number {wanted}; {wanted!r} names number {named[0]}")
            return int(wanted)
        if len(named) == 1:
            return named[0]
        problem = f"it has {'more than one' if named else 'no'} {kind} {wanted!r}"
        raise self.choose(f"{problem}; give --channel", names, hint)

    def choose(self, opening: str, names: Names, hint: str = "") -> InputError:
        listed = [
            f"{i} {'/'.join(map(repr, own))}".strip() for i, own in enumerate(names[:_MAX_LISTED])
        ]
        if len(names) > _MAX_LISTED:
            listed.append(f"… {len(names) - 1}")
        return self.error(
            f"{opening} a name, or a number counted from 0: {', '.join(listed)}{hint}"
        )


def sample_place(start: int, channels: int, at: int) -> str:
    return f"sample {start + at // channels} (counted from 0)"


def _fold(name: str) -> str:
    # An ASCII locale hands over a UTF-8 argument as surrogates.
    name = name.encode(errors="surrogateescape").decode(errors="replace")
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
