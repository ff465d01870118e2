"""The two data buses of a sampler whose samples are variables.

Samples are numbered through a run: by frame, then by channel, then by column.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...interface.description import Interface
from ...interface.framing import PAYLOAD
from ..symbolic.bits import Bit, Bits
from ..symbolic.context import EvalContext, Site, Unknown
from ..symbolic.forms import sample
from ..symbolic.words import Value, Word, bits_of, unknown_word


class SymbolicSource:
    """The values of `s_axis_tdata`. Where a simulator would put noise, these have unknown bits."""

    def __init__(self, interface: Interface, sample_bits: int, domain: tuple[int, int]) -> None:
        self.bus, self.domain = interface.input_bus(sample_bits), domain
        self._framing = interface.framing
        self._padding = _unknown(f"a padding bit of {interface.name('s_axis_tdata')} is used")
        invalid = _unknown("the input stream is used while it is not valid")
        self.idle_data, self.idle_last = (
            unknown_word(invalid, self.bus.width),
            unknown_word(invalid, 1),
        )

    def transfer(self, frame: int, transfer: int) -> Word:
        framing, bus = self._framing, self.bus
        bits: list[Bit] = [self._padding] * bus.width
        for item, field in enumerate(bus.fields, transfer * len(bus.fields)):
            column, channel = divmod(item, framing.channels)
            index = frame * framing.frame_samples + channel * framing.columns + column
            width = field.width if bus.sign_extended else bus.sample_bits
            word = Word(width, sample(index, self.domain))
            if width == bus.width:
                return word
            bits[field.offset : field.offset + width] = word.bits
        return Word(bus.width, None, tuple(bits))


def _unknown(why: str) -> Unknown:
    return Unknown(Site(-1, 0, None, why))


class OutputWord(NamedTuple):
    """One word's bits on each output port. None is a port that is not checked."""

    data: Bits
    last: Bits | None
    user: Bits | None
    id: Bits | None


class FrameWords(NamedTuple):
    """Consecutive words of one frame of one channel.

    Attributes:
        start: the number of the first sample that they are made from.
        number: how many frames of single channels came out before, since the reset.
        first: the row of the first of `words`, or its place in a packet.
    """

    start: int
    number: int
    first: int
    words: Sequence[OutputWord]


# A scoreboard raises `ProofFailure` unless the words are right for every input.
SymbolicScoreboard = Callable[[FrameWords, EvalContext], None]


def split_transfer(interface: Interface, payload: Sequence[Value]) -> list[OutputWord]:
    """Return the words of an output transfer, given the values of the `PAYLOAD` ports."""
    data, *others = (
        bits_of(value, max(interface.width(port), 1))
        for port, value in zip(PAYLOAD, payload, strict=True)
    )
    return [
        OutputWord(
            data[word.data.bits],
            *(field and bits[field.bits] for bits, field in zip(others, word[1:], strict=True)),
        )
        for word in interface.word_fields
    ]


def output_at(
    interface: Interface, frame: int, index: int, words: Sequence[OutputWord]
) -> FrameWords:
    """Return `words`, which start at word `index` of `frame`, as if a reset had preceded it."""
    framing = interface.framing
    channel, row = divmod(index, framing.words)
    return FrameWords(
        frame * framing.frame_samples + channel * framing.columns, channel, row, words
    )
