"""What `extract` found."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from circsense.common.arrays import Words
from circsense.common.wording import counted
from circsense.design.words import signed_bits


@dataclass(frozen=True, kw_only=True, eq=False)
class Extraction:
    """Word t is (matrix[t]·x + offsets[t]) >> shift, unless it overflows.

    `sum_range` has the least and greatest such sum over all inputs. `overflow` says where a sum
    does not fit, if one can. Unless the sampler is `linear`, `doubt` says where that was lost, and
    all else holds only for samples of `linear_bits` bits; if that is 0, there is no matrix.
    """

    file: str
    input_bits: int
    input_signed: bool
    linear_bits: int
    matrix: Words | None = field(default=None, repr=False)
    offsets: tuple[int, ...] = field(default=(), repr=False)
    shift: int = 0
    sum_range: tuple[int, int] = (0, 0)
    overflow: str | None = None
    doubt: str | None = None
    output: Path | None = None

    @property
    def linear(self) -> bool:
        return self.linear_bits == self.input_bits

    @property
    def can_overflow(self) -> bool | None:
        """None where it is not known."""
        return True if self.overflow else False if self.linear else None

    @property
    def sums_signed(self) -> bool:
        return self.sum_range[0] < 0

    @property
    def sum_bits(self) -> int:
        """The width that holds every sum, with a sign bit only if one can be negative."""
        return max(1, signed_bits(*self.sum_range) - (not self.sums_signed))

    def __str__(self) -> str:
        if self.matrix is None:
            return f"no matrix: {self.file} is not proved linear\n  {self.doubt}"
        kind = "signed" if self.input_signed else "unsigned"
        samples = f"{kind} samples of {counted(self.linear_bits, 'bit')}"
        claim = f"proved on {self.file}: its words are {self._formula()} for all {samples}"
        if self.overflow:
            claim += " that do not overflow it"
        if not self.linear:
            claim = (
                f"not proved on {self.file} for samples of {self.input_bits} bits: {self.doubt}\n"
                f"its words are {self._formula()} for all {samples}"
            )
        rows, columns = self.matrix.shape
        width = f"{counted(self.sum_bits, 'bit')}, signed"
        if not self.sums_signed:
            width = f"{counted(self.sum_bits, 'bit')}, unsigned ({self.sum_bits + 1} if signed)"
        verdicts = {True: f"it can overflow: {self.overflow}", False: "it cannot overflow"}
        return "\n".join(
            [
                *[f"wrote {self.output}"] * bool(self.output),
                claim,
                f"Phi is {rows} × {columns}, with entries from {self.matrix.min()} to "
                f"{self.matrix.max()} and {counted(int(np.count_nonzero(self.matrix)), 'nonzero')}",
                f"its sums run from {self.sum_range[0]} to {self.sum_range[1]}, and need {width}",
                *([verdicts[self.can_overflow]] if self.can_overflow is not None else []),
            ]
        )

    def _formula(self) -> str:
        low, high = min(self.offsets), max(self.offsets)
        constant = f"{low}" if low == high else f"a constant of {low} to {high} for each row"
        total = f"Phi x + {constant}".replace("+ -", "- ") if low or high else "Phi x"
        return f"({total}) >> {self.shift}" if self.shift else total

    def to_dict(self) -> dict[str, Any]:
        """What `extract --json` prints."""
        names = ["file", "input_bits", "input_signed", "linear", "linear_bits", "doubt"]
        found = {name: getattr(self, name) for name in names}
        found["output"] = self.output and str(self.output)
        if self.matrix is not None:
            names = ["offsets", "shift", "sum_range", "sum_bits", "sums_signed", "can_overflow"]
            found |= dict(zip(["rows", "columns"], self.matrix.shape, strict=True))
            found |= {name: getattr(self, name) for name in [*names, "overflow"]}
        return found
