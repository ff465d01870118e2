"""Where and when a value stopped being affine."""

from typing import Any, NamedTuple

MAX_GATES = 1 << 20  # between two frames of output; it bounds the memory of a hopeless proof
_COMPARISONS_KEPT = 4096


class Site(NamedTuple):
    """`place` is None at a port. `why` goes on from the name of the signal there."""

    clock: int
    order: int
    place: Any
    why: str


class Unknown:
    """A bit of which nothing is known, not even that it equals itself."""

    __slots__ = ("site",)

    def __init__(self, site: Site) -> None:
        self.site = site


class Here:
    """The cell and the clock that are being evaluated, and what the run has met so far.

    `comparisons` has (place, form, constant) for each test of a form against a constant.
    """

    def __init__(self) -> None:
        self.clock = 0
        self.place: Any = None
        self.gates_left = MAX_GATES
        self.free_bits = 0
        self.comparisons: list[tuple[Any, Any, int]] = []
        self._order = 0

    def site(self, why: str) -> Site:
        self._order += 1
        return Site(self.clock, self._order, self.place, why)

    def unknown(self, why: str) -> Unknown:
        return Unknown(self.site(why))

    def compared(self, form: Any, constant: int) -> None:
        if len(self.comparisons) >= 2 * _COMPARISONS_KEPT:
            del self.comparisons[:_COMPARISONS_KEPT]
        self.comparisons.append((self.place, form, constant))
