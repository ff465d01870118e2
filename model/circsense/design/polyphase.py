"""The sizes of a `polyphase` engine, which its timing, its estimate and its circuit all need.

`circsense_hw.gateware.engines.polyphase` explains the algebra and the circuit.
"""

from dataclasses import dataclass

from ..matrices import Matrix
from ..matrices.cyclic_devore import CyclicDevore

# With so few clocks in a run, RAM banks would need nearly as many adders as the register ring has,
# and a wide multiplexer before each.
_MOST_RING_STEPS = 2


@dataclass(frozen=True)
class PolyphaseSizes:
    """A frame of `columns` samples comes as *runs* of p − 1, with `lanes` in each transfer."""

    p: int
    columns: int
    lanes: int

    @staticmethod
    def of(matrix: Matrix, lanes: int) -> "PolyphaseSizes":
        assert isinstance(matrix, CyclicDevore) and matrix.r == 2
        return PolyphaseSizes(matrix.q, matrix.columns, lanes)

    @property
    def runs(self) -> int:
        """The runs in a frame. The last may be short."""
        return -(-self.columns // (self.p - 1))

    @property
    def transfers(self) -> int:
        """The transfers in one channel's run."""
        return (self.p - 1) // self.lanes

    @property
    def steps(self) -> int:
        """The clocks in one channel's run. One lane idles for one, so one adder can do p rows."""
        return self.p if self.lanes == 1 else self.transfers

    @property
    def chains(self) -> int:
        """The adder chains of a filter with lanes, which share the (p − 1)/2 nonzero squares."""
        return -(-(self.p // 2) // self.steps)

    @property
    def turns(self) -> int:
        """The squares that take turns on each chain."""
        return -(-(self.p // 2) // self.chains)

    @property
    def has_ring(self) -> bool:
        """Whether the sums are kept in a ring of registers. If not, they are in RAM banks."""
        return self.steps <= _MOST_RING_STEPS

    @property
    def banks(self) -> int:
        """The RAM banks that it takes to update p rows in the clocks of one run."""
        return -(-self.p // self.steps)

    @property
    def groups(self) -> int:
        """The groups of p rows in each bank."""
        return -(-self.p // self.banks)
