"""What `extract` found."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from circsense.common.arrays import Words
from circsense.common.wording import counted
from circsense.design.words import signed_bits

from ..outcome import Schedules


@dataclass(frozen=True, kw_only=True, eq=False)
class Extraction:
    """Word t is (matrix[t]·x + offsets[t]) >> shift, unless it overflows.

    Attributes:
        linear_bits: all else holds for samples of this many bits. If it is 0, there is no matrix.
        doubt: unless the sampler is `linear`, where that was lost or what else went wrong.
        sum_range: the least and the greatest sum over all inputs.
        overflow: where a sum does not fit, if one can fail to.
        assumptions: every tie and assumption that the result rests on, such as "seed=0".
        schedules: "all" if it holds under any gaps, stalls and resets, and else "sampled".
        conditions, coverage: those two in words.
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
    assumptions: tuple[str, ...] = ()
    schedules: Schedules = Schedules.SAMPLED
    conditions: str = field(default="", repr=False)
    coverage: str = field(default="", repr=False)

    @property
    def linear(self) -> bool:
        return self.linear_bits == self.input_bits

    @property
    def can_overflow(self) -> bool | None:
        """It is False only if that is proved for all time, and None where it is not known."""
        if self.overflow:
            return True
        return False if self.linear and self.schedules is Schedules.ALL else None

    @property
    def sums_signed(self) -> bool:
        return self.sum_range[0] < 0

    @property
    def sum_bits(self) -> int:
        """The width that holds every sum, with a sign bit only if one can be negative."""
        return max(1, signed_bits(*self.sum_range) - (0 if self.sums_signed else 1))

    def __str__(self) -> str:
        conditions = f", {self.conditions}" if self.conditions else ""
        if self.matrix is None:
            return f"no matrix: {self.file} is not proved linear{conditions}\n  {self.doubt}"
        kind = "signed" if self.input_signed else "unsigned"
        claim = f"its words are {self._formula()} for all {kind} samples of "
        claim += counted(self.linear_bits, "bit")
        if self.overflow:
            claim += " that do not overflow it"
        lines = [f"wrote {self.output}"] if self.output else []
        if self.linear:
            lines += [f"proved on {self.file}: {claim}{conditions}", self.coverage]
        else:
            unproved = f"not proved on {self.file} for samples of {self.input_bits} bits"
            lines += [f"{unproved}: {self.doubt}", f"under one schedule, {claim}{conditions}"]
        rows, columns = self.matrix.shape
        width = f"{counted(self.sum_bits, 'bit')}, signed"
        if not self.sums_signed:
            width = f"{counted(self.sum_bits, 'bit')}, unsigned ({self.sum_bits + 1} if signed)"
        lines += [
            f"Phi is {rows} × {columns}, with entries from {self.matrix.min()} to "
            f"{self.matrix.max()} and {counted(int(np.count_nonzero(self.matrix)), 'nonzero')}",
            f"its sums run from {self.sum_range[0]} to {self.sum_range[1]}, and need {width}",
        ]
        if self.overflow:
            lines.append(f"it can overflow: {self.overflow}")
        elif self.can_overflow is False:
            lines.append("it cannot overflow")
        elif self.linear:
            lines.append("no sum overflows in the frames that were run; a longer run is left open")
        return "\n".join(lines)

    def _formula(self) -> str:
        low, high = min(self.offsets), max(self.offsets)
        constant = f"{low}" if low == high else f"a constant of {low} to {high} for each row"
        total = f"Phi x + {constant}".replace("+ -", "- ") if low or high else "Phi x"
        return f"({total}) >> {self.shift}" if self.shift else total

    def to_dict(self) -> dict[str, Any]:
        """Return what `extract --json` prints."""
        names = ["file", "input_bits", "input_signed", "linear", "linear_bits", "doubt"]
        found = {name: getattr(self, name) for name in names}
        found |= {"assumptions": list(self.assumptions), "schedules": self.schedules.value}
        found["output"] = self.output and str(self.output)
        if self.matrix is not None:
            names = ["offsets", "shift", "sum_range", "sum_bits", "sums_signed", "can_overflow"]
            found |= dict(zip(["rows", "columns"], self.matrix.shape, strict=True))
            found |= {name: getattr(self, name) for name in [*names, "overflow"]}
        return found
