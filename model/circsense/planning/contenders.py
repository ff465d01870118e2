"""The matrices and word widths that meet a bit ratio."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..common.errors import InputError
from ..common.limits import MAX_DEGREE
from ..common.wording import counted
from ..design.packets import PacketFormat
from ..matrices import Matrix
from .front_end import FrontEnd
from .request import Request
from .search import built, distinct, fitting, weigh

_NARROWEST = 4
_LIKELY_BITS = 7
_PN_BITS = (5, 6, 7, 8, 10, 12, 16)
_LENGTHS = [1 << k for k in range(4, 14)]
_LENGTHS_TRIED = 3
_USUAL_ROWS = 448  # at the likely width; the time to decode a sample grows as their square
_MOST_ROWS = 1024


@dataclass(frozen=True)
class Budget:
    """The bits that one frame's packet may have."""

    front: FrontEnd
    columns: int
    ratio: float

    def holds(self, rows: int, bits: int) -> bool:
        packet = PacketFormat(
            rows=rows,
            word_bits=bits,
            channels=self.front.channels,
            level_bits=self.front.input_bits,
            level_signed=self.front.input_signed,
        )
        return self.columns * self.front.input_bits / (8 * packet.size) >= self.ratio

    def rows(self, bits: int) -> int:
        """The most words of this width, and fewer than the samples."""
        most = min(self.columns - 1, int(self.columns * self.front.input_bits / self.ratio / bits))
        return next((rows for rows in range(most, 0, -1) if self.holds(rows, bits)), 0)

    def bits(self, rows: int) -> int:
        """The widest that this many words may be, up to a width that loses nothing that matters."""
        widest = self.front.input_bits + 4
        return next((bits for bits in range(widest, 0, -1) if self.holds(rows, bits)), 0)


@dataclass(frozen=True, eq=False)
class Contender:
    matrix: Matrix
    bits: int
    given: bool = False


def frame_lengths(front: FrontEnd, ratio: float, samples: int) -> list[int]:
    """The longest few that the signal fills and that decode quickly. Each divides the last."""
    filled = [n for n in _LENGTHS if n <= samples] or _LENGTHS[:1]
    quick = [n for n in filled if Budget(front, n, ratio).rows(_LIKELY_BITS) <= _USUAL_ROWS]
    return quick[-_LENGTHS_TRIED:]


def contenders(request: Request, budgets: list[Budget]) -> list[Contender]:
    """In the order to try them: a given matrix, the usual widths, and short frames first."""
    found = [contender for budget in budgets for contender in _filling(request, budget)]
    found.sort(key=lambda c: (abs(c.bits - _LIKELY_BITS), c.matrix.columns))
    if request.given is None:
        return found
    if not (bits := budgets[0].bits(request.given.rows)):
        raise InputError(
            f"this matrix, of {counted(request.given.rows, 'row')}, cannot meet the ratio even "
            "with words of 1 bit; lower --ratio"
        )
    return [Contender(request.given, bits, given=True), *found]


def _filling(request: Request, budget: Budget) -> list[Contender]:
    """Each matrix at the widest words that the budget allows it."""
    limit = min(request.max_rows or _MOST_ROWS, _MOST_ROWS, budget.rows(_NARROWEST))
    sparsity = request.sparsity
    if not limit:
        return []
    columns = budget.columns
    specs = [spec for spec in fitting(columns, limit, sparsity) if not spec.startswith("pn:")]
    specs += [
        s for s in _partial_circulants(budget, limit) if weigh(s, columns).sparsity >= sparsity
    ]
    found = []
    for spec in distinct(iter(specs), columns):
        phi = built(spec, columns, request.scramble)
        found.append(Contender(phi, budget.bits(phi.rows)))
    # Of those so small that they leave bits unspent, only the largest few can win.
    roomy = sorted((c for c in found if budget.holds(c.matrix.rows, c.bits + 1)), key=_rows)
    return [contender for contender in found if contender not in roomy[:-3]]


def _rows(contender: Contender) -> int:
    return contender.matrix.rows


def _partial_circulants(budget: Budget, limit: int) -> Iterator[str]:
    """`pn` can have any number of rows, so it fills the budget at each width."""
    degree = max(2, budget.columns.bit_length())
    # With lanes, the output takes a word a clock.
    limit = min(limit, budget.columns // budget.front.lanes)
    counts = {min(budget.rows(bits), limit) for bits in _PN_BITS} - {0}
    yield from (f"pn:m={degree},rows={rows}" for rows in sorted(counts) if degree <= MAX_DEGREE)
