"""The `walsh` architecture: a fast transform for each block of a code matrix."""

from amaranth import Cat, Const, Module, Mux, Shape, Signal, Value

from circsense import Design

from ..parts.counter import counter
from ..parts.hadamard import Cascade
from ..parts.lfsr import Rotation
from ..parts.logic import add_with_carry, delayed, named, twice_delayed
from ..parts.ram import ram, rom
from .walsh_blocks import BlockEngine


class Walsh(BlockEngine):
    """Takes a sample on every clock, with 2m + 1 adders for 2^m − 1 rows."""

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        super().__init__(design, sample_shape)
        self._size = self.steps * design.channels
        self._transform = Cascade(sample_shape, self.matrix.m)
        # Reordering takes 4 clocks; the last bin comes steps − 1 after the first; adding takes 2.
        # The first read is made on the clock that writes the last bin, as row 0 is in bin 1.
        self.delay = self.padding + 4 + self._transform.latency + self.steps - 1 + 2 + self.lag

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.transform = self._transform
        (sample,), valid = self.padded(m)
        self._reorder(m, sample, valid)
        self._accumulate(m)
        return m

    def _reorder(self, m: Module, sample: Value, valid: Value) -> None:
        """Fill one half of a RAM in LFSR order while the transform reads the other in sequence."""
        m.submodules.rotation = rotation = Rotation(self.matrix.poly)
        channel, instant_ends = Const(0, 1), valid
        if self.design.channels > 1:
            turn = counter(m, "turn", self.design.channels, valid)
            channel, instant_ends = turn.value, valid & turn.last
        half = Signal()
        reading = Signal()
        position = counter(m, "position", self._size, reading)
        filled = instant_ends & rotation.last
        m.d.sync += [half.eq(half ^ filled), reading.eq(filled | reading & ~position.last)]
        write, read = ram(m, "blocks", self.samples[0].shape(), 2 * self._size)
        order = self.matrix.m
        second_half = twice_delayed(m, position.value[order - 1], "second_half", reset=True)
        m.d.comb += [
            rotation.step.eq(instant_ends),
            write.en.eq(valid),
            write.addr.eq(Cat(rotation.address, half, channel)),
            write.data.eq(sample),
            read.addr.eq(Cat(position.value[:order], ~half, position.value[order:])),
            # A block RAM's read is slow, so a register comes between it and the first adders.
            self._transform.i.eq(delayed(m, read.data, "reordered")),
            self._transform.second_half.eq(second_half),
        ]

    def _accumulate(self, m: Module) -> None:
        """Add each bin to its sum in three stages: fetch the sum, sign the bin, add and store."""
        matrix, spectrum = self.matrix, self._transform.o
        bins = counter(m, "bin", self._size, spectrum.valid)
        results = self.results(m, size=self._size)
        valid = twice_delayed(m, spectrum.valid, "valid", reset=True)
        address = twice_delayed(m, bins.value, "bin")
        # A bit of 1 means the entry +1, but the transform gives it the sign −1, so the default is
        # to negate.
        negate, so_far, final = Const(1, 1), Const(0, self.width), Const(1, 1)
        if matrix.blocks > 1:
            block = counter(m, "block", matrix.blocks, spectrum.valid & bins.last)
            bits = len(block.value)
            taps = rom(m, "mask_taps", self.mask_taps(bits), bits, bins.value[: matrix.m])
            negate = named(m, ~(taps & delayed(m, block.value, "mask_seed")).xor(), "negate")
            final = twice_delayed(m, block.last, "final")
            first = delayed(m, block.value == 0, "first")
            write, read = ram(m, "sums", self.width, self._size)
            m.d.comb += [read.addr.eq(bins.value), write.addr.eq(address), write.en.eq(valid)]
            m.d.comb += write.data.eq(results.write_data)
            so_far = delayed(m, Mux(first, 0, read.data), "so_far")
        term = self.widened(delayed(m, spectrum.payload, "spectrum"), invert=negate)
        total = add_with_carry(so_far, delayed(m, term, "term"), delayed(m, negate, "carry"))
        m.d.comb += [
            results.write.eq(valid & final),
            results.write_address.eq(address),
            results.write_data.eq(total),
            results.written.eq(results.write & twice_delayed(m, bins.last, "last_bin")),
            results.read_address.eq(Cat(self.row_bin(m), self.fetch.channel)),
            self.word.eq(results.read_data),
        ]
