"""Which numbers of lanes can be built. `walsh` and `polyphase` have lanes, each its own counts."""

from ..common.errors import InputError
from ..common.limits import MAX_LANE_BLOCK
from ..common.wording import listed
from ..matrices import Matrix
from ..matrices.code import CodeMatrix
from ..matrices.cyclic_devore import CyclicDevore
from .architectures import ARCHITECTURES

LANES = (1, 2, 4, 8, 16)  # of `walsh`


def lane_counts(matrix: Matrix) -> tuple[int, ...]:
    """Return the numbers of lanes that an engine for `matrix` has, whatever the frame's length."""
    if isinstance(matrix, CyclicDevore) and ARCHITECTURES["polyphase"].suits(matrix):
        return tuple(lanes for lanes in range(1, matrix.q) if (matrix.q - 1) % lanes == 0)
    return LANES if isinstance(matrix, CodeMatrix) else (1,)


def require_lanes(matrix: Matrix, channels: int, lanes: int) -> None:
    """Refuse a number of lanes that cannot be built, and name the nearest that can."""
    if fault := _fault(matrix, channels, lanes):
        possible = [count for count in lane_counts(matrix) if not _fault(matrix, channels, count)]
        nearest = min(possible, key=lambda count: max(count / lanes, lanes / count))
        fix = f"--lanes {nearest}"
        if isinstance(matrix, CyclicDevore) and not _fault(matrix, 1, lanes):
            fix += f", or a core with --lanes {lanes} for each channel"
        elif lane_counts(matrix) == (1,) and ARCHITECTURES["banked"].suits(matrix):
            fix += " with --arch banked"
        raise InputError(f"--lanes {lanes} {fault}; the nearest that can be built is {fix}")


def _fault(matrix: Matrix, channels: int, lanes: int) -> str | None:
    """Say why this number of lanes cannot be built, or return None if it can."""
    rows, columns = matrix.shape
    if lanes == 1:
        return None
    if isinstance(matrix, CodeMatrix):
        fault = _walsh_fault(matrix, channels, lanes)
    elif isinstance(matrix, CyclicDevore):
        fault = _polyphase_fault(matrix, channels, lanes)
    else:
        fault = (
            "needs the walsh architecture (for a pn, bch, kasami or gold matrix) or polyphase "
            "(for cyclic-devore with r=2)"
        )
    if fault:
        return fault
    if lanes * rows > columns:
        return (
            f"is more than N/M = {columns / rows:.3g}, so the output could not keep up "
            f"(it takes at least {lanes * rows} columns)"
        )
    if columns * channels % lanes:
        return f"does not divide a frame's {columns * channels} samples"
    return None


def _walsh_fault(matrix: CodeMatrix, channels: int, lanes: int) -> str | None:
    if lanes not in LANES:
        return f"is not {listed(LANES)}"
    if lanes % channels:
        return f"is not a multiple of the {channels} channels"
    if channels << matrix.m > MAX_LANE_BLOCK:
        return f"is past the limit of {MAX_LANE_BLOCK} samples in a block of all channels"
    return None


def _polyphase_fault(matrix: CyclicDevore, channels: int, lanes: int) -> str | None:
    if mismatch := ARCHITECTURES["polyphase"].mismatch(matrix):
        return f"needs the polyphase architecture, which {mismatch}"
    if lanes not in lane_counts(matrix):
        return f"does not divide p − 1 = {matrix.q - 1}"
    if channels > 1:
        return "cannot be combined with --channels in the polyphase architecture"
    return None
