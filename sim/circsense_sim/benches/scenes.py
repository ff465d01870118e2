"""What someone else's sampler is put through. Its timing is its own, so only the order is set."""

import random
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from circsense import Design
from circsense.design.ports import Beat, beats, interleaved
from circsense.stimulus import frames
from circsense.stimulus.frames import Frames

from .transfers import Framing, joined, lane_stride

# A stalled receiver is sent enough frames to overfill an output FIFO of this size.
_FLOOD_WORDS, _FLOOD_SAMPLES = 1024, 16384
_PADDING = "noise in the input's padding, above the design's --input-bits"


@dataclass(frozen=True, kw_only=True)
class Manner:
    """`offer` and `accept` are the chances, on each clock, of a valid input and a ready output.

    The first word is left waiting until no sample has been taken for `first_stall` clocks.
    `stop_after` ends an exchange early, at so many transfers in and out.
    """

    offer: float = 1.0
    accept: float = 1.0
    first_stall: int = 0
    stop_after: tuple[int, int] | None = None


@dataclass(frozen=True)
class Scene:
    """`transfers` are values of the input bus. A reset of `reset` clocks follows, if any."""

    name: str
    transfers: list[int]
    expected: list[Beat]
    manner: Manner
    reset: int


def bus_values(design: Design, batch: Frames, width: int) -> list[int]:
    stride = lane_stride(design, width, "s_axis_tdata")
    return [joined(samples, stride, width) for samples in interleaved(design, batch).tolist()]


def build(design: Design, width: int, *, seed: int, own: Frames | None) -> list[Scene]:
    """For an input bus of `width` bits."""
    stride, noise = lane_stride(design, width, "s_axis_tdata"), random.Random(seed).getrandbits
    used = sum((1 << design.input_bits) - 1 << stride * lane for lane in range(design.lanes))
    scenes, sent = [], 0
    for name, batch, manner, reset in _outline(design, np.random.default_rng(seed), own):
        values = bus_values(design, batch, width)
        if name == _PADDING:
            values = [value & used | noise(width) & ~used for value in values]
        scenes.append(Scene(name, values, beats(design, batch, sent), manner, reset))
        sent = 0 if reset else sent + len(batch)
    return scenes


def _outline(
    design: Design, rng: np.random.Generator, own: Frames | None
) -> Iterator[tuple[str, Frames, Manner, int]]:
    framing, (rows, columns), plain = Framing.of(design), design.matrix.shape, Manner()
    count = max(2, min(8, 1000 // (columns * design.channels)))

    def noise(count: int) -> Frames:
        return frames.noise(design, count, rng)

    yield "random frames back to back", noise(count), plain, 0
    if own is not None:
        yield "the input file", own, plain, 0
    yield "impulses", frames.impulses(design, count, rng), plain, 0
    yield "extreme frames", frames.extremes(design, 2 * count, rng), plain, 0
    if design.adaptive:
        shifts = -(-(design.max_shift + 1) // design.channels)
        yield "frames of every size", frames.every_shift(design, max(count, shifts), rng), plain, 0
    yield "idle input and short back-pressure", noise(count), Manner(offer=0.7, accept=0.6), 0
    flood = min(_FLOOD_WORDS // rows + 3, _FLOOD_SAMPLES // columns) // design.channels
    stall = Manner(first_stall=framing.transfers + rows + 300)
    yield "very long back-pressure", noise(max(3, flood)), stall, 0
    yield _PADDING, noise(1), plain, 0
    in_read_out = (framing.transfers, framing.beats // 2)
    for name, counts, clocks in [
        ("a reset in mid-frame", (framing.transfers // 2, 0), 1),
        ("a reset in mid-read-out", in_read_out, 1),
        ("a long reset in mid-read-out", in_read_out, 3),
    ]:
        yield name, noise(1), Manner(stop_after=counts), clocks
        yield f"the frame after {name}", noise(1), plain, 0
