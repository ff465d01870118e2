"""The design space of `plan --ratio`: the frame lengths, matrices and word widths to try."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..common.errors import InputError
from ..common.limits import MAX_DEGREE
from ..common.wording import counted
from ..design.packets import PacketFormat
from ..matrices import Matrix
from .front_end import FrontEnd
from .request import PlanRequest
from .specs import build_matrix, distinct, fitting, merit_of

_NARROWEST = 4
_LIKELY_BITS = 7
_PN_BITS = (5, 6, 7, 8, 10, 12, 16)
_LENGTHS = [1 << k for k in range(4, 14)]
_LENGTHS_TRIED = 3
_USUAL_ROWS = 448  # the time to decode a sample grows as the square of the rows
_MOST_ROWS = 1024


@dataclass(frozen=True)
class Budget:
    """The size that a packet may have, if frames of `columns` samples are to meet `ratio`."""

    front: FrontEnd
    columns: int
    ratio: float

    def holds(self, rows: int, bits: int) -> bool:
        """Tell whether a packet of `rows` words of this width meets the ratio."""
        packet = PacketFormat(
            rows=rows,
            word_bits=bits,
            channels=self.front.channels,
            level_bits=self.front.input_bits,
            level_signed=self.front.input_signed,
        )
        return self.columns * self.front.input_bits / (8 * packet.size) >= self.ratio

    def rows(self, bits: int) -> int:
        """Return the most words of this width that fit. They are always fewer than the samples."""
        most = min(self.columns - 1, int(self.columns * self.front.input_bits / self.ratio / bits))
        return next((rows for rows in range(most, 0, -1) if self.holds(rows, bits)), 0)

    def bits(self, rows: int) -> int:
        """Return the widest words of which `rows` fit, up to 4 bits more than the input."""
        widest = self.front.input_bits + 4
        return next((bits for bits in range(widest, 0, -1) if self.holds(rows, bits)), 0)


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """A matrix and a word width. `given` marks the matrix that the user asked to compare."""

    matrix: Matrix
    bits: int
    given: bool = False


def frame_lengths(front: FrontEnd, ratio: float, samples: int) -> list[int]:
    """Return up to three powers of two, in ascending order.

    They are the longest that the signal can fill and whose frames still decode quickly.
    """
    filled = [n for n in _LENGTHS if n <= samples] or _LENGTHS[:1]
    quick = [n for n in filled if Budget(front, n, ratio).rows(_LIKELY_BITS) <= _USUAL_ROWS]
    return quick[-_LENGTHS_TRIED:]


def design_points(request: PlanRequest, budgets: list[Budget]) -> list[DesignPoint]:
    """Return the points in the order to try them: a given matrix, then the likeliest widths."""
    found = [point for budget in budgets for point in _filling(request, budget)]
    found.sort(key=lambda c: (abs(c.bits - _LIKELY_BITS), c.matrix.columns))
    if request.given is None:
        return found
    if not (bits := budgets[0].bits(request.given.rows)):
        raise InputError(
            f"this matrix, of {counted(request.given.rows, 'row')}, cannot meet the ratio even "
            "with words of 1 bit; lower --ratio"
        )
    return [DesignPoint(request.given, bits, given=True), *found]


def _filling(request: PlanRequest, budget: Budget) -> list[DesignPoint]:
    """Return the matrices of one frame length, each with the widest words that fit."""
    limit = min(request.max_rows or _MOST_ROWS, _MOST_ROWS, budget.rows(_NARROWEST))
    sparsity = request.sparsity
    if not limit:
        return []
    columns = budget.columns
    specs = [spec for spec in fitting(columns, limit, sparsity) if not spec.startswith("pn:")]
    specs += [
        s for s in _partial_circulants(budget, limit) if merit_of(s, columns).sparsity >= sparsity
    ]
    found = []
    for spec in distinct(iter(specs), columns):
        phi = build_matrix(spec, columns, request.scramble)
        found.append(DesignPoint(phi, budget.bits(phi.rows)))
    # Some matrices are so small that even the widest words leave bits unused. Keep the largest few.
    underfull = sorted((c for c in found if budget.holds(c.matrix.rows, c.bits + 1)), key=_rows)
    return [point for point in found if point not in underfull[:-3]]


def _rows(point: DesignPoint) -> int:
    return point.matrix.rows


def _partial_circulants(budget: Budget, limit: int) -> Iterator[str]:
    """`pn` can have any number of rows, so it fills the budget at each width."""
    degree = max(2, budget.columns.bit_length())
    # With lanes, the output takes a word a clock.
    limit = min(limit, budget.columns // budget.front.lanes)
    counts = {min(budget.rows(bits), limit) for bits in _PN_BITS} - {0}
    yield from (f"pn:m={degree},rows={rows}" for rows in sorted(counts) if degree <= MAX_DEGREE)
