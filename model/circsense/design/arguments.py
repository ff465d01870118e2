"""The arguments of a `Design`: checking them, and writing them back as a command line."""

import numbers
import shlex
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Words
from ..common.errors import InputError

DEFAULT_CLOCK_MHZ = 50.0


def require_narrowing(adaptive: bool, bits: int | None, shift: int | None) -> None:
    if adaptive and bits is None:
        raise InputError("--adaptive needs the width of a word; add --output-bits 8, say")
    if adaptive and shift is not None:
        raise InputError("--adaptive finds each frame's shift itself; leave out --output-shift")
    if shift is not None and bits is None:
        raise InputError("--output-shift needs --output-bits; give both, or neither")


def require_clock(mhz: object) -> float:
    if (
        isinstance(mhz, bool)
        or not isinstance(mhz, numbers.Real)
        or not 0.001 <= float(mhz) <= 2000
    ):
        raise InputError(f"--clock-mhz {mhz!r} is out of range: it must be 0.001 to 2000")
    return float(mhz)


def require_frames(frames: ArrayLike, columns: int, low: int, high: int) -> Words:
    """Return `frames` as integers, if each has `columns` whole numbers from `low` to `high`."""
    try:
        samples = np.asarray(frames)
    except ValueError:
        raise InputError("the frames differ in length; give one frame per row") from None
    if samples.ndim not in (1, 2) or samples.shape[-1] != columns:
        raise InputError(
            f"a frame has {columns} samples, but the array's shape is "
            f"{samples.shape}; give one frame, or one frame per row"
        )
    if samples.dtype.kind not in "biuf" or np.any(samples != np.round(samples)):
        raise InputError("samples must be whole numbers; scale and round them first")
    if len(outside := np.flatnonzero((samples < low) | (samples > high))):
        raise InputError(
            f"sample {outside[0]} is {samples.flat[outside[0]]}, outside the input's range of "
            f"{low} to {high}; scale the signal or widen --input-bits"
        )
    return samples.astype(np.int64)


def generate_command(design: Any) -> str:
    """Return the `circsense generate` command that makes `design` again."""
    phi = design.matrix
    options = [
        (phi.columns < phi.available, f"--columns {phi.columns}"),
        (phi.scramble, "--scramble"),
        (design.has_core, f"--arch {design.arch}"),
        (True, f"--name {design.name} --input-bits {design.input_bits}"),
        (not design.input_signed, "--unsigned"),
        (
            design.rounded,
            f"--output-bits {design.output_bits} --output-shift {design.output_shift}",
        ),
        (design.adaptive, f"--output-bits {design.output_bits} --adaptive"),
        (design.packets, "--packets"),
        (design.channels > 1, f"--channels {design.channels}"),
        (design.lanes > 1, f"--lanes {design.lanes}"),
        (design.sample_period, f"--sample-period {design.sample_period}"),
        (design.target, f"--target {design.target}"),
        (design.reset == "low", "--reset low"),
        (design.clock_mhz != DEFAULT_CLOCK_MHZ, f"--clock-mhz {design.clock_mhz:.15g}"),
    ]
    chosen = " ".join(text for wanted, text in options if wanted)
    return f"circsense generate {shlex.quote(phi.spec)} -o {design.name} {chosen}"
