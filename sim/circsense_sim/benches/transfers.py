"""Samples as the values of an input bus, and output transfers against the model's."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from circsense import Design, InputError
from circsense.design.ports import Beat, ports
from circsense.design.words import bus_bits

BEAT_PORTS = tuple(f"m_axis_t{field}" for field in Beat._fields)

# What crossed the output in one transfer: the bits of each port that is watched, as a whole number.
Seen = Mapping[str, int]


class Framing(NamedTuple):
    """A frame is `transfers` on the input, and a run of `beats` for each channel on the output.

    `watched` are the output ports that carry meaning, beside the handshake.
    """

    transfers: int
    beats: int
    channels: int = 1
    unit: str = "row"
    watched: Sequence[str] = BEAT_PORTS[:2]

    @staticmethod
    def of(design: Design) -> "Framing":
        packet = design.pipeline.packet
        return Framing(
            transfers=design.matrix.columns * design.channels // design.lanes,
            beats=packet.size if packet else design.matrix.rows,
            channels=design.channels,
            unit="byte" if packet else "row",
            watched=[port.name for port in ports(design) if port.name in BEAT_PORTS],
        )

    def place(self, index: int) -> str:
        """Where the output's transfer of this number belongs."""
        run, beat = divmod(index, self.beats)
        frame, channel = divmod(run, self.channels)
        return f"frame {frame}, {f'channel {channel}, ' * (self.channels > 1)}{self.unit} {beat}"


def lane_stride(design: Design, width: int, port: str) -> int:
    """The bits from one lane to the next on an input of `width` bits."""
    bits, lanes = design.input_bits, design.lanes
    least = bus_bits(bits) * (lanes - 1) + bits
    if width >= least:
        return bus_bits(bits)
    if width == bits * lanes:
        return bits
    raise InputError(
        f"there are {width} bits in {port}, not the {least} it needs; generate the design with "
        f"the sampler's --input-bits{' and --lanes' * (lanes > 1)}"
    )


def joined(samples: Sequence[int], stride: int, width: int) -> int:
    """The bus value for a transfer's samples. Each is extended to the next, the last to the top."""
    *lower, last = samples
    value = last << stride * len(lower)
    value |= sum(sample % (1 << stride) << stride * k for k, sample in enumerate(lower))
    return value % (1 << width)


def as_number(bits: int, width: int, signed: bool) -> int:
    bits %= 1 << width
    return bits - (bits >> width - 1 << width) if signed else bits


def words_are_signed(design: Design) -> bool:
    """A sampler whose words cannot be negative needs no sign bit."""
    return not design.packets and bool(design.row_minima.min() < 0)


def word_bits(design: Design) -> int:
    """The least that a sampler's `m_axis_tdata` needs."""
    return 8 if design.packets else design.output_bits - (not words_are_signed(design))


def difference(design: Design, expected: Beat, seen: Seen, width: int) -> str | None:
    """How a transfer differs from the model's. `width` is that of the data port."""
    for port, wanted in zip(BEAT_PORTS, expected, strict=True):
        actual = seen.get(port, wanted)
        if port == "m_axis_tdata":
            actual = as_number(actual, width, words_are_signed(design))
        if actual != wanted:
            return f"{port} expected {wanted}, actual {actual}"
    return None
