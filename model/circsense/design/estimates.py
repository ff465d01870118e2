"""What a core should take of an FPGA, before any synthesis."""

from dataclasses import dataclass
from typing import Any

from ..common.wording import counted
from ..matrices import Matrix
from .pipeline import Pipeline


@dataclass(frozen=True, kw_only=True)
class Part:
    luts: int
    brams: int


PARTS = {
    "ice40-hx8k": Part(luts=7680, brams=32),
    "ice40-up5k": Part(luts=5280, brams=30),
    "ecp5-25k": Part(luts=24288, brams=56),
}


@dataclass(frozen=True, kw_only=True)
class Estimate:
    luts: int
    brams: int
    part: Part

    @property
    def share(self) -> float:
        """Of the scarcer resource. Above 1 the core should not fit."""
        return max(self.luts / self.part.luts, self.brams / self.part.brams)

    def __str__(self) -> str:
        return (
            f"about {self.luts} LUTs of {self.part.luts} and "
            f"{counted(self.brams, 'block RAM')} of {self.part.brams}"
        )


def rough_size(matrix: Any, arch: str) -> int:
    """A count of LUTs at 12 bits that only ranks the architectures."""
    if arch == "walsh":
        return int(150 + 75 * matrix.m)
    if arch == "banked":
        return int(150 * matrix.q)
    return int(80 + 45 * matrix.rows) if arch == "ring" else 250


def estimate(pipeline: Pipeline, arch: str, target: str) -> Estimate:
    matrix: Matrix = pipeline.matrix
    return Estimate(luts=rough_size(matrix, arch), brams=0, part=PARTS[target])
