"""The filter for several lanes: transposed adder chains, with no RAM."""

from amaranth import Module, Mux, Shape, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from circsense.design.polyphase import PolyphaseSizes

from ...parts.counter import counter
from ...parts.logic import delayed, delays, each, held
from .runs import later_flags, run_sums, sample_runs, squares, sum_shape


class ChainFilter(Component):
    """Computes W_s[n] = Σ_a X[n − (a·s mod p), a] for every square s, from a whole run at once.

    For s = 0 nothing is delayed, so an adder tree sums the lanes. For any other square, the delays
    a·s mod p are 1 … p − 1 in some order. That is a transposed FIR filter: a chain of p − 1 adders
    with a register after each. The sample that needs a delay of d enters d links from the end.

    If a run takes several clocks, several squares take turns on one chain, and each link has a
    register for each of them. That needs no multiplexer at the adders. The nonzero squares are the
    powers of one number g, and the filter for s·g is the filter for s with its samples reordered.
    So the register that holds the run reorders itself after each turn, for all chains at once.

    Members:
        i, o: see `sample_runs` and `run_sums`.

    Attributes:
        latency: the clocks from a run being done on `i` to it being done on `o`.
    """

    def __init__(self, sizes: PolyphaseSizes, sample: Shape) -> None:
        self._sizes, self._sample, p = sizes, sample, sizes.p
        self._generator = next(
            g for g in squares(p)[1:] if len({pow(g, k, p) for k in range(p)}) == p // 2
        )
        self._tree_levels = (sizes.lanes - 1).bit_length()
        self._tree_latency = self._tree_levels + (1 if sizes.steps > 1 else 0)
        self._chain_latency = 1 + sizes.turns
        self._sum_latency = max(self._tree_latency, self._chain_latency)
        self.latency = self._sum_latency - 1
        runs = sample_runs(sample, sizes.lanes, sizes.transfers, 1)
        super().__init__({"i": In(runs), "o": Out(run_sums(sample, p))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sizes, p = self._sizes, self._sizes.p
        sums = {0: delays(m, self._tree(m), self._sum_latency - self._tree_latency, "w0_")[-1]}

        # A deep tree leaves the chains some clocks to spare. They use them to start at different
        # times, from delayed copies of the run, so that no register has to drive every chain.
        spare = self._sum_latency - self._chain_latency
        first_copy, first_turning = self._run_register(m)
        copies = {a: delays(m, x, spare, f"x{a}_copy") for a, x in first_copy.items()}
        turning = delays(m, first_turning, spare, "turning")
        for chain in range(sizes.chains):
            start = chain * (spare + 1) // sizes.chains
            run = {a: copy[start] for a, copy in copies.items()}
            exponents = range(chain * sizes.turns, (chain + 1) * sizes.turns)
            own = [pow(self._generator, exponent, p) for exponent in exponents]
            for s, w in zip(own, self._chain(m, run, turning[start], own[0]), strict=True):
                sums[s] = delays(m, w, spare - start, f"w{s}_")[-1]
        m.d.comb += [output.eq(sums[s]) for s, output in zip(squares(p), self.o.sums, strict=True)]
        m.d.comb += self.o.run.eq(later_flags(m, self.i.run, self.latency, "run"))
        return m

    def _tree(self, m: Module) -> Value:
        """Return W_0, the plain sum of a run."""
        terms: list[Value] = list(self.i.samples)
        for level in range(self._tree_levels):
            pairs = [terms[k : k + 2] for k in range(0, len(terms), 2)]
            terms = [
                delayed(m, sum(pair[1:], pair[0]), f"tree{level}_{k}")
                for k, pair in enumerate(pairs)
            ]
        if self._sizes.steps == 1:
            return terms[0]
        valid = delays(m, self.i.valid, self._tree_levels, "tree_valid")[-1]
        first = delays(m, self.i.position == 0, self._tree_levels, "tree_first")[-1]
        total = Signal(self.o.sums[0].shape(), name="tree_total", reset_less=True)
        with m.If(valid):
            m.d.sync += total.eq(Mux(first, 0, total) + terms[0])
        return total

    def _run_register(self, m: Module) -> tuple[dict[int, Value], Value]:
        """Return a register for each sample a of a run, and a flag that is high in each turn."""
        sizes, p = self._sizes, self._sizes.p
        valid, done, arrived = self.i.valid, self.i.run.done, list(self.i.samples)
        for age in range(1, sizes.steps):
            oldest = arrived[: sizes.lanes]
            arrived[:0] = [held(m, x, valid, f"earlier{age}_{k}") for k, x in enumerate(oldest)]

        run = {a: Signal(self._sample, name=f"x{a}", reset_less=True) for a in range(1, p)}
        turning = Signal()
        if sizes.turns == 1:
            m.d.sync += [turning.eq(done), *(run[a].eq(arrived[a - 1]) for a in run)]
            return run, turning
        turn = counter(m, "turn", sizes.turns, turning)
        m.d.sync += turning.eq(done | turning & ~turn.last)
        back = pow(self._generator, -1, p)
        m.d.sync += [run[a].eq(Mux(done, arrived[a - 1], run[a * back % p])) for a in run]
        return run, turning

    def _chain(self, m: Module, run: dict[int, Value], turning: Value, s: int) -> list[Value]:
        """Return W for the squares s, s·g, s·g² … that take turns on one chain."""
        p = self._sizes.p
        link: list[Value] = []  # Its registers, with the newest first.
        for delay in reversed(range(p)):
            # The last link adds nothing, since no sample has the delay 0.
            terms = [*link[-1:], *([run[delay * pow(s, -1, p) % p]] if delay else [])]
            shape = sum_shape(self._sample, p - max(delay, 1))
            link = [
                Signal(shape, name=f"square{s}_delay{delay}_{turn}", reset_less=True)
                for turn in range(self._sizes.turns)
            ]
            with m.If(turning):
                m.d.sync += each(link, [sum(terms[1:], terms[0]), *link[:-1]])
        return link[::-1]
