"""What the `walsh` engines share: a code matrix as a run of Walsh-Hadamard blocks."""

from amaranth import Module, Mux, Shape, Signal, Value

from circsense import Design
from circsense.matrices.code import CodeMatrix

from ..parts.counter import counter
from ..parts.lfsr import next_taps, seed_taps
from ..parts.logic import delayed
from .base import Engine


class BlockEngine(Engine):
    """A block of the matrix is a Walsh-Hadamard matrix with its columns permuted and its rows
    permuted and signed. So each block of samples is reordered in a RAM, transformed, and added with
    its signs into a RAM of bins. An LFSR reads the bins out in the order of the rows.

    The reordering also parts the channels, which then go through one transform in turn.

    Attributes:
        steps: the clocks that one channel's block takes.
        padding: the clocks of zeros that fill a short last block.
        lag: the clocks by which read-out must wait, so as not to overtake the later channels.
    """

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        super().__init__(design, sample_shape)
        assert isinstance(design.matrix, CodeMatrix)
        self.matrix = design.matrix
        size = 1 << design.matrix.m
        self.steps = size // design.lanes
        self.padding = -design.matrix.columns % size * design.channels // design.lanes
        self.lag = (design.channels - 1) * max(0, self.steps - design.matrix.rows)

    def padded(self, m: Module) -> tuple[list[Value], Value]:
        """The samples, with the padding after a frame, and when they are valid."""
        take, samples = self.intake.take, list(self.samples)
        if not self.padding:
            return samples, delayed(m, take, "taken", reset=True)
        padding = counter(m, "padding", self.padding, self.busy)
        m.d.sync += self.busy.eq(take & self.intake.last | self.busy & ~padding.last)
        zero = delayed(m, self.busy, "zero")
        samples = [Mux(zero, 0, sample) for sample in samples]
        return samples, delayed(m, take | self.busy, "taken", reset=True)

    def mask_taps(self, block_bits: int) -> list[int]:
        """For each bin, the bits of a block's number whose XOR is the mask's bit in its row."""
        matrix, table = self.matrix, [0] * (1 << self.matrix.m)
        for bin_, taps in zip(
            seed_taps(matrix.poly, matrix.m, matrix.rows),
            seed_taps(matrix.mask, block_bits, matrix.rows),
            strict=True,
        ):
            table[bin_] = taps
        return table

    def row_bin(self, m: Module) -> Value:
        """The bin of the row that the next read fetches."""
        row_bin = Signal(self.matrix.m, init=1)
        with m.If(self.fetch.read):
            m.d.sync += row_bin.eq(
                Mux(self.fetch.last_row, 1, next_taps(self.matrix.poly, row_bin))
            )
        return row_bin
