"""The `walsh` architecture: a fast transform for each block of a code matrix."""

from amaranth import Cat, Const, Module, Mux, Shape, Signal, Value
from amaranth.lib.memory import Memory

from circsense import Design
from circsense.matrices.code import CodeMatrix

from ..parts.counter import counter
from ..parts.hadamard import HadamardTransform
from ..parts.lfsr import Rotation, next_taps, seed_taps
from ..parts.logic import add_with_carry, delayed, equals, named, twice_delayed
from ..parts.ram import ram
from .base import Engine


class Walsh(Engine):
    """2m + 1 adders for 2^m − 1 rows, and a sample on every clock.

    A block of the matrix is a Walsh-Hadamard matrix with its columns permuted and its rows permuted
    and signed. So each block of samples is reordered in a RAM, transformed, and added with its
    signs into a RAM of bins. An LFSR reads the bins out in the order of the rows.
    """

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        super().__init__(design, sample_shape)
        assert isinstance(design.matrix, CodeMatrix)
        self._matrix = design.matrix
        self._size = 1 << design.matrix.m
        self._padding = -design.matrix.columns % self._size
        self._transform = HadamardTransform(sample_shape, order=design.matrix.m)
        # Reordering takes 3 clocks; the last bin comes size − 1 after the first; adding takes 3.
        self.delay = self._padding + 3 + self._transform.latency + self._size - 1 + 3

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.transform = self._transform
        self._reorder(m, *self._pad(m))
        self._accumulate(m)
        return m

    def _pad(self, m: Module) -> tuple[Value, Value]:
        """The samples, with zeros that fill a short last block, and when they are valid."""
        if not self._padding:
            return self.sample, delayed(m, self.take, "taken", reset=True)
        padding = counter(m, "padding", self._padding, self.busy)
        m.d.sync += self.busy.eq(self.take & self.last | self.busy & ~padding.last)
        sample = Mux(delayed(m, self.busy, "zero"), 0, self.sample)
        return sample, delayed(m, self.take | self.busy, "taken", reset=True)

    def _reorder(self, m: Module, sample: Value, valid: Value) -> None:
        """Fill one half of a RAM in LFSR order while the transform reads the other in sequence."""
        m.submodules.rotation = rotation = Rotation(self._matrix.poly)
        half = Signal()
        reading = Signal()
        position = counter(m, "position", self._size, reading)
        filled = valid & rotation.last
        m.d.sync += [half.eq(half ^ filled), reading.eq(filled | reading & ~position.last)]
        write, read = ram(m, "samples", self.sample.shape(), 2 * self._size)
        m.d.comb += [
            rotation.step.eq(valid),
            write.en.eq(valid),
            write.addr.eq(Cat(rotation.address, half)),
            write.data.eq(sample),
            read.addr.eq(Cat(position.value, ~half)),
            self._transform.i.payload.eq(read.data),
            self._transform.i.valid.eq(delayed(m, reading, "reordered", reset=True)),
        ]

    def _mask_bit(self, m: Module, address: Value, block: Value) -> Value:
        """The mask's bit in the row whose bin is `address`, a clock later."""
        matrix = self._matrix
        table = [0] * self._size
        for bin_, taps in zip(
            seed_taps(matrix.poly, matrix.m, matrix.rows),
            seed_taps(matrix.mask, len(block), matrix.rows),
            strict=True,
        ):
            table[bin_] = taps
        m.submodules.mask_taps = rom = Memory(shape=len(block), depth=self._size, init=table)
        port = rom.read_port()
        m.d.comb += port.addr.eq(address)
        return (port.data & delayed(m, block, "mask_seed")).xor()

    def _accumulate(self, m: Module) -> None:
        """Three stages: fetch the bin's sum so far, sign the new term, add and store."""
        matrix, spectrum = self._matrix, self._transform.o
        bins = counter(m, "bin", self._size, spectrum.valid)
        results = self.results(m, size=self._size)
        valid = twice_delayed(m, spectrum.valid, "valid", reset=True)
        address = twice_delayed(m, bins.value, "bin")
        # A bit of 1 is the entry +1, but the transform gives it the sign −1.
        negate, so_far, final = Const(1, 1), Const(0, self.width), Const(1, 1)
        if matrix.blocks > 1:
            block = counter(m, "block", matrix.blocks, spectrum.valid & bins.last)
            negate = named(m, ~self._mask_bit(m, bins.value, block.value), "negate")
            final = twice_delayed(m, block.last, "final")
            first = delayed(m, equals(block.value, 0), "first")
            write, read = ram(m, "sums", self.width, self._size)
            m.d.comb += [read.addr.eq(bins.value), write.addr.eq(address), write.en.eq(valid)]
            m.d.comb += write.data.eq(results.write_data)
            so_far = delayed(m, Mux(first, 0, read.data), "so_far")
        term = self.widened(delayed(m, spectrum.payload, "spectrum"), invert=negate)
        total = add_with_carry(so_far, delayed(m, term, "term"), delayed(m, negate, "carry"))

        row_bin = Signal(matrix.m, init=1)
        with m.If(self.read):
            m.d.sync += row_bin.eq(Mux(self.last_row, 1, next_taps(matrix.poly, row_bin)))
        m.d.comb += [
            results.write.eq(valid & final),
            results.write_address.eq(address),
            results.write_data.eq(total),
            results.written.eq(results.write & address.all()),
            results.read_address.eq(row_bin),
            self.word.eq(results.read_data),
        ]
