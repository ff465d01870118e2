"""A core's ports, and the values that cross them for given frames of samples."""

from typing import NamedTuple

import numpy as np

from ..common.arrays import Words
from .design import Design
from .words import bus_bits, index_bits

# An adaptive core puts its shift in this many low bits of `m_axis_tuser`, and its level above them.
USER_SHIFT_BITS = 8


class Port(NamedTuple):
    name: str
    direction: str
    width: int
    meaning: str

    @property
    def bits(self) -> str:
        """The Verilog range, such as "[15:0]". It is empty for a single bit."""
        return f"[{self.width - 1}:0]" if self.width > 1 else ""


class Beat(NamedTuple):
    """One output transfer. `data` is a signed word or a byte. A port that a core lacks reads 0."""

    data: int
    last: int
    user: int
    id: int


def reset_name(design: Design) -> str:
    return "rst" if design.reset == "high" else "rst_n"


def ports(design: Design) -> list[Port]:
    """List the ports of the top module, in order."""
    lane = bus_bits(design.input_bits)
    kind = f"the low {design.input_bits} bits, {'signed' if design.input_signed else 'unsigned'}"
    samples = f"a sample: {kind}; other bits are ignored"
    if design.lanes > 1:
        samples = f"{design.lanes} samples, the earliest lowest, each in {lane} bits: {kind}"
    if design.channels > 1:
        samples += f"; channels 0 to {design.channels - 1} take turns"
    item = "a sample" if design.lanes == 1 else "a transfer"
    return [
        Port("clk", "input", 1, "everything happens on its rising edge"),
        Port(reset_name(design), "input", 1, f"synchronous reset, active {design.reset}"),
        Port("s_axis_tdata", "input", lane * design.lanes, samples),
        Port("s_axis_tvalid", "input", 1, f"{item} is offered"),
        Port("s_axis_tready", "output", 1, "the core can take it"),
        *_output_ports(design),
    ]


def _output_ports(design: Design) -> list[Port]:
    bits = design.output_bits
    data = f"y[0] to y[{design.matrix.rows - 1}] in turn: {bits} bits, signed, sign-extended"
    beat, run, width = "word", "frame", bus_bits(bits)
    if packet := design.pipeline.packet:
        data, beat, run, width = f"the {packet.size} bytes of a packet in turn", "byte", "packet", 8
    listed = [
        Port("m_axis_tdata", "output", width, data),
        Port("m_axis_tvalid", "output", 1, f"a {beat} is offered, and holds still until taken"),
        Port("m_axis_tready", "input", 1, "the receiver can take it"),
        Port("m_axis_tlast", "output", 1, f"this is the {run}'s last {beat}"),
    ]
    if design.packets:
        return listed
    if design.rounded:
        listed.append(Port("m_axis_tuser", "output", 1, "this word saturated"))
    if design.adaptive:
        scale = f"the frame's shift in bits {USER_SHIFT_BITS - 1}:0, and its level above them"
        listed.append(Port("m_axis_tuser", "output", USER_SHIFT_BITS + design.input_bits, scale))
    if design.channels > 1:
        listed.append(Port("m_axis_tid", "output", index_bits(design.channels), "the channel"))
    return listed


def interleaved(design: Design, frames: Words) -> Words:
    """Return the input transfers that carry `frames`, with a row of samples for each transfer.

    Here and below, `frames` has a row for each frame of each channel, in the order of the output.
    """
    by_channel = frames.reshape(-1, design.channels, design.matrix.columns)
    return by_channel.transpose(0, 2, 1).reshape(-1, design.lanes)


def separated(design: Design, samples: Words) -> Words:
    """Return the frames that input transfers carry. This is the inverse of `interleaved`."""
    by_instant = samples.reshape(-1, design.matrix.columns, design.channels)
    return by_instant.transpose(0, 2, 1).reshape(-1, design.matrix.columns)


def beats(design: Design, frames: Words, first: int = 0) -> list[Beat]:
    """Return the output for `frames`, from a core that has sent `first` frames since its reset."""
    rows, saturated = design.sample_flagged(frames)
    data = rows[:, -design.matrix.rows :]
    if packet := design.pipeline.packet:
        data = packet.pack(rows, first, design.crc_seed).astype(np.int64)
    last, user, channel = np.zeros((3, *data.shape), np.int64)
    last[:, -1] = 1
    if not design.packets:
        channel += (first + np.arange(len(rows)))[:, None] % design.channels
        if design.adaptive:
            user += rows[:, :1] | rows[:, 1:2] % (1 << design.input_bits) << USER_SHIFT_BITS
        else:
            user += saturated
    return list(map(Beat, *(part.ravel().tolist() for part in (data, last, user, channel))))
