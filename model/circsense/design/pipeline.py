"""The options of a design that shape its hardware, whichever architecture it gets."""

from dataclasses import dataclass

from ..matrices import Matrix
from .packets import PacketFormat


@dataclass(frozen=True, kw_only=True)
class Pipeline:
    """What the stages of a core must do, before an architecture is chosen for it.

    The stages are FIFO → level → scramble → engine (channels, lanes) → narrowing → packets.
    `sum_bits` is the width of an exact sum, and `word_bits` is the width of a word after narrowing.
    """

    matrix: Matrix
    input_bits: int
    sum_bits: int
    word_bits: int
    channels: int = 1
    lanes: int = 1
    rounded: bool = False
    adaptive: bool = False
    packet: PacketFormat | None = None
    sample_period: int | None = None

    @property
    def sample_bits(self) -> int:
        """The width of a sample at the engine. Subtracting a level or negating it adds a bit."""
        return self.input_bits + (1 if self.adaptive or self.matrix.scramble else 0)
