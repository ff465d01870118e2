"""The circulant of a maximal-length (pseudo-noise) sequence, whole or its first rows."""

from collections.abc import Iterator

from ..common.limits import MAX_DEGREE
from .code import CodeMatrix
from .spec import MatrixSpec


class Pn(CodeMatrix):
    """Column j is the m-sequence rotated down by j: a code matrix of one unsigned block."""

    family = "pn"
    required_keys = ("m",)
    optional_keys = ("rows", "poly")
    example = "pn:m=7,rows=32"

    def __init__(self, spec: MatrixSpec) -> None:
        m = spec.integer("m", 2, MAX_DEGREE)
        period = (1 << m) - 1
        rows = spec.integer("rows", 1, period, default=period)
        super().__init__(spec, m=m, rows=rows, available=period)

    def _mask_polynomial(self, spec: MatrixSpec) -> int:
        return 1

    def coherence_bound(self) -> tuple[float, str] | None:
        if self.rows < self.period:
            return None
        return 1 / self.period, "the autocorrelation of an m-sequence"

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        # A partial circulant can have any number of rows: offer the budget, its half and quarter.
        m = max(2, columns.bit_length())
        if m <= MAX_DEGREE:
            budget = min(max_rows, columns // 2) if max_rows >= columns - 1 else max_rows
            yield from (f"pn:m={m},rows={budget >> k}" for k in range(3) if budget >> k)
