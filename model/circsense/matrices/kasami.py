"""The small Kasami set, with all its rotations."""

from collections.abc import Iterator

from ..algebra import fields
from ..common.limits import MAX_DEGREE
from .code import CodeMatrix
from .spec import MatrixSpec

_DEGREES = range(4, MAX_DEGREE + 1, 2)


class Kasami(CodeMatrix):
    """The code matrix whose mask is the minimal polynomial of α^(2^(m/2) + 1)."""

    family = "kasami"
    required_keys = ("m",)
    optional_keys = ("poly",)
    example = "kasami:m=8"

    def __init__(self, spec: MatrixSpec) -> None:
        m = spec.among("m", _DEGREES, "even")
        super().__init__(spec, m=m, rows=(1 << m) - 1, available=1 << (3 * m // 2))

    def _mask_polynomial(self, spec: MatrixSpec) -> int:
        return fields.minimal_polynomial(self.poly, [(1 << self.m // 2) + 1])

    def coherence_bound(self) -> tuple[float, str]:
        return (1 + (1 << self.m // 2)) / self.period, "Gan, Ling, Do and Tran, Table I"

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        for m in _DEGREES:
            if (1 << m) - 1 <= max_rows and 1 << (3 * m // 2) >= columns:
                yield f"kasami:m={m}"
