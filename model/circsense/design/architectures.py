"""The architectures as the model knows them: which matrices each accepts, and its timing numbers.

The circuits themselves are in `circsense_hw.gateware.engines`. The numbers here are derived
separately from them, so that `check` tests one against the other.
"""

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
from .polyphase import PolyphaseSizes
from .timing import Timing
from .words import power_of_two

MAX_DEPTH = 16
# The adaptive stage adds this many clocks of latency, besides the M in which it reads the sums.
ADAPTIVE_CLOCKS = 4


@dataclass(frozen=True, kw_only=True)
class Architecture:
    """One value of `--arch`.

    Attributes:
        families: the matrix classes that it can compute.
        rule: takes the matrix, the channels and the lanes, and returns the fields of `Timing` that
            depend on the engine.
        max_degree: the highest r of a DeVore matrix that it can compute, if it has such a limit.
        buffered: says whether the engine can hold several finished frames. If not, it holds one.
        last_resort: `auto` takes it only if no other architecture can be built. An architecture
            that is added after a release has this, so that a command keeps giving the same core.
    """

    families: tuple[type[Matrix], ...]
    rule: Callable[[Any, int, int], dict[str, Any]]
    max_rows: int = MAX_ROWS
    max_degree: int | None = None
    buffered: Callable[[Pipeline], bool] = lambda pipeline: True
    has_channels: bool = True
    has_lanes: bool = False
    last_resort: bool = False

    def mismatch(self, matrix: Matrix) -> str | None:
        """Say why this architecture cannot compute `matrix`, or return None if it can."""
        if not isinstance(matrix, self.families):
            return f"does not suit {matrix.family}"
        if isinstance(matrix, TableMatrix) and not matrix.fits_rom:
            return "needs a matrix of −1, 0 and 1 that fits a ROM"
        if isinstance(matrix, GraphMatrix) and matrix.r > (self.max_degree or matrix.r):
            return f"is for r={self.max_degree} only, and this has r={matrix.r}"
        if matrix.rows > self.max_rows:
            return f"has a limit of {self.max_rows} rows, and this has {matrix.rows}"
        return None

    def suits(self, matrix: Matrix) -> bool:
        return self.mismatch(matrix) is None

    def timing(self, pipeline: Pipeline) -> Timing:
        """Return the timing of a whole core: the engine's numbers, and the other stages'."""
        matrix = pipeline.matrix
        numbers = self.rule(matrix, pipeline.channels, pipeline.lanes)
        if pipeline.rounded:
            numbers["latency"] += 1
        if pipeline.packet is not None:
            numbers["latency"] += 1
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
        # The adaptive stage copies the sums to its own buffer at a word a clock. If that is done
        # before the next frame ends, it lets an engine without a buffer have several frames in
        # flight.
        buffered = self.buffered(pipeline) or (pipeline.adaptive and matrix.rows <= matrix.columns)
        # Allow more frames in flight until waiting for the output no longer slows the input.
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
    # The channels go through the transform in turn, at `block` clocks each. If a channel's words
    # leave faster than that, the read-out must start later, or it would overtake the transform.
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


def _polyphase(matrix: CyclicDevore, channels: int, lanes: int) -> dict[str, Any]:
    sizes, p = PolyphaseSizes.of(matrix, lanes), matrix.q
    run = sizes.steps * channels
    idle = channels if lanes == 1 else 0
    padding = -matrix.columns % (p - 1) * channels // lanes
    pause = padding + idle + (p - 1) * run
    if lanes == 1:
        filter_clocks = run + 3
    else:
        tree = (lanes - 1).bit_length() + (1 if sizes.steps > 1 else 0)
        filter_clocks = max(tree, sizes.turns + 1)
    row_clocks = 1 if sizes.has_ring else sizes.groups + 3
    return {
        "latency": pause + filter_clocks + row_clocks + 4,
        "startup": p * run,
        "frame_pause": pause,
        "block": sizes.transfers * channels,
        "block_pause": idle,
    }


def _serial(matrix: Matrix, channels: int, lanes: int) -> dict[str, Any]:
    steps, sweep = serial_steps(matrix), matrix.rows * channels
    pauses = {"sample_pause": steps, "frame_pause": steps + 1 + sweep}
    return {"latency": steps + 7, "startup": sweep, **pauses}


def serial_steps(matrix: Matrix) -> int:
    """Return the number of additions that `serial` makes for each sample."""
    return matrix.rom_steps if isinstance(matrix, TableMatrix) else matrix.column_weight


def serial_words(matrix: Matrix, channels: int) -> int:
    """Return the depth of `serial`'s RAMs.

    With several channels it is rounded up to a power of two. Synthesis then puts deep, narrow block
    RAMs side by side, and needs no multiplexer that would grow with the number of channels.
    """
    return matrix.rows if channels == 1 else power_of_two(matrix.rows * channels)


ARCHITECTURES = {
    "ring": Architecture(
        families=(CodeMatrix, CyclicDevore),
        rule=_ring,
        max_rows=1024,
        buffered=lambda pipeline: False,
        has_channels=False,
    ),
    "walsh": Architecture(families=(CodeMatrix,), rule=_walsh, has_lanes=True),
    "banked": Architecture(families=(GraphMatrix,), rule=_banked, max_rows=4096),
    "polyphase": Architecture(
        families=(CyclicDevore,),
        rule=_polyphase,
        max_rows=4096,
        max_degree=2,
        buffered=lambda pipeline: not PolyphaseSizes.of(pipeline.matrix, pipeline.lanes).has_ring,
        has_lanes=True,
        last_resort=True,
    ),
    "serial": Architecture(families=(CodeMatrix, GraphMatrix, TableMatrix), rule=_serial),
}


def adaptive_buffer(pipeline: Pipeline, arch: str, timing: Timing) -> int:
    """Return the size of the adaptive stage's buffer, in words.

    It holds one channel's words, and the few that arrive while their shift is being found. An
    engine that is not buffered cannot wait for room, so then it holds every frame in flight.
    """
    in_flight = timing.depth * timing.channels * timing.rows
    ahead = timing.rows + ADAPTIVE_CLOCKS if ARCHITECTURES[arch].buffered(pipeline) else in_flight
    return max(2, power_of_two(min(ahead, in_flight)))


def suitable(matrix: Matrix) -> list[str]:
    return [name for name, architecture in ARCHITECTURES.items() if architecture.suits(matrix)]
