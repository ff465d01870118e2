"""The results of an analysis."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["exact", "bound", "estimate", "vacuous", "does not apply"]

UNEQUAL_NORMS = "the columns differ in norm"


@dataclass(frozen=True)
class Figure:
    """One row of the table that `analyze` and the datasheet show.

    Attributes:
        key: a name for programs, which stays the same between releases.
        name: a name for people.
        value: the number, or None where the figure does not apply.
        text: the value for people, or why there is none.
        status: how far it can be trusted. "vacuous" is a true bound that says nothing.
        source: the theorem or the method behind it.
    """

    key: str
    name: str
    value: float | None
    text: str
    status: Status
    source: str


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The figures of one matrix, which all hold for exact words. `analysis[key]` gives one.

    `coherence` is an upper bound unless `coherence_exact` is true. `sparsity` and `delta` are the
    values at which the RIP constant and the statistical figures were computed.
    """

    matrix: str
    rows: int
    columns: int
    scramble: bool
    coherence: float
    coherence_exact: bool
    guaranteed_sparsity: int
    sparsity: int
    delta: float
    figures: tuple[Figure, ...]

    def __getitem__(self, key: str) -> Figure:
        return {figure.key: figure for figure in self.figures}[key]
