"""The `banked` architecture: a RAM and an adder for each nonzero of a DeVore column."""

from amaranth import Cat, Const, Module, Mux, ResetInserter, Shape, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from circsense import Design
from circsense.design.words import index_bits
from circsense.matrices.cyclic_devore import CyclicDevore
from circsense.matrices.graph import GraphMatrix

from ..columns.graphs import GraphLanes
from ..parts.counter import Counter, counter
from ..parts.logic import add_with_carry, delayed, named, one_hot_select
from ..parts.ram import Results, ram
from .base import Engine


class Bank(Component):
    """A RAM of sums in which one word can be read, changed and written back on every clock.

    With `forwarding`, a word that was written on the clock before is taken from a bypass register.
    Without it, two consecutive clocks must not change the same word.

    Members:
        address: the word that is to be changed on the next clock.
        old: on that next clock, the word's value.
        write, new: on that next clock, whether to replace it, and with what.
    """

    def __init__(self, width: int, depth: int, *, forwarding: bool) -> None:
        self._depth, self._forwarding = depth, forwarding
        super().__init__(
            {"address": In(index_bits(depth)), "old": Out(width), "write": In(1), "new": In(width)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        write, read = ram(m, "sums", len(self.old), self._depth)
        old = read.data
        if self._forwarding:
            stale = delayed(m, self.write & (write.addr == self.address), "stale")
            old = Mux(stale, delayed(m, self.new, "latest"), old)
        m.d.comb += [
            read.addr.eq(self.address),
            write.addr.eq(delayed(m, self.address, "changing")),
            write.data.eq(self.new),
            write.en.eq(self.write),
            self.old.eq(old),
        ]
        return m


class Banked(Engine):
    """Adds each sample to its q rows at once, using q RAM banks with an adder each.

    A DeVore column has one nonzero in each group of q rows. Bank x holds group x, and is addressed
    by Q(x). After a frame, and after a reset, a sweep of q clocks copies all banks to the result
    buffer and clears them.

    In the cyclic matrix, block b is rotated down by b rows. So during that block, bank x holds the
    rows xp + b … xp + b + p − 1, each at its number modulo p. After each block, one extra clock
    moves the word at address b mod p from every bank to the bank before it.

    Each channel has its own q words in every bank. A sweep or a move takes a clock for each
    channel.
    """

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        super().__init__(design, sample_shape)
        assert isinstance(design.matrix, GraphMatrix)
        self._matrix, q = design.matrix, design.matrix.q
        self._size = ((design.channels - 1) << index_bits(q)) + q
        # Reading starts while the sweep still runs, once it has copied channel 0's last word.
        self.delay = 3 + (q - 1) * (design.channels - 1)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        matrix, intake, q = self._matrix, self.intake, self._matrix.q
        ended = named(m, intake.take & intake.last, "ended")
        lanes = GraphLanes(matrix)
        shared = Counter(q)  # It gives all banks one address, for a move or the sweep.
        m.submodules.lanes = ResetInserter(ended)(lanes)
        m.submodules.shared = ResetInserter(ended)(shared)
        channel, all_channels = Const(0, 1), Const(1, 1)
        if self.design.channels > 1:
            turn = counter(m, "turn", self.design.channels, self.busy)
            channel, all_channels = Mux(self.busy, turn.value, intake.channel), turn.last

        sweeping = Signal(init=1)
        moving = Signal()
        keeping = Signal()  # A frame has ended since the reset.
        swept = sweeping & shared.last & all_channels
        m.d.sync += [sweeping.eq(ended | sweeping & ~swept), keeping.eq(keeping | ended)]
        turns = 0
        if isinstance(matrix, CyclicDevore):
            block_ends = lanes.step & lanes.turn & ~intake.last
            m.d.sync += moving.eq(block_ends | moving & ~all_channels)
            turns = (matrix.columns - 1) // matrix.classes
        m.d.comb += [
            self.busy.eq(sweeping | moving),
            lanes.step.eq(intake.take & intake.last_channel),
            shared.step.eq(self.busy & all_channels),
        ]

        write = delayed(m, intake.take | self.busy, "write")
        clear, move = delayed(m, sweeping, "clear"), delayed(m, moving, "move")
        negative = delayed(m, lanes.negative, "negative")
        # Several channels take turns, so they never change one word on consecutive clocks.
        banks = [
            Bank(self.width, self._size, forwarding=self.design.channels == 1) for _ in range(q)
        ]
        for x, bank in enumerate(banks):
            m.submodules[f"bank{x}"] = bank
            term = self.widened(self.samples[0], invert=negative[x])
            total = add_with_carry(bank.old, term, negative[x])
            m.d.comb += [
                bank.address.eq(Cat(Mux(self.busy, shared.value, lanes.values[x]), channel)),
                bank.write.eq(write),
                bank.new.eq(Mux(clear, 0, Mux(move, banks[(x + 1) % q].old, total))),
            ]

        results = self.results(m, size=self._size, lanes=q)
        m.d.comb += [
            results.write.eq(clear),
            results.write_address.eq(delayed(m, Cat(shared.value, channel), "swept_address")),
            results.write_data.eq(Cat(bank.old for bank in banks)),
            # The sweep after a reset only clears the banks, and gives no frame.
            results.written.eq(delayed(m, swept & keeping, "swept", reset=True)),
            self.word.eq(self._read_out(m, results, q, turns)),
        ]
        return m

    def _read_out(self, m: Module, results: Results, q: int, turns: int) -> Value:
        """Return the word that `fetch` reads, after the cyclic matrix's `turns` rotations.

        Row t is at address t mod q of bank ((t − turns) mod q²) div q.
        """
        address = counter(m, "address", q, self.fetch.read)
        # The bank is one-hot. It starts as that of the last row, and moves on before row 0 if it
        # must.
        bank = Signal(q, init=1 << (-1 - turns) % (q * q) // q)
        with m.If(self.fetch.read & (address.value == turns % q)):
            m.d.sync += bank.eq(bank.rotate_left(1))
        m.d.comb += results.read_address.eq(Cat(address.value, self.fetch.channel))
        words = (results.read_data.word_select(x, self.width) for x in range(q))
        return one_hot_select(bank, words)
