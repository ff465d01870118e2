"""The interface of a file format: it is given a `Source`, and yields `Block`s of numbers.

`Source` also holds what all formats share: choosing columns, and wording errors and notices.
"""

import errno
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from numpy.typing import NDArray

from ...common.errors import InputError
from ...common.limits import MAX_CHANNELS
from ...common.wording import counted, extra_hint
from ..inputs import BLOCK, Input

__all__ = ["BLOCK", "Block", "Channel", "Names", "Source", "library", "sample_place"]

Channel = str | int
Names = Sequence[Sequence[str]]  # the names of each column, such as its title and its unit

_MAX_LISTED = 16
_TIME = re.compile(r"(?i)(t|(elapsed )?time(stamp)?|index)([\W_].*)?")


class ChannelCountError(InputError):
    """A file has `found` channels, and another number was wanted."""

    found = 0


class Block(NamedTuple):
    """A part of a file's numbers.

    Attributes:
        values: a vector, in which the chosen columns are interleaved.
        place: tells where value i is in the file, as in 'line 7', for an error message.
        plain_width: the number of columns, if the file is a plain table of which every column is
            read; otherwise 0. Matrix files and the output of `recover` are plain tables. A signal
            with a header is not.
        leads: the names of the chosen channels, if the format marks missing samples by lead.
    """

    values: NDArray[Any]
    place: Callable[[int], str]
    plain_width: int = 0
    leads: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Source:
    """An open input, and what is wanted from it.

    Attributes:
        channels: the columns that the user chose, if any.
        count: how many columns are wanted. None takes the whole table, as for a matrix.
        frame: the length of a frame. A table with this many columns has one frame in each row.
        measured: whether the file holds a core's output, and not a signal.
        bits, signed: the type of a word, which tells how hex digits are read. `bits` is None when
            there is no design.
        lanes: the samples in one transfer of the design's input.
        dtype: the type of a sample, for a file that is nothing but samples.
        missing: "hold" to fill in the samples that the file marks as missing.
        variable: the array being read, in a file of several.
        channel_names: a list that the format fills with the names of the channels that it reads.
    """

    input: Input
    channels: tuple[Channel, ...] = ()
    count: int | None = 1
    frame: int | None = None
    measured: bool = False
    bits: int | None = None
    signed: bool = True
    lanes: int = 1
    dtype: str | None = None
    missing: str | None = None
    variable: str = ""
    channel_names: list[str] = field(default_factory=list)

    @property
    def path(self) -> Path:
        return self.input.path

    @property
    def is_signal(self) -> bool:
        return not self.measured and self.count is not None

    def open_seekable(self) -> BinaryIO:
        """Open the input for a format that must seek. A stream is first read to its end."""
        stream = self.input.as_file().open("rb")
        stream.seek(0)
        return stream

    def error(self, message: str, place: str = "") -> InputError:
        return InputError(f"{self.input.name}{', ' if place else ''}{place}: {message}")

    def warn(self, message: str) -> None:
        self.input.warn(message)

    @contextmanager
    def decoding(self, kind: str) -> Iterator[None]:
        """Turn the many errors that libraries raise on damaged bytes into one.

        A failure of the system, such as a full disk, is not the file's fault, and is passed on.
        """
        try:
            yield
        except (InputError, ImportError, Warning):
            raise
        except MemoryError:
            raise self.error(
                "there is not enough memory to read it; save it as .npy, which is read in parts"
            ) from None
        except Exception as error:
            # EINVAL is a seek to an offset that a damaged header gave.
            if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
                raise
            raise self.error(f"it is damaged, cut short or not {kind}; save it again") from None

    def has_frame_rows(self, names: Names) -> bool:
        """Tell whether each row of a table is a frame.

        That is so if the table is as wide as a frame. But if the columns of a signal have names,
        they are its channels.
        """
        fits = not self.channels and len(names) == self.frame
        return fits and (self.measured or not any(names))

    def has_channel_rows(self, rows: int, width: int) -> bool:
        """Tell whether each row of a table is a channel.

        Time is taken to be the longer axis, so this holds for a table that is wider than it is
        long, unless its columns are just the ones that were asked for.
        """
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
        """Choose the columns to read: those the user named, or all if their number is right.

        The other arguments word the error. `kind` is this format's word for a column, `hint` ends
        the message, and `usable` is how many columns could be channels, if not all could.
        """
        if self.channels:
            taken = [self.pick(channel, names, kind, hint) for channel in self.channels]
            self.note_names([names[index] for index in taken])
            return taken
        if self.count in (None, len(names)):
            self.note_names(names)
            self.warn_of_time_column(names)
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

    def note_names(self, names: Names) -> None:
        """Record the names of the chosen columns, if each is a channel and any has a name."""
        if len(names) == self.count and any(names):
            self.channel_names[:] = [own[0] if own else "" for own in names]

    def warn_of_time_column(self, names: Names) -> None:
        """Warn if a column with a name such as "time" is about to be read as a channel."""
        times = [own[0] for own in names if own and _TIME.fullmatch(own[0])]
        if times and (self.count or 0) > 1:
            self.warn(f"reading {times[0]!r} as a channel; if it is none, choose with --channel")

    def warn_of_unused_valid(self, valid: str, data: str) -> None:
        self.warn(
            f"reading every row, whatever {valid!r} says; rows are chosen only for a column of "
            f"integers and a valid of its own name, such as {data}_valid"
        )

    def _miscounted(self, names: Names, kind: str, hint: str, found: int) -> InputError:
        problem = f"it has {counted(len(names), kind)}"
        if self.count == 1:
            return self.choose(f"{problem}; give --channel", names, hint)
        if self.bits is None:
            problem, other = f"{problem}, but {self.count} channels are wanted", "give"
        else:
            problem = f"{problem}, but the design has {self.count} channels"
            other = "generate it with"
        problem += f"; {other} --channels {found}, or " if found <= MAX_CHANNELS else "; "
        if len(names) < (self.count or 0):
            return self.error(f"{problem}give a file with {self.count} {kind}s{hint}")
        return self.choose(f"{problem}give --channel {self.count} times, each", names, hint)

    def pick(self, channel: Channel, names: Names, kind: str, hint: str = "") -> int:
        """Find the index of the column, lead or variable that has this name or number."""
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
        """Make an error that asks the user to choose a column, and lists the choices."""
        listed = [
            f"{i} {'/'.join(map(repr, own))}".strip() for i, own in enumerate(names[:_MAX_LISTED])
        ]
        if len(names) > _MAX_LISTED:
            listed.append(f"… {len(names) - 1}")
        return self.error(
            f"{opening} a name, or a number counted from 0: {', '.join(listed)}{hint}"
        )


def sample_place(start: int, channels: int, at: int) -> str:
    """Name the place of value `at` in a block of a recording that begins at sample `start`."""
    return f"sample {start + at // channels} (counted from 0)"


def _fold(name: str) -> str:
    """Normalise a name, so that case, spacing and Unicode variants do not matter."""
    # An ASCII locale hands over a UTF-8 argument as surrogates.
    name = name.encode(errors="surrogateescape").decode(errors="replace")
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def library(name: str, source: Source) -> Any:
    """Import a library that only some formats need. The error names the extra that has it."""
    try:
        return import_module(name)
    except ImportError:
        raise source.error(f"reading it needs {name}; {extra_hint('captures')}") from None
