"""Choosing an architecture, and refusing what cannot be built."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from ..common.errors import InputError, require_choice
from ..common.limits import MAX_FIFO
from ..common.wording import counted, listed
from ..matrices import Matrix
from ..matrices.table import TableMatrix
from .architectures import ARCHITECTURES, suitable
from .estimates import estimate, rough_size
from .pipeline import Pipeline
from .timing import Timing

MODEL_ONLY = "none"  # This is the `arch` of a design whose matrix file no core can compute.

# `auto` considers only the architectures that reach this share of the fastest one's rate.
_FULL_RATE = 0.85


def require_hardware(matrix: Matrix) -> None:
    if suitable(matrix):
        return
    if isinstance(matrix, TableMatrix):
        raise InputError(
            "only a matrix file of −1, 0 and 1 that fits a ROM gets a core; leave out --arch"
        )
    raise InputError(
        f"{matrix.family} is model only and has no hardware; "
        "`circsense plan --columns N` lists the matrices that have a core"
    )


def timings(pipeline: Pipeline) -> dict[str, Timing]:
    """Return the timing of each architecture that supports the matrix, channels and lanes."""
    names = [name for name in suitable(pipeline.matrix) if not _fault(name, pipeline)]
    return {name: ARCHITECTURES[name].timing(pipeline) for name in names}


def fitting(pipeline: Pipeline, names: Iterable[str], target: str) -> list[str]:
    """Return those of the architectures `names` whose estimated size fits the part `target`."""
    return [name for name in names if estimate(pipeline, name, target).share <= 1]


def choose(pipeline: Pipeline, wanted: str, target: str | None = None) -> str:
    """Return `wanted` if it can be built, or the best architecture if `wanted` is "auto".

    The best is the smallest that keeps up with the sample period. Without a period, it is the
    smallest among those that run at about the fastest one's rate.
    """
    matrix = pipeline.matrix
    if isinstance(matrix, TableMatrix) and wanted in ("auto", MODEL_ONLY) and not suitable(matrix):
        return MODEL_ONLY
    require_choice("architecture", wanted, ["auto", *ARCHITECTURES])
    require_hardware(matrix)
    offered = timings(pipeline)
    if wanted != "auto" and wanted not in offered:
        raise InputError(f"--arch {wanted} {_fault(wanted, pipeline)}; use {' or '.join(offered)}")
    names = _keeping_up(pipeline, offered, list(offered) if wanted == "auto" else [wanted])
    names = [name for name in names if not ARCHITECTURES[name].last_resort] or names
    if target is not None:
        nearest = min(names, key=lambda name: estimate(pipeline, name, target).share)
        names = fitting(pipeline, names, target) or [nearest]
    if pipeline.sample_period is None:
        fastest = max(offered[name].samples_per_clock for name in names)
        names = [name for name in names if offered[name].samples_per_clock >= _FULL_RATE * fastest]
    return min(names, key=lambda name: rough_size(matrix, name))


def warn_of_choice(pipeline: Pipeline, arch: str, target: str | None) -> None:
    """Warn if the core will probably not fit its target, or if packets will slow its lanes."""
    offered = timings(pipeline)
    if target is not None and (size := estimate(pipeline, arch, target)).share > 1:
        others = fitting(pipeline, offered, target)
        flags = [f"--arch {name}" for name in others]
        fix = f"{listed(flags)} should fit" if flags else "a matrix with fewer rows may fit"
        warnings.warn(f"{arch} will probably not fit {target}: {size}; {fix}", stacklevel=3)
    timing = offered[arch]
    if pipeline.lanes > 1 and timing.output_clocks > timing.input_clocks:
        warnings.warn(
            f"packets leave at a byte a clock, which holds {pipeline.lanes} lanes to "
            f"{timing.samples_per_clock:.3g} samples per clock; use fewer lanes or narrower words",
            stacklevel=3,
        )


def polyphase_hint(pipeline: Pipeline, arch: str, target: str | None) -> str | None:
    """Describe the `polyphase` core, if it would be much better than `arch`.

    `auto` passes over it to keep its earlier choices, so the user has to be told. It is much better
    if it has under half the LUTs, or if `target` forced a core of under half its rate.
    """
    offered, period, part = timings(pipeline), pipeline.sample_period, target or "ecp5-25k"
    if arch == "polyphase" or "polyphase" not in offered:
        return None
    timing = offered["polyphase"]
    size, chosen = estimate(pipeline, "polyphase", part), estimate(pipeline, arch, part)
    if size.share > 1 or (period is not None and _least_period(timing) > period):
        return None
    smaller = 2 * size.luts < chosen.luts
    faster = timing.samples_per_clock > 2 * offered[arch].samples_per_clock
    if not (smaller or (faster and target is not None and period is None)):
        return None
    return (
        f"--arch polyphase is {'smaller' if smaller else 'faster'}: {timing.rate}, in {size} on "
        f"{part} ({arch} takes about {chosen.luts} LUTs)"
    )


def _fault(name: str, pipeline: Pipeline) -> str | None:
    """Say why the architecture `name` cannot be used, or return None if it can."""
    architecture = ARCHITECTURES[name]
    if mismatch := architecture.mismatch(pipeline.matrix):
        return mismatch
    if pipeline.channels > 1 and not architecture.has_channels:
        return "has one channel only"
    if pipeline.lanes > 1 and not architecture.has_lanes:
        return "has one lane only"
    return None


def _least_period(timing: Timing) -> int:
    return replace(timing, fifo=MAX_FIFO).shortest_period


def _keeping_up(pipeline: Pipeline, offered: dict[str, Timing], names: list[str]) -> list[str]:
    """Return those of `names` that keep up with the sample period, or refuse if none does."""
    period = pipeline.sample_period
    if period is None:
        return names
    least = {name: _least_period(timing) for name, timing in offered.items()}
    if able := [name for name in names if least[name] <= period]:
        return able
    best = min(names, key=least.__getitem__)
    others = [f"--arch {name}" for name in offered if least[name] <= period]
    subject = (
        f"--arch {best} does not keep" if len(names) < len(offered) else "no architecture keeps"
    )
    raise InputError(
        f"{subject} up with a sample every {counted(period, 'clock')}; the nearest that can be "
        f"built is {listed([*others, f'--sample-period {least[best]} with --arch {best}'])}"
    )
