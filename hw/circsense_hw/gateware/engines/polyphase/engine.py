"""The `polyphase` engine: a sequencer, a filter and the row sums, in a line."""

from amaranth import Module, Shape
from amaranth.lib import wiring

from circsense import Design
from circsense.design.polyphase import PolyphaseSizes

from ...parts.logic import each
from ..base import Engine
from .bank_sums import BankSums
from .chain_filter import ChainFilter
from .history_filter import HistoryFilter
from .ring_sums import RingSums
from .sequencer import Sequencer


class Polyphase(Engine):
    """Takes a run of p − 1 samples in p clocks with one lane, or in (p − 1)/P clocks with P."""

    needs_held_samples = False

    def __init__(self, design: Design, sample_shape: Shape) -> None:
        super().__init__(design, sample_shape)
        sizes, timing = PolyphaseSizes.of(design.matrix, design.lanes), design.timing
        self._sequencer = Sequencer(sizes, sample_shape, timing)
        self._filter = (
            HistoryFilter(sizes, sample_shape, design.channels)
            if design.lanes == 1
            else ChainFilter(sizes, sample_shape)
        )
        row_sums = RingSums if sizes.has_ring else BankSums
        self._row_sums = row_sums(sizes, sample_shape, self.width, timing)
        pipeline = self._sequencer.latency + self._filter.latency + self._row_sums.latency
        self.delay = self._sequencer.flush + pipeline

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sequencer = sequencer = self._sequencer
        m.submodules.filter = self._filter
        m.submodules.row_sums = row_sums = self._row_sums
        wiring.connect(m, wiring.flipped(self.intake), sequencer.intake)
        wiring.connect(m, sequencer.o, self._filter.i)
        wiring.connect(m, self._filter.o, row_sums.i)
        wiring.connect(m, wiring.flipped(self.fetch), row_sums.fetch)
        m.d.comb += [
            *each(sequencer.samples, self.samples),
            self.busy.eq(sequencer.busy),
            self.word.eq(row_sums.word),
        ]
        return m
