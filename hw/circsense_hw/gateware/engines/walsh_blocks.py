"""What the two `walsh` engines share: they treat a code matrix as Walsh-Hadamard blocks."""

from amaranth import Module, Mux, Shape, Signal, Value

from circsense import Design
from circsense.matrices.code import CodeMatrix

from ..parts.counter import counter
from ..parts.lfsr import next_taps, seed_taps
from ..parts.logic import delayed
from .base import Engine


class BlockEngine(Engine):
    """The base of the engines that do a fast transform of each block of samples.

    A block of the matrix is a Walsh-Hadamard matrix with its columns permuted, and its rows
    permuted and signed. So each block of samples is reordered in a RAM and transformed. Each output
    of the transform, a *bin*, is signed and added to that bin's sum in another RAM. An LFSR reads
    the sums out in the order of the rows.

    The reordering also separates the channels, which then go through the one transform in turn.

    Attributes:
        steps: the clocks that one channel's block takes.
        padding: the clocks of zeros that fill up a short last block.
        lag: the clocks for which the read-out waits, so that it does not overtake the transform of
            the later channels.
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
        """Return the samples, followed by zeros to fill a frame's last block, and their valid."""
        take, samples = self.intake.take, list(self.samples)
        if not self.padding:
            return samples, delayed(m, take, "taken", reset=True)
        padding = counter(m, "padding", self.padding, self.busy)
        m.d.sync += self.busy.eq(take & self.intake.last | self.busy & ~padding.last)
        zero = delayed(m, self.busy, "zero")
        samples = [Mux(zero, 0, sample) for sample in samples]
        return samples, delayed(m, take | self.busy, "taken", reset=True)

    def mask_taps(self, block_bits: int) -> list[int]:
        """Return, for each bin, which bits of a block's number XOR to the sign of that bin."""
        matrix, table = self.matrix, [0] * (1 << self.matrix.m)
        for bin_, taps in zip(
            seed_taps(matrix.poly, matrix.m, matrix.rows),
            seed_taps(matrix.mask, block_bits, matrix.rows),
            strict=True,
        ):
            table[bin_] = taps
        return table

    def row_bin(self, m: Module) -> Value:
        """Return the bin that holds the row of the next read."""
        row_bin = Signal(self.matrix.m, init=1)
        with m.If(self.fetch.read):
            m.d.sync += row_bin.eq(
                Mux(self.fetch.last_row, 1, next_taps(self.matrix.poly, row_bin))
            )
        return row_bin
