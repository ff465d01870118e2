"""What a core asks of the link that carries its packets: their layout, and the baud rate."""

from dataclasses import dataclass
from typing import NamedTuple

from circsense import Design
from circsense.design.packets import CRC_BITS, MARK, SHIFT_BITS, PacketFormat

_BITS_A_BYTE = 10  # on a UART with 8N1 framing: a start bit, 8 data bits and a stop bit
_USUAL_BAUDS = (9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 2_000_000, 3_000_000)


class PacketField(NamedTuple):
    """`start` is the field's first bit, counted from the lowest bit of the packet's first byte."""

    name: str
    start: int
    bits: int
    value: str


@dataclass(frozen=True, kw_only=True)
class PacketLink:
    """The packets of a core at its own sample rate.

    Attributes:
        baud: the least rate of a UART that never makes the core refuse a sample.
        usual_baud: the next rate that common adapters offer, if there is one.
    """

    fields: list[PacketField]
    size: int
    bytes_per_second: float
    baud: float
    usual_baud: int | None


def transfer_period(design: Design) -> float:
    """Return the mean clocks between input transfers: the sample period, or else the least."""
    return design.sample_period or design.cycles_per_frame / design.timing.transfers


def packet_link(design: Design, clock_mhz: float) -> PacketLink | None:
    packet = design.pipeline.packet
    if packet is None or not design.has_core:
        return None
    timing, frame_bytes = design.timing, packet.size * design.channels
    frame_clocks = sending_clocks = transfer_period(design) * timing.transfers
    if design.sample_period:
        # A core that holds one frame at a time loses its latency from the time it has to send it.
        sending_clocks = timing.output_clocks + timing.stall_allowance(design.sample_period)
    baud = _BITS_A_BYTE * frame_bytes * clock_mhz * 1e6 / sending_clocks
    return PacketLink(
        fields=_fields(design, packet),
        size=packet.size,
        bytes_per_second=frame_bytes * clock_mhz * 1e6 / frame_clocks,
        baud=baud,
        usual_baud=next((usual for usual in _USUAL_BAUDS if usual >= baud), None),
    )


def _fields(design: Design, packet: PacketFormat) -> list[PacketField]:
    sign = "signed" if design.input_signed else "unsigned"
    header = [
        ("Mark", 8, f"0x{MARK:02X}"),
        ("Channel", packet.channel_bits, f"0 to {design.channels - 1}, in turn"),
        ("Sequence", packet.sequence_bits, "The frames since the reset; it wraps round"),
        ("Shift", SHIFT_BITS if design.adaptive else 0, "S, by which this frame was narrowed"),
        ("Level", packet.level_bits, f"The frame's first sample, {sign}"),
    ]
    word_bits = packet.rows * packet.word_bits
    layout = [
        *header,
        ("Padding", 8 * packet.header_bytes - sum(bits for _, bits, _ in header), "Zeros"),
        ("Words", word_bits, f"{packet.rows} × {packet.word_bits} bits, signed, y[0] first"),
        ("Padding", 8 * packet.word_bytes - word_bits, "Zeros"),
        ("CRC", CRC_BITS, f"CRC-24 of Bluetooth LE, from the seed 0x{design.crc_seed:06X}"),
    ]
    fields, start = [], 0
    for name, bits, value in layout:
        if bits:
            fields.append(PacketField(name, start, bits, value))
        start += bits
    return fields
