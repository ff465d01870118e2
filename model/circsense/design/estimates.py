"""What a core should take of an FPGA, before any synthesis.

benchmarks/area.py holds these figures to those of `synth`.
"""

from dataclasses import dataclass
from typing import Any

from ..common.wording import counted
from .architectures import ARCHITECTURES
from .memories import mapped, memories
from .pipeline import Pipeline
from .timing import Timing


@dataclass(frozen=True, kw_only=True)
class Part:
    """It has a flip-flop beside every LUT."""

    family: str
    luts: int
    brams: int


PARTS = {
    "ice40-hx8k": Part(family="ice40", luts=7680, brams=32),
    "ice40-up5k": Part(family="ice40", luts=5280, brams=30),
    "ecp5-25k": Part(family="ecp5", luts=24288, brams=56),
}
_USABLE = 0.85  # of a part's cells: a LUT and a flip-flop cannot always share one

# For one of each thing that `_logic` counts: LUTs on iCE40, LUTs on ECP5, and flip-flops.
# They are fitted to the synthesis of 50 random cores, which are not those of the benchmark.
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
}


@dataclass(frozen=True, kw_only=True)
class Estimate:
    luts: int
    ffs: int
    brams: int
    part: Part

    @property
    def share(self) -> float:
        """Of the scarcest resource. Above 1 the core should not fit."""
        cells = max(self.luts, self.ffs) / (_USABLE * self.part.luts)
        return max(cells, self.brams / self.part.brams)

    def __str__(self) -> str:
        ffs = f", {self.ffs} flip-flops" * (self.ffs > max(self.luts, _USABLE * self.part.luts))
        return (
            f"about {self.luts} LUTs of {self.part.luts}{ffs} and "
            f"{counted(self.brams, 'block RAM')} of {self.part.brams}"
        )


def rough_size(matrix: Any, arch: str) -> int:
    """What `auto` ranks the architectures by: about their LUTs at 12 bits, with RAM to spare."""
    if arch == "walsh":
        return int(150 + 75 * matrix.m)
    if arch == "banked":
        return int(150 * matrix.q)
    return int(80 + 45 * matrix.rows) if arch == "ring" else 250


def estimate(pipeline: Pipeline, arch: str, target: str) -> Estimate:
    part, timing = PARTS[target], ARCHITECTURES[arch].timing(pipeline)
    stores = [mapped(memory, part.family) for memory in memories(pipeline, arch, timing)]
    logic = _logic(pipeline, arch, timing)
    luts = sum(count * _PRICES[thing][part.family == "ecp5"] for thing, count in logic.items())
    ffs = sum(count * _PRICES[thing][2] for thing, count in logic.items())
    return Estimate(
        luts=round(luts + sum(store.luts for store in stores)),
        ffs=round(ffs + sum(store.ffs for store in stores)),
        brams=sum(store.brams for store in stores),
        part=part,
    )


def _logic(pipeline: Pipeline, arch: str, timing: Timing) -> dict[str, float]:
    """How many of each priced thing the core has, outside its memories."""
    matrix: Any = pipeline.matrix
    sample, total, lanes = pipeline.sample_bits, pipeline.sum_bits, pipeline.lanes
    timers = timing.depth * (timing.latency.bit_length() + 2) * (1 + pipeline.adaptive)
    counters = [
        timing.transfers,
        *[timing.rows] * 2,
        *[timing.channels - 1] * 4,
        *[timing.fifo] * 3,
    ]
    packer = 40 + (0 if pipeline.word_bits == 8 else pipeline.word_bits + 8)
    things: dict[str, float] = {
        "control bit": timers + sum(count.bit_length() for count in counters),
        "intake bit": sample * lanes * (pipeline.adaptive + matrix.scramble),
        "shifter bit": total * (pipeline.adaptive + pipeline.rounded / 4),
        "packer bit": packer * (pipeline.packet is not None),
    }
    if arch == "ring":
        things["ring bit"] = (matrix.rows + 3) * total
    elif arch == "banked":
        things["bank bit"] = matrix.q * total * (1 if pipeline.channels == 1 else 0.7)
    else:
        things["adder bit"] = total * lanes
    if arch == "walsh":
        butterflies = matrix.m * (sample + matrix.m / 2)
        switches = sample * (lanes.bit_length() - 1)
        things["butterfly bit"] = butterflies * (lanes == 1)
        things["lane bit"] = (2 * butterflies + switches) * lanes * (lanes > 1)
    elif hasattr(matrix, "q"):
        things["column bit"] = matrix.q * matrix.q.bit_length()
    return things
