"""Where and when each value arose, so that a failure can name a signal, a line and a clock."""

from typing import NamedTuple

from ..netlist.parts import Place

MAX_GATES = 1 << 20  # for one frame; this bounds the memory that a hopeless proof can take
_COMPARISONS_KEPT = 4096


class Site(NamedTuple):
    """The point at which a value stopped being an affine form.

    Sites sort by time: `order` tells apart those of one clock. `place` is None at a port. `why`
    continues a sentence that starts with the signal's name, as in "can overflow its 8 bits".
    """

    clock: int
    order: int
    place: Place | None
    why: str


class Unknown:
    """A bit of which nothing is known. Like Verilog's x, it need not even equal itself."""

    __slots__ = ("site",)

    def __init__(self, site: Site) -> None:
        self.site = site


class Comparison(NamedTuple):
    """The sampler tested a form against a constant. Such constants make good counterexamples."""

    place: Place | None
    form: object
    constant: int


class EvalContext:
    """The clock and the cell that are being evaluated, and what the run has met so far."""

    def __init__(self) -> None:
        self.clock = 0
        self.place: Place | None = None
        self.gates_left = MAX_GATES
        self.free_bits = 0
        self.comparisons: list[Comparison] = []
        self._order = 0

    def site(self, why: str) -> Site:
        self._order += 1
        return Site(self.clock, self._order, self.place, why)

    def unknown(self, why: str) -> Unknown:
        return Unknown(self.site(why))

    def note_comparison(self, form: object, constant: int) -> None:
        if len(self.comparisons) >= 2 * _COMPARISONS_KEPT:
            del self.comparisons[:_COMPARISONS_KEPT]
        self.comparisons.append(Comparison(self.place, form, constant))
