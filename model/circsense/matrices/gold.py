"""Gold and Gold-like codes, with all their rotations."""

from collections.abc import Iterator

from ..algebra import fields
from ..common.limits import MAX_DEGREE
from .code import CodeMatrix, require_polynomial
from .spec import MatrixSpec


class Gold(CodeMatrix):
    """The code matrix whose mask is `poly2`.

    By default `poly2` is the minimal polynomial of α⁵ if m ≡ 2 mod 4, and of α³ otherwise.
    """

    family = "gold"
    required_keys = ("m",)
    optional_keys = ("poly", "poly2")
    example = "gold:m=5"

    def __init__(self, spec: MatrixSpec) -> None:
        m = spec.integer("m", 3, MAX_DEGREE)
        self._default_pair = "poly2" not in spec.values
        super().__init__(spec, m=m, rows=(1 << m) - 1, available=1 << (2 * m))

    def _mask_polynomial(self, spec: MatrixSpec) -> int:
        if self._default_pair:
            return fields.minimal_polynomial(self.poly, [5 if self.m % 4 == 2 else 3])
        return require_polynomial(
            "poly2",
            spec.values["poly2"],
            self.m,
            f"a polynomial other than poly={self.poly:#x}, irreducible and",
            lambda candidate: candidate != self.poly and fields.is_irreducible(candidate),
        )

    def coherence_bound(self) -> tuple[float, str] | None:
        if not self._default_pair:
            return None  # the bound is for preferred pairs, and the user's need not be one
        return (1 + (2 << self.m // 2)) / self.period, "Gan, Ling, Do and Tran, Table I"

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        for m in range(3, MAX_DEGREE + 1):
            if (1 << m) - 1 <= max_rows and 1 << (2 * m) >= columns:
                yield f"gold:m={m}"
