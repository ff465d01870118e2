"""Which numbers of lanes can be built."""

from ..common.errors import InputError
from ..common.limits import MAX_LANE_BLOCK
from ..common.wording import listed
from ..matrices import Matrix
from ..matrices.code import CodeMatrix

LANES = (1, 2, 4, 8, 16)


def require_lanes(matrix: Matrix, channels: int, lanes: int) -> None:
    if fault := _fault(matrix, channels, lanes):
        sound = [p for p in LANES if not _fault(matrix, channels, p)]
        nearest = min(sound, key=lambda p: max(p / lanes, lanes / p))
        raise InputError(
            f"--lanes {lanes} {fault}; the nearest that can be built is --lanes {nearest}"
        )


def _fault(matrix: Matrix, channels: int, lanes: int) -> str | None:
    rows, columns = matrix.shape
    if lanes == 1:
        return None
    if lanes not in LANES:
        return f"is not {listed(LANES)}"
    if not isinstance(matrix, CodeMatrix):
        return "needs the walsh architecture, and so a pn, bch, kasami or gold matrix"
    if lanes % channels:
        return f"is not a multiple of the {channels} channels"
    if lanes * rows > columns:
        return (
            f"is more than N/M = {columns / rows:.3g}, so the output could not keep up "
            f"(it takes at least {lanes * rows} columns)"
        )
    if columns * channels % lanes:
        return f"does not divide a frame's {columns * channels} samples"
    if channels << matrix.m > MAX_LANE_BLOCK:
        return f"is past the limit of {MAX_LANE_BLOCK} samples in a block of all channels"
    return None
