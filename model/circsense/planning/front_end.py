"""The ADC and the part that every candidate must suit."""

import shlex
from dataclasses import dataclass

from ..common.errors import InputError, require_choice, require_flag, require_range
from ..common.limits import MAX_CHANNELS, MAX_FIELD, MAX_INPUT_BITS, MAX_SAMPLE_PERIOD
from ..common.wording import listed
from ..design.choice import choose, fitting, timings
from ..design.estimates import PARTS, estimate
from ..design.lanes import LANES, require_lanes
from ..design.pipeline import Pipeline
from ..matrices import Matrix

DEFAULT_BITS = 12
_DEFAULT_PART = "ice40-hx8k"
_SAME_RATE = 0.75  # a core with this share of another's rate is about as fast
_SMALLEST_PART = min(part.luts for part in PARTS.values())


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    """The keywords of `Design` that describe the ADC and the part, which `plan` passes on."""

    input_bits: int = DEFAULT_BITS
    input_signed: bool = True
    channels: int = 1
    lanes: int = 1
    sample_period: int | None = None
    target: str | None = None

    def __post_init__(self) -> None:
        require_range("--input-bits", self.input_bits, 1, MAX_INPUT_BITS)
        require_flag("input_signed", self.input_signed)
        require_range("--channels", self.channels, 1, MAX_CHANNELS)
        require_range("--lanes", self.lanes, 1, MAX_FIELD)
        # With several channels only `walsh` has lanes. With one, `polyphase` adds other counts.
        buildable = [lanes for lanes in LANES if lanes == 1 or lanes % self.channels == 0]
        if self.channels > 1 and self.lanes not in buildable:
            raise InputError(
                f"--lanes {self.lanes} cannot be built with --channels {self.channels}; "
                f"use --lanes {listed(buildable)}"
            )
        if self.sample_period is not None:
            require_range("--sample-period", self.sample_period, 1, MAX_SAMPLE_PERIOD)
        if self.target is not None:
            require_choice("target", self.target, PARTS)

    @property
    def part(self) -> str:
        """The part for which sizes are estimated."""
        return self.target or _DEFAULT_PART

    @property
    def constraints(self) -> list[str]:
        """The flags that were given and that can rule a core out."""
        flags = [
            (self.channels > 1, f"--channels {self.channels}"),
            (self.lanes > 1, f"--lanes {self.lanes}"),
            (self.sample_period, f"--sample-period {self.sample_period}"),
            (self.target, f"--target {self.target}"),
        ]
        return [flag for given, flag in flags if given]

    def rates(self, pipeline: Pipeline) -> dict[str, float]:
        """The samples per clock of each architecture that can be built, keeps up and should fit."""
        try:
            require_lanes(pipeline.matrix, self.channels, self.lanes)
        except InputError:
            return {}
        offered = timings(pipeline).items()
        return {name: t.samples_per_clock for name, t in offered if self._suits(pipeline, name)}

    def smaller_arch(self, pipeline: Pipeline, rates: dict[str, float], default: str) -> str:
        """Return the architecture to recommend: `default`, unless another is plainly better.

        `generate` never defaults to `polyphase` where another can be built, though it is often far
        smaller. And with many rows the default is a huge `ring`, which a user who names no part and
        no rate would not want, so the fastest architecture that is small enough is taken instead.
        """
        sizes = {arch: estimate(pipeline, arch, self.part) for arch in rates}
        smaller = "polyphase" in rates and sizes["polyphase"].share < sizes[default].share
        if smaller and (self.sample_period or rates["polyphase"] >= _SAME_RATE * rates[default]):
            return "polyphase"
        small = [a for a in rates if estimate(pipeline, a, "ecp5-25k").luts <= _SMALLEST_PART]
        if self.target or self.sample_period or default in small:
            return default
        return max(small, key=rates.__getitem__, default=default)

    def command(self, phi: Matrix, *flags: str) -> str:
        """Return the `generate` command for this matrix, with `flags` among its options."""
        options = [f"--columns {phi.columns}"]
        if phi.scramble:
            options.append("--scramble")
        if self.input_bits != DEFAULT_BITS:
            options.append(f"--input-bits {self.input_bits}")
        if not self.input_signed:
            options.append("--unsigned")
        options += [*flags, *self.constraints]
        return f"circsense generate {shlex.quote(phi.spec)} {' '.join(options)} -o core"

    def _suits(self, pipeline: Pipeline, arch: str) -> bool:
        try:
            choose(pipeline, arch)
        except InputError:
            return False
        return self.target is None or bool(fitting(pipeline, [arch], self.target))
