"""The architectures as the model knows them: what each suits, and its timing numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from .errors import InputError, require_choice
from .limits import MAX_ROWS
from .matrices import Matrix
from .matrices.code import CodeMatrix
from .matrices.cyclic_devore import CyclicDevore
from .matrices.graph import GraphMatrix
from .timing import Timing

# `auto` weighs the architectures whose rate is at least this share of the fastest one's.
_FULL_RATE = 0.85


@dataclass(frozen=True, kw_only=True)
class Architecture:
    families: tuple[type[Matrix], ...]
    rule: Callable[[Any], Timing]
    luts: Callable[[Any], int]  # a rough count at 12 bits; it only ranks architectures
    max_rows: int = MAX_ROWS
    max_depth: int = 16

    def suits(self, matrix: Matrix) -> bool:
        return isinstance(matrix, self.families) and matrix.rows <= self.max_rows

    def timing(self, matrix: Matrix, *, rounded: bool = False) -> Timing:
        """Rounding adds a clock. `depth` doubles until read-out no longer holds the input up."""
        timing = self.rule(matrix)
        timing = replace(timing, latency=timing.latency + rounded)
        best = max(timing.input_clocks, timing.rows)
        while timing.cycles_per_frame > best and timing.depth < self.max_depth:
            timing = replace(timing, depth=2 * timing.depth)
        return timing


def _ring(matrix: Matrix) -> Timing:
    return Timing(rows=matrix.rows, columns=matrix.columns, latency=4)


def _walsh(matrix: CodeMatrix) -> Timing:
    padding = -matrix.columns % (1 << matrix.m)
    return Timing(
        rows=matrix.rows,
        columns=matrix.columns,
        latency=padding + 2 * matrix.period + matrix.m + 8,
        frame_pause=padding,
    )


def _banked(matrix: GraphMatrix) -> Timing:
    timing = Timing(
        rows=matrix.rows, columns=matrix.columns, latency=5, startup=matrix.q, frame_pause=matrix.q
    )
    if isinstance(matrix, CyclicDevore):
        return replace(timing, block=matrix.classes, block_pause=1)
    return timing


def _serial(matrix: Matrix) -> Timing:
    nonzeros = matrix.column_weight
    return Timing(
        rows=matrix.rows,
        columns=matrix.columns,
        latency=nonzeros + 7,
        startup=matrix.rows,
        sample_pause=nonzeros,
        frame_pause=nonzeros + 1 + matrix.rows,
    )


ARCHITECTURES = {
    "ring": Architecture(
        families=(CodeMatrix, CyclicDevore),
        rule=_ring,
        luts=lambda matrix: 80 + 45 * matrix.rows,
        max_rows=1024,
        max_depth=1,
    ),
    "walsh": Architecture(
        families=(CodeMatrix,), rule=_walsh, luts=lambda matrix: 150 + 75 * matrix.m
    ),
    "banked": Architecture(
        families=(GraphMatrix,), rule=_banked, luts=lambda matrix: 150 * matrix.q, max_rows=4096
    ),
    "serial": Architecture(families=(CodeMatrix, GraphMatrix), rule=_serial, luts=lambda _: 250),
}


def suitable(matrix: Matrix) -> list[str]:
    return [name for name, architecture in ARCHITECTURES.items() if architecture.suits(matrix)]


def choose(matrix: Matrix, wanted: str) -> str:
    """Check that `wanted` suits the matrix; for "auto", take the smallest at about full rate."""
    require_choice("architecture", wanted, ["auto", *ARCHITECTURES])
    names = suitable(matrix)
    if not names:
        raise InputError(
            f"{matrix.family} is model only and has no hardware; "
            "`circsense plan --columns N` lists the matrices that have"
        )
    if wanted == "auto":
        rates = {name: ARCHITECTURES[name].timing(matrix).samples_per_clock for name in names}
        fast = [name for name in names if rates[name] >= _FULL_RATE * max(rates.values())]
        return min(fast, key=lambda name: ARCHITECTURES[name].luts(matrix))
    if wanted not in names:
        architecture = ARCHITECTURES[wanted]
        cause = f"does not suit {matrix.family}"
        if isinstance(matrix, architecture.families):
            cause = f"has a limit of {architecture.max_rows} rows, and this has {matrix.rows}"
        raise InputError(f"--arch {wanted} {cause}; use {' or '.join(names)}")
    return wanted
