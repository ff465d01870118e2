"""Estimates of a core's LUTs, flip-flops and block RAMs, which need no synthesis.

benchmarks/area.py compares them with the figures of `synth`.
"""

from dataclasses import dataclass
from typing import Any

from ..common.wording import counted
from .architectures import ARCHITECTURES
from .memories import mapped, memories
from .pipeline import Pipeline
from .polyphase import PolyphaseSizes
from .timing import Timing


@dataclass(frozen=True, kw_only=True)
class Part:
    """An FPGA that `--target` can name. Each has as many flip-flops as LUTs."""

    family: str
    luts: int
    brams: int


PARTS = {
    "ice40-hx8k": Part(family="ice40", luts=7680, brams=32),
    "ice40-up5k": Part(family="ice40", luts=5280, brams=30),
    "ecp5-25k": Part(family="ecp5", luts=24288, brams=56),
}
# Only this share of a part's cells can be filled, as a LUT and a flip-flop cannot always share one.
_USABLE = 0.85

# The cost of each thing that `_logic` counts: LUTs on iCE40, LUTs on ECP5, and flip-flops. The
# costs were fitted to the synthesis of 50 random cores, none of which is in the benchmark.
_PRICES = {
    "control bit": (3.6, 4.6, 3.5),
    "intake bit": (3.2, 6, 2.1),
    "shifter bit": (3.4, 1.5, 3.3),
    "packer bit": (2.7, 4.5, 1),
    "ring bit": (2, 2.3, 1.9),
    "butterfly bit": (3.7, 5.3, 5.9),
    "lane bit": (1.25, 0.84, 2.1),
    "bank bit": (3.2, 3.5, 1.1),
    "adder bit": (1, 1, 0.7),
    "column bit": (0.7, 0.5, 0.8),
    # `polyphase` is plain enough to be counted cell by cell.
    "logic bit": (1, 1.1, 0),
    "register bit": (0, 0, 1),
}


@dataclass(frozen=True, kw_only=True)
class Estimate:
    luts: int
    ffs: int
    brams: int
    part: Part

    @property
    def share(self) -> float:
        """How much the core uses of the part's scarcest resource. Above 1 it should not fit."""
        cells = max(self.luts, self.ffs) / (_USABLE * self.part.luts)
        return max(cells, self.brams / self.part.brams)

    def __str__(self) -> str:
        too_many_ffs = self.ffs > max(self.luts, _USABLE * self.part.luts)
        ffs = f", {self.ffs} flip-flops" if too_many_ffs else ""
        return (
            f"about {self.luts} LUTs of {self.part.luts}{ffs} and "
            f"{counted(self.brams, 'block RAM')} of {self.part.brams}"
        )


def rough_size(matrix: Any, arch: str) -> int:
    """Return about how many LUTs a core takes with 12-bit input. `auto` ranks cores by this."""
    if arch == "walsh":
        return int(150 + 75 * matrix.m)
    if arch == "banked":
        return int(150 * matrix.q)
    if arch == "polyphase":
        return int(200 + 22 * matrix.q)
    return int(80 + 45 * matrix.rows) if arch == "ring" else 250


def estimate(pipeline: Pipeline, arch: str, target: str) -> Estimate:
    part, timing = PARTS[target], ARCHITECTURES[arch].timing(pipeline)
    stores = [mapped(memory, part.family) for memory in memories(pipeline, arch, timing)]
    logic = _logic(pipeline, arch, timing)
    lut_column = 1 if part.family == "ecp5" else 0
    luts = sum(count * _PRICES[thing][lut_column] for thing, count in logic.items())
    ffs = sum(count * _PRICES[thing][2] for thing, count in logic.items())
    return Estimate(
        luts=round(luts + sum(store.luts for store in stores)),
        ffs=round(ffs + sum(store.ffs for store in stores)),
        brams=sum(store.brams for store in stores),
        part=part,
    )


def _logic(pipeline: Pipeline, arch: str, timing: Timing) -> dict[str, float]:
    """Count each thing in `_PRICES` that the core has outside its memories."""
    return _stage_logic(pipeline, timing) | _engine_logic(pipeline, arch)


def _stage_logic(pipeline: Pipeline, timing: Timing) -> dict[str, float]:
    timers = timing.depth * (timing.latency.bit_length() + 2) * (2 if pipeline.adaptive else 1)
    counters = [
        timing.transfers,
        *[timing.rows] * 2,
        *[timing.channels - 1] * 4,
        *[timing.fifo] * 3,
    ]
    input_steps = sum([pipeline.adaptive, pipeline.matrix.scramble])
    things: dict[str, float] = {
        "control bit": timers + sum(count.bit_length() for count in counters),
        "intake bit": pipeline.sample_bits * pipeline.lanes * input_steps,
    }
    if pipeline.adaptive:
        things["shifter bit"] = pipeline.sum_bits
    elif pipeline.rounded:
        things["shifter bit"] = pipeline.sum_bits / 4
    if pipeline.packet is not None:
        things["packer bit"] = 40 + (0 if pipeline.word_bits == 8 else pipeline.word_bits + 8)
    return things


def _engine_logic(pipeline: Pipeline, arch: str) -> dict[str, float]:
    matrix: Any = pipeline.matrix
    sample, total, lanes = pipeline.sample_bits, pipeline.sum_bits, pipeline.lanes
    if arch == "polyphase":
        return _polyphase_logic(PolyphaseSizes.of(matrix, lanes), sample, total)
    things: dict[str, float] = {}
    if arch == "ring":
        things["ring bit"] = (matrix.rows + 3) * total
    elif arch == "banked":
        things["bank bit"] = matrix.q * total * (1 if pipeline.channels == 1 else 0.7)
    else:
        things["adder bit"] = total * lanes
    if arch == "walsh":
        butterflies = matrix.m * (sample + matrix.m / 2)
        switches = sample * (lanes.bit_length() - 1)
        if lanes == 1:
            things["butterfly bit"] = butterflies
        else:
            things["lane bit"] = (2 * butterflies + switches) * lanes
    elif hasattr(matrix, "q"):
        things["column bit"] = matrix.q * matrix.q.bit_length()
    return things


def _polyphase_logic(sizes: PolyphaseSizes, sample: int, total: int) -> dict[str, float]:
    """Count the bits of the adders, multiplexers and registers in the filter and the row sums."""
    p, squares, index = sizes.p, sizes.p // 2 + 1, sizes.p.bit_length()
    run_sum = sample + (p - 2).bit_length()  # the width of a W
    logic, registers = 8.0 * index, (sizes.lanes * sample + 8.0 * index)  # the sequencer
    if sizes.lanes == 1:
        logic += squares * (run_sum + 2 * index)
        registers += squares * (run_sum + sample + index)
    else:
        tree = (sizes.lanes - 1) * (sample + 2) + (2 * run_sum if sizes.steps > 1 else 0)
        links = sizes.chains * (p - 1) * (run_sum - 1.5)
        run = (p - 1) * sample
        logic += tree + links + (run if sizes.turns > 1 else 0)
        registers += tree + links * sizes.turns + 2 * run
    if sizes.has_ring:
        logic += 2 * p * total
        registers += 2 * p * p * total
    else:
        read_out = total if sizes.banks > 1 else 0
        logic += sizes.banks * (2 * total + 0.75 * (squares * run_sum + read_out)) + 8 * index
        registers += squares * run_sum + 2 * sizes.banks * (run_sum + total) + 12 * index
    return {"logic bit": logic, "register bit": registers}
