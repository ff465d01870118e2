"""The `walsh` architecture with lanes: several samples on every clock."""

from amaranth import Cat, Const, Module, Mux, Shape, Signal, Value

from circsense import Design

from ..parts.counter import Counter, counter
from ..parts.lfsr import rotation_addresses
from ..parts.logic import add_with_carry, delayed, delays, each, held, selected, twice_delayed
from ..parts.parallel_hadamard import ParallelHadamard
from ..parts.ram import ram, rom
from ..parts.shuffle import Shuffle
from .walsh_blocks import BlockEngine

_ADDING = 4  # It takes this many clocks to add a bin to its sum.


class WalshLanes(BlockEngine):
    """Takes P samples on every clock, with m + 1 adders in each lane.

    The transform does not give the bins in their natural order. Their sums are stored in its order,
    and only the read-out translates.
    """

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        super().__init__(design, sample_shape)
        self._size = self.steps * design.channels
        places = [
            channel << self.matrix.m | address
            for address in rotation_addresses(self.matrix.poly)
            for channel in range(design.channels)
        ]
        self._shuffle = Shuffle(sample_shape.width, design.lanes, places)
        self._transform = ParallelHadamard(sample_shape, order=self.matrix.m, lanes=design.lanes)
        last_bin = 1 + self._shuffle.latency + self._transform.latency + self.steps - 1
        self.delay = self.padding + last_bin + _ADDING + 1 + self.lag

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.shuffle = shuffle = self._shuffle
        m.submodules.transform = transform = self._transform
        samples, valid = self.padded(m)
        m.d.comb += [*each(shuffle.i, samples), shuffle.i_valid.eq(valid)]
        m.d.comb += [*each(transform.i, shuffle.o), transform.i_valid.eq(shuffle.o_valid)]
        self._accumulate(m)
        return m

    def _negations(self, m: Module, step: Value, block: Counter) -> Value:
        """Return a bit for each lane that says whether to subtract its bin, 2 clocks after it."""
        lanes, bits = self.design.lanes, len(block.value)
        taps = self.mask_taps(bits)
        ordered = [taps[self._transform.bin_at(place)] for place in range(len(taps))]
        table = [
            sum(ordered[start + lane] << lane * bits for lane in range(lanes))
            for start in range(0, len(ordered), lanes)
        ]
        row = rom(m, "mask_taps", table, lanes * bits, step[: self.steps.bit_length() - 1])
        seed = delayed(m, block.value, "mask_seed")
        # A bit of 1 means the entry +1, but the transform gives it the sign −1, so invert it.
        negations = Cat(~(row.word_select(lane, bits) & seed).xor() for lane in range(lanes))
        return delayed(m, negations, "negate")

    def _accumulate(self, m: Module) -> None:
        """Add the bins in four stages: look up the signs, fetch the sums, sign the bins, add."""
        transform, lanes = self._transform, self.design.lanes
        step = counter(m, "step", self._size, transform.o_valid)
        block = counter(m, "block", self.matrix.blocks, transform.o_valid & step.last)
        valid = delays(m, transform.o_valid, _ADDING, "valid", reset=True)
        address = delays(m, step.value, _ADDING, "address")
        first = delays(m, block.value == 0, 3, "first")
        negate = self._negations(m, step.value, block)
        totals = Signal(lanes * self.width, reset_less=True)

        if self.matrix.blocks == 1:
            so_far = Const(0, len(totals))
        elif self._size < _ADDING:
            # A sum is needed again before it could reach a RAM, so keep the sums in registers.
            oldest = totals
            for k in range(self._size - 1):
                oldest = held(m, oldest, valid[3], f"earlier{k}")
            so_far = Mux(first[3], 0, oldest)
        else:
            write, read = ram(m, "sums", len(totals), self._size)
            m.d.comb += [write.en.eq(valid[4]), write.addr.eq(address[4]), write.data.eq(totals)]
            m.d.comb += read.addr.eq(address[1])
            so_far = delayed(m, Mux(first[2], 0, read.data), "so_far")

        carry, added = delayed(m, negate, "carry"), []
        for lane, bin_ in enumerate(transform.o):
            term = self.widened(twice_delayed(m, bin_, f"bin{lane}_"), invert=negate[lane])
            term = delayed(m, term, f"term{lane}")
            added.append(add_with_carry(so_far.word_select(lane, self.width), term, carry[lane]))
        with m.If(valid[3]):
            m.d.sync += totals.eq(Cat(added))

        results = self.results(m, size=self._size, lanes=lanes)
        place, lane_bits = transform.place_of(self.row_bin(m)), lanes.bit_length() - 1
        lane = held(m, place[:lane_bits], self.fetch.read, "lane")
        m.d.comb += [
            results.write.eq(valid[4] & delays(m, block.last, _ADDING, "final")[4]),
            results.write_address.eq(address[4]),
            results.write_data.eq(totals),
            results.written.eq(results.write & delays(m, step.last, _ADDING, "last_step")[4]),
            results.read_address.eq(Cat(place[lane_bits:], self.fetch.channel)),
            self.word.eq(selected(results.read_data, lane, self.width)),
        ]
