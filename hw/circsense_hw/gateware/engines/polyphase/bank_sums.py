"""The row sums in RAM, for engines that have three or more clocks in a run."""

from amaranth import Cat, Module, Mux, ResetInserter, Shape, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from circsense.design.polyphase import PolyphaseSizes
from circsense.design.timing import Timing

from ...parts.counter import Counter, counter
from ...parts.logic import delayed, delays, held, lookup, named, one_hot_select
from ...parts.ram import Results, ram
from ...stages.flow import fetching
from .runs import run_sums, squares

_STAGES = 3  # The RAM is read, its word is registered, and the new sum is registered.


class BankSums(Component):
    """Adds W_{x²}[n] to row (n + x·p) mod p² for each x, in as few banks as a run's clocks allow.

    Write n = r + g·p. Run n then adds to row r of every group of p rows, and group q gets the
    square x² = (g − q)². Each bank holds some consecutive groups, and updates one of them on each
    clock. All banks use the same address, so they are one wide RAM. One lane needs only one bank.

    A frame's first p runs start each row from zero, and its final p runs also write each row to the
    result buffer. Within a frame, a row is used once in p runs, so its last write is long done. But
    the next frame may start on a row that is still being written, so the zero is not from the RAM.

    Members:
        i: see `run_sums`.
        fetch, word: as for an `Engine`.

    Attributes:
        latency: the clocks from a frame's last run being done to its first read.
    """

    def __init__(self, sizes: PolyphaseSizes, sample: Shape, width: int, timing: Timing) -> None:
        self._sizes, self._width, self._timing = sizes, width, timing
        self._rows = sizes.groups * sizes.p  # in a bank, for one channel
        self.latency = sizes.groups + _STAGES + 1
        members = {"i": In(run_sums(sample, sizes.p)), "fetch": In(fetching(timing))}
        super().__init__(members | {"word": Out(width)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sizes, width, run = self._sizes, self._width, self.i.run
        adding = Signal()
        step = counter(m, "step", sizes.groups, adding)
        m.d.sync += adding.eq(run.done | adding & ~step.last)
        row, channel, distance, opening = self._position(m, adding)
        depth = ((self._timing.channels - 1) << len(row)) + self._rows
        address = delays(m, Cat(row, channel), _STAGES, "address")
        valid = delays(m, adding, _STAGES, "valid", reset=True)[-1]
        final = delays(m, held(m, run.final, run.done, "final"), _STAGES, "final")[-1]
        first = delayed(m, held(m, opening, run.done, "first"), "first1")

        write, read = ram(m, "sums", sizes.banks * width, depth)
        arriving = delayed(m, run.done, "arriving")
        sums = [held(m, w, arriving, f"w{k}") for k, w in enumerate(self.i.sums)]
        totals = []
        for bank in range(sizes.banks):
            term = delayed(m, self._term(m, sums, distance, bank), f"term{bank}")
            stored = read.data.word_select(bank, width)
            so_far = delayed(m, Mux(first, 0, stored), f"so_far{bank}")
            totals.append(delayed(m, (so_far + term)[:width], f"total{bank}"))
        m.d.comb += [
            read.addr.eq(address[0]),
            write.en.eq(valid),
            write.addr.eq(address[-1]),
            write.data.eq(Cat(totals)),
        ]

        # The flush after a reset gives no frame.
        ending = adding & step.last & held(m, run.last, run.done, "last")
        ended = delays(m, ending, _STAGES, "ended", reset=True)[-1]
        started = Signal()
        m.d.sync += started.eq(started | ended)
        results = Results(sizes.banks * width, size=depth, slots=self._timing.depth)
        m.submodules.results = results
        m.d.comb += [
            results.write.eq(valid & final),
            results.write_address.eq(address[-1]),
            results.write_data.eq(Cat(totals)),
            results.written.eq(ended & started),
            self.word.eq(self._read_out(m, results)),
        ]
        return m

    def _position(self, m: Module, adding: Value) -> tuple[Value, Value, Value, Value]:
        """Count the runs, and return where they are.

        That is the row and the channel that bank 0 updates on this clock, its g − q mod p, and
        whether the next run is one of a frame's first p.
        """
        p, run = self._sizes.p, self.i.run
        channel = counter(m, "channel", self._timing.channels, run.done)
        r, g = Counter(p), Counter(p)
        frame_ends = named(m, run.done & run.last, "frame_ends")
        m.submodules.r_counter = ResetInserter(frame_ends)(r)
        m.submodules.g_counter = ResetInserter(frame_ends)(g)
        m.d.comb += [r.step.eq(run.done & channel.last), g.step.eq(r.step & r.last)]
        opening = Signal(init=1)
        m.d.sync += opening.eq(frame_ends | opening & ~g.step)

        row = Signal(range(self._rows), reset_less=True)
        distance = Signal(range(p), reset_less=True)
        with m.If(run.done):
            m.d.sync += [row.eq(r.value), distance.eq(g.value)]
        with m.Elif(adding):
            m.d.sync += [row.eq(row + p), distance.eq(Mux(distance == 0, p - 1, distance - 1))]
        return row, held(m, channel.value, run.done, "run_channel"), distance, opening

    def _term(self, m: Module, sums: list[Signal], distance: Value, bank: int) -> Value:
        """Return the W that `bank` adds, a clock after bank 0's `distance`."""
        p, first_group = self._sizes.p, bank * self._sizes.groups
        choices = [1 << squares(p).index((x - first_group) ** 2 % p) for x in range(p)]
        choice = delayed(m, lookup(choices, distance, len(sums)), f"choice{bank}")
        return one_hot_select(choice, sums)

    def _read_out(self, m: Module, results: Results) -> Value:
        """Return the word that `fetch` reads. The rows are in order, one bank after another."""
        fetch, banks = self.fetch, self._sizes.banks
        m.d.comb += [results.read.eq(fetch.read), results.fetched.eq(fetch.read & fetch.last)]
        if banks == 1:
            m.d.comb += results.read_address.eq(Cat(fetch.row, fetch.channel))
            return results.read_data
        row = Counter(self._rows)
        m.submodules.read_row_counter = ResetInserter(results.fetched)(row)
        m.d.comb += [row.step.eq(fetch.read), results.read_address.eq(row.value)]
        bank = Signal(banks, init=1)  # one-hot
        with m.If(fetch.read & (row.last | fetch.last)):
            m.d.sync += bank.eq(Mux(fetch.last, 1, bank << 1))
        words = (results.read_data.word_select(k, self._width) for k in range(banks))
        return one_hot_select(held(m, bank, fetch.read, "read_bank"), words)
