"""What a bench and its judges hand each other."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..symbolic.words import Value


class Traffic(NamedTuple):
    """What crosses the ports: `columns` samples and `beats` of output for each channel."""

    beats: int
    columns: int
    input_bits: int
    domain: tuple[int, int]
    channels: int = 1
    lanes: int = 1
    stride: int = 0  # the bits from one lane to the next

    @property
    def transfers(self) -> int:
        return self.columns * self.channels // self.lanes

    @property
    def samples(self) -> int:
        return self.columns * self.channels


class Beat(NamedTuple):
    data: Value
    last: Value
    user: Value
    id: Value


class Run(NamedTuple):
    """The output for one frame of one channel, or as much as came before a reset.

    Its samples are x[start] onwards, and `number` such runs have come since the reset.
    """

    start: int
    number: int
    beats: list[Beat]


@dataclass(eq=False)
class ProofFailure(Exception):
    """Something that is not as the design has it, or not for sure.

    `suspects` are the bits and forms in question, on `port`. If the fault is the same whatever the
    samples, there are none. `leads` are (terms, value) that a frame might meet to show it.
    """

    what: str
    suspects: Sequence[Any] = ()
    port: str = "m_axis_tdata"
    leads: Sequence[tuple[Any, int]] = field(default=(), repr=False)
