"""The architectures as the model knows them: what each suits, and its timing numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ..common.limits import MAX_ROWS
from ..matrices import Matrix
from ..matrices.code import CodeMatrix
from ..matrices.cyclic_devore import CyclicDevore
from ..matrices.graph import GraphMatrix
from ..matrices.table import TableMatrix
from .pipeline import Pipeline
from .timing import Timing
from .words import power_of_two

MAX_DEPTH = 16
ADAPTIVE_CLOCKS = 4  # besides the M that it takes to see a whole frame


@dataclass(frozen=True, kw_only=True)
class Architecture:
    """`rule` gives the engine's own timing numbers, from the matrix, the channels and the lanes.

    An engine that is not `buffered` holds one finished frame at a time.
    """

    families: tuple[type[Matrix], ...]
    rule: Callable[[Any, int, int], dict[str, Any]]
    max_rows: int = MAX_ROWS
    buffered: bool = True
    has_channels: bool = True
    has_lanes: bool = False

    def suits(self, matrix: Matrix) -> bool:
        if isinstance(matrix, TableMatrix) and not matrix.fits_rom:
            return False
        return isinstance(matrix, self.families) and matrix.rows <= self.max_rows

    def timing(self, pipeline: Pipeline) -> Timing:
        """Stages add latency. `depth` doubles until read-out no longer holds the input up."""
        matrix = pipeline.matrix
        numbers = self.rule(matrix, pipeline.channels, pipeline.lanes)
        numbers["latency"] += pipeline.rounded + (pipeline.packet is not None)
        if pipeline.adaptive:
            numbers["latency"] += matrix.rows + ADAPTIVE_CLOCKS
        timing = Timing(
            rows=matrix.rows,
            columns=matrix.columns,
            channels=pipeline.channels,
            lanes=pipeline.lanes,
            packet=pipeline.packet,
            **numbers,
        )
        # The adaptive stage has a buffer of its own, and empties an engine at a word a clock.
        buffered = self.buffered or (pipeline.adaptive and matrix.rows <= matrix.columns)
        best = max(timing.input_clocks, timing.output_clocks)
        while buffered and timing.cycles_per_frame > best and timing.depth < MAX_DEPTH:
            timing = replace(timing, depth=2 * timing.depth)
        period = pipeline.sample_period
        if period is not None and period >= timing.mean_period:
            timing = replace(timing, fifo=timing.fifo_for(period))
        return timing


def _ring(matrix: Matrix, channels: int, lanes: int) -> dict[str, Any]:
    return {"latency": 4}


def _walsh(matrix: CodeMatrix, channels: int, lanes: int) -> dict[str, Any]:
    size = 1 << matrix.m
    padding = -matrix.columns % size * channels // lanes
    # A channel's block takes this long to transform. Its words must not be read before that.
    block = size // lanes
    lag = (channels - 1) * max(0, block - matrix.rows)
    stages = 6 if lanes == 1 else 12 if lanes <= 4 else 14
    return {"latency": padding + 2 * block + matrix.m + stages + lag, "frame_pause": padding}


def _banked(matrix: GraphMatrix, channels: int, lanes: int) -> dict[str, Any]:
    sweep = matrix.q * channels
    lag = (matrix.q - 1) * (channels - 1)  # the sweep takes a row of every channel in turn
    numbers = {"latency": 5 + lag, "startup": sweep, "frame_pause": sweep}
    if isinstance(matrix, CyclicDevore):
        numbers |= {"block": matrix.classes * channels, "block_pause": channels}
    return numbers


def _serial(matrix: Matrix, channels: int, lanes: int) -> dict[str, Any]:
    steps, sweep = serial_steps(matrix), matrix.rows * channels
    pauses = {"sample_pause": steps, "frame_pause": steps + 1 + sweep}
    return {"latency": steps + 7, "startup": sweep, **pauses}


def serial_steps(matrix: Matrix) -> int:
    """The additions that `serial` makes for a sample."""
    return matrix.rom_steps if isinstance(matrix, TableMatrix) else matrix.column_weight


def serial_words(matrix: Matrix, channels: int) -> int:
    """The depth of `serial`'s RAMs. With channels it is a power of two, so that synthesis sets deep
    and narrow blocks side by side, and needs no multiplexer that would grow with the channels."""
    return matrix.rows if channels == 1 else power_of_two(matrix.rows * channels)


ARCHITECTURES = {
    "ring": Architecture(
        families=(CodeMatrix, CyclicDevore),
        rule=_ring,
        max_rows=1024,
        buffered=False,
        has_channels=False,
    ),
    "walsh": Architecture(families=(CodeMatrix,), rule=_walsh, has_lanes=True),
    "banked": Architecture(families=(GraphMatrix,), rule=_banked, max_rows=4096),
    "serial": Architecture(families=(CodeMatrix, GraphMatrix, TableMatrix), rule=_serial),
}


def adaptive_buffer(arch: str, timing: Timing) -> int:
    """The words in the adaptive stage: a channel's, and those that pass while its shift is found.

    An engine that is not buffered cannot be held up, so then it is all that are in flight.
    """
    in_flight = timing.depth * timing.channels * timing.rows
    ahead = timing.rows + ADAPTIVE_CLOCKS if ARCHITECTURES[arch].buffered else in_flight
    return max(2, power_of_two(min(ahead, in_flight)))


def suitable(matrix: Matrix) -> list[str]:
    return [name for name, architecture in ARCHITECTURES.items() if architecture.suits(matrix)]
