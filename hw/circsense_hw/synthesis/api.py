"""`synth`, which measures the core in a design's folder and compares its Fmax with the clock."""

import warnings
from dataclasses import asdict, dataclass
from os import PathLike
from typing import Any

from circsense import Design, InputError
from circsense.common.wording import listed
from circsense.design import results
from circsense.design.choice import timings
from circsense.design.estimates import rough_size
from circsense.design.stored import StoredDesign

from ..emit.folder import require_core
from .targets import TARGETS
from .yosys import Synthesis, synthesise


@dataclass(frozen=True, kw_only=True)
class SynthResult(Synthesis):
    """The area and speed of a core. If the core does not fit, `advice` says what to try."""

    samples_per_clock: float
    clock_mhz: float
    advice: str | None

    @property
    def fits(self) -> bool:
        return self.shortage is None

    @property
    def meets_clock(self) -> bool | None:
        """Whether Fmax reaches the design's clock. It is None if the core was not routed."""
        return None if self.fmax_mhz is None else self.fmax_mhz >= self.clock_mhz

    def to_dict(self) -> dict[str, Any]:
        """Return what `synth --json` prints."""
        return asdict(self) | {"file": str(self.file), "meets_clock": self.meets_clock}


def synth(folder: str | PathLike[str], target: str | None = None) -> SynthResult:
    """Synthesise the core in `folder` for `target`, by default the design's own.

    The result is also kept in the folder, for the datasheet.
    """
    stored = StoredDesign.load(folder)
    require_core(stored)
    design, subject = stored.design, results.fingerprint(stored)
    target = design.target if target is None else target
    if target is None:
        raise InputError(f"the design names no part; give --target {listed(TARGETS)}")
    figures = synthesise(stored.verilog, design.name, target)
    result = SynthResult(
        **vars(figures),
        samples_per_clock=design.timing.samples_per_clock,
        clock_mhz=stored.clock_mhz,
        advice=figures.shortage and _advice(design, target),
    )
    results.save(stored, f"synth-{target}", subject, result.to_dict())
    if result.meets_clock is False:
        warnings.warn(
            f"Fmax on {target} is {result.fmax_mhz} MHz, which misses the design's clock of "
            f"{result.clock_mhz:g} MHz; lower --clock-mhz, or try another --arch or --target",
            stacklevel=2,
        )
    return result


def _advice(design: Design, target: str) -> str:
    names = sorted(timings(design.pipeline), key=lambda name: rough_size(design.matrix, name))
    smaller = names[: names.index(design.arch)]
    fixes = [
        (bool(smaller), f"--arch {' or '.join(smaller)}"),
        (design.lanes > 1, "fewer --lanes"),
        (design.channels > 1, "fewer --channels"),
        (True, "fewer --input-bits"),
        (True, "a matrix with fewer rows"),
        (target != "ecp5-25k", "--target ecp5-25k"),
    ]
    return listed(fix for applies, fix in fixes if applies)
