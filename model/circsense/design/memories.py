"""The memories of a core, and an estimate of what synthesis maps each one to."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..matrices.table import TableMatrix
from .architectures import adaptive_buffer, serial_words
from .pipeline import Pipeline
from .polyphase import PolyphaseSizes
from .timing import Timing
from .words import index_bits, power_of_two


class MemoryShape(NamedTuple):
    """A memory of `depth` words of `width` bits, of which the core has `copies`."""

    depth: int
    width: int
    copies: int = 1
    read_only: bool = False


class Cost(NamedTuple):
    luts: float = 0
    ffs: float = 0
    brams: int = 0


class _Primitive(NamedTuple):
    """One configuration of an FPGA's RAM cell.

    Attributes:
        lane: the fewest bits that can be written on their own.
        price: the cost that Yosys gives the cell when it chooses a mapping.
        luts: the LUTs that a distributed RAM takes; 0 for a block RAM.
    """

    depth: int
    width: int
    lane: int
    price: int
    luts: int = 0


_PRIMITIVES = {
    "ice40": [_Primitive(4096 // w, w, 1 if w == 16 else w, 64) for w in (2, 4, 8, 16)],
    "ecp5": [
        *(_Primitive(16384 // w, w, w, 128) for w in (1, 2, 4)),
        *(_Primitive(18432 // w, w, 9, 128) for w in (9, 18, 36)),
        _Primitive(16, 4, 4, 4, luts=6),
    ],
}
# A multiplexer takes this many LUTs for each bit of each input after the first.
_LUTS_A_CHOICE = 0.8


def mapped(memory: MemoryShape, family: str) -> Cost:
    """Return the cost of the mapping that Yosys should choose: plain logic, or a RAM primitive."""
    depth, width = max(memory.depth, 2), memory.width
    if memory.read_only:
        options = [(depth * width / 16, Cost(luts=width * depth / 12, ffs=width))]
    else:
        luts = _LUTS_A_CHOICE * width * (depth - 1) + depth
        options = [(depth * width, Cost(luts=luts, ffs=(depth + 1) * width))]
    for cell in _PRIMITIVES[family]:
        layers = -(-depth // cell.depth)
        cells = -(-layers * -(-width // cell.lane) * cell.lane // cell.width)
        choices = (layers - 1) * width
        luts = _LUTS_A_CHOICE * choices + layers - 1 + cells * cell.luts
        cost = Cost(luts, width, 0) if cell.luts else Cost(luts, 0, cells)
        if not (cell.luts and memory.read_only):
            options.append((cells * cell.price + (choices + layers) / 2 + 2, cost))
    best = min(options)[1]
    return Cost(best.luts * memory.copies, best.ffs * memory.copies, best.brams * memory.copies)


def memories(pipeline: Pipeline, arch: str, timing: Timing) -> Iterator[MemoryShape]:
    """List the memories of a core: first those of its stages, then those of its engine."""
    channels, across = pipeline.channels, min(pipeline.channels, pipeline.lanes)
    if timing.fifo:
        yield MemoryShape(power_of_two(timing.fifo), pipeline.input_bits * pipeline.lanes)
    if pipeline.adaptive:
        yield MemoryShape(adaptive_buffer(pipeline, arch, timing), pipeline.sum_bits)
        yield MemoryShape(channels // across * 2 * timing.depth, across * pipeline.input_bits)
        if channels > across:
            yield MemoryShape(channels, pipeline.input_bits)
    if arch != "ring":
        engines = {"walsh": _walsh, "banked": _banked, "polyphase": _polyphase, "serial": _serial}
        yield from engines[arch](pipeline, pipeline.matrix, timing.depth)


def _serial(pipeline: Pipeline, matrix: Any, slots: int) -> Iterator[MemoryShape]:
    words = serial_words(matrix, pipeline.channels)
    yield from (MemoryShape(words * n, pipeline.sum_bits) for n in (1, slots))
    if isinstance(matrix, TableMatrix):
        bits = 2 + (index_bits(matrix.rows) if matrix.rom_lists_rows else 0)
        yield MemoryShape(matrix.rom_steps * matrix.columns, bits, read_only=True)


def _banked(pipeline: Pipeline, matrix: Any, slots: int) -> Iterator[MemoryShape]:
    words = ((pipeline.channels - 1) << index_bits(matrix.q)) + matrix.q
    yield MemoryShape(words, pipeline.sum_bits, copies=matrix.q)
    yield MemoryShape(words * slots, pipeline.sum_bits * matrix.q)


def _polyphase(pipeline: Pipeline, matrix: Any, slots: int) -> Iterator[MemoryShape]:
    sizes, channels = PolyphaseSizes.of(matrix, pipeline.lanes), pipeline.channels
    if pipeline.lanes == 1:
        history = channels << index_bits(sizes.transfers) + sizes.p.bit_length()
        yield MemoryShape(history, pipeline.sample_bits, copies=sizes.p // 2 + 1)
    if not sizes.has_ring:
        rows = sizes.groups * sizes.p
        words = ((channels - 1) << index_bits(rows)) + rows
        yield from (MemoryShape(words * n, pipeline.sum_bits * sizes.banks) for n in (1, slots))


def _walsh(pipeline: Pipeline, matrix: Any, slots: int) -> Iterator[MemoryShape]:
    lanes, sample = pipeline.lanes, pipeline.sample_bits
    steps = (1 << matrix.m) // lanes
    size = steps * pipeline.channels
    yield MemoryShape(2 * size, sample, copies=lanes)
    yield MemoryShape(size * slots, pipeline.sum_bits * lanes)
    if matrix.blocks > 1:
        yield MemoryShape(size, pipeline.sum_bits * lanes)
        yield MemoryShape(steps, index_bits(matrix.blocks) * lanes, read_only=True)
    for k in range(1, steps.bit_length() - 4):  # the delay lines of 16 words or more
        yield MemoryShape(steps >> k, sample + k, copies=lanes)
    if lanes > 1:
        yield MemoryShape(size, index_bits(size), copies=lanes, read_only=True)
        yield MemoryShape(size, lanes // 2 * index_bits(lanes), copies=2, read_only=True)
