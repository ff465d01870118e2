"""What `plan` was asked for, once it has been checked."""

import numbers
from dataclasses import dataclass
from os import PathLike

from ..common.arrays import Words
from ..common.errors import InputError, Location, require_range
from ..files.matrix import matrix
from ..matrices import Matrix
from ..matrices.table import TableMatrix
from ..recovery.options import Options
from .front_end import FrontEnd
from .trial import MAX_TRIED_COLUMNS

MAX_PLANNED_COLUMNS = 1 << 22
_MAX_RATIO = 1000


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanRequest:
    """The checked arguments of `plan`.

    Attributes:
        given: the matrix that the user wants to do better than.
        signal: instants × channels.
        choices: the ways to recover the signal, of which the best is to be used.
    """

    front: FrontEnd
    max_rows: int | None
    sparsity: int
    scramble: bool
    given: Matrix | None
    signal: Words | None
    choices: list[Options]
    iq: bool
    jobs: int | None
    progress: bool


def require_columns(columns: int | None, *, tried: bool) -> int:
    if columns is None:
        raise InputError("give the frame length with --columns N, or --input FILE with --ratio R")
    if require_range("--columns", columns, 2, MAX_PLANNED_COLUMNS) > MAX_TRIED_COLUMNS and tried:
        raise InputError(
            f"trying a signal is limited to --columns {MAX_TRIED_COLUMNS}; plan without --input, "
            "then try one matrix with `sample` and `recover`"
        )
    return int(columns)


def require_ratio(ratio: object, *, tried: bool) -> float:
    real = isinstance(ratio, numbers.Real) and not isinstance(ratio, bool)
    if not real or not 1 <= (value := float(ratio)) <= _MAX_RATIO:  # type: ignore[arg-type]
        raise InputError(f"--ratio is bits in over bits out: give 1 to {_MAX_RATIO}, not {ratio!r}")
    if not tried:
        raise InputError("--ratio looks for the least error on a signal; give one with --input")
    return value


def given_matrix(given: Matrix | Location, columns: int | None, scramble: bool) -> Matrix:
    """Return the matrix to compare with.

    A spec is scrambled if the other candidates are. A matrix file is what someone's core computes,
    so it is taken as it is.
    """
    if isinstance(given, Matrix):
        if columns not in (None, given.columns):
            raise InputError(f"the matrix has {given.columns} columns; leave out columns")
        return given
    if not isinstance(given, str | PathLike):
        raise InputError(f"matrix must be a spec, a file or a Matrix, not {type(given).__name__}")
    plain = matrix(given, columns)
    return plain if isinstance(plain, TableMatrix) else matrix(given, columns, scramble)
