"""What crosses the harness's ports. A simulator's process imports this, so it needs no tools."""

from dataclasses import dataclass
from typing import NamedTuple

from circsense import Design
from circsense.design.ports import ports
from circsense.stimulus.source import Field

# The harness always has all of these ports, and `clk`. Its reset is active high.
INPUTS = ("rst", "s_axis_tvalid", "s_axis_tdata", "s_axis_tfirst", "s_axis_tlast", "m_axis_tready")
PAYLOAD = ("m_axis_tdata", "m_axis_tlast", "m_axis_tuser", "m_axis_tid")
OUTPUTS = ("s_axis_tready", "m_axis_tvalid", *PAYLOAD)


class WordFields(NamedTuple):
    """Where one word of a transfer lies on each output port. None is a port that is not checked."""

    data: Field
    last: Field | None
    user: Field | None
    id: Field | None


@dataclass(frozen=True, kw_only=True)
class Framing:
    """A frame is `columns` samples and `words` words for each channel.

    Attributes:
        unit: what to call a word in a message: "row", or "byte" for packets.
        sample_bits: the width of a sample, or None while `extract` has yet to find it.
        lanes: the samples in a transfer, unless a flag says otherwise.
        period: the clocks between transfers, unless a flag says otherwise.
        flags_saturation: any `m_axis_tuser` says whether a word saturated.
        scale_bits: if not 0, `m_axis_tuser` must have this many, for the shift and the level.
        channel_bits: if not 0, `m_axis_tid` must have this many.
    """

    columns: int
    words: int
    channels: int = 1
    unit: str = "row"
    sample_bits: int | None = None
    lanes: int = 1
    period: int = 1
    flags_saturation: bool = False
    scale_bits: int = 0
    channel_bits: int = 0

    @staticmethod
    def of(design: Design) -> "Framing":
        packet, widths = design.pipeline.packet, {port.name: port.width for port in ports(design)}
        return Framing(
            columns=design.matrix.columns,
            words=packet.size if packet else design.matrix.rows,
            channels=design.channels,
            unit="byte" if packet else "row",
            sample_bits=design.input_bits,
            lanes=design.lanes,
            period=design.sample_period or 1,
            flags_saturation=design.rounded and not packet,
            scale_bits=widths.get("m_axis_tuser", 0) if design.adaptive else 0,
            channel_bits=widths.get("m_axis_tid", 0),
        )

    @property
    def frame_samples(self) -> int:
        return self.columns * self.channels

    @property
    def frame_words(self) -> int:
        return self.words * self.channels

    def place(self, index: int) -> str:
        """Name the word with this number, counted from the last reset."""
        frame, word = divmod(index, self.frame_words)
        channel, word = divmod(word, self.words)
        of_channel = f"channel {channel}, " if self.channels > 1 else ""
        return f"frame {frame}, {of_channel}{self.unit} {word}"
