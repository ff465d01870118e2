"""The ADC and the part that every candidate must suit."""

import shlex
from dataclasses import asdict, dataclass
from typing import Any

from ..common.errors import InputError, require_choice, require_flag, require_range
from ..common.limits import MAX_CHANNELS, MAX_INPUT_BITS, MAX_SAMPLE_PERIOD
from ..common.wording import listed
from ..design.choice import choose, fitting, timings
from ..design.estimates import PARTS, estimate
from ..design.lanes import LANES, require_lanes
from ..design.pipeline import Pipeline
from ..matrices import Matrix

DEFAULT_BITS = 12
_SMALLEST_PART = min(part.luts for part in PARTS.values())


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    """The keywords of `Design` that `plan` passes on."""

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
        sound = [lanes for lanes in LANES if lanes == 1 or lanes % self.channels == 0]
        if require_range("--lanes", self.lanes, 1, LANES[-1]) not in sound:
            raise InputError(
                f"--lanes {self.lanes} cannot be built with --channels {self.channels}; "
                f"use --lanes {listed(sound)}"
            )
        if self.sample_period is not None:
            require_range("--sample-period", self.sample_period, 1, MAX_SAMPLE_PERIOD)
        if self.target is not None:
            require_choice("target", self.target, PARTS)

    @property
    def keywords(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def demands(self) -> list[str]:
        """The flags that rule cores out."""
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

    def modest(self, pipeline: Pipeline, rates: dict[str, float], default: str) -> str:
        """`default`, or the fastest that has fewer LUTs than the smallest part if it has more.

        Many rows make a huge `ring`, and nobody who names no part and no rate has asked for one.
        """
        small = [a for a in rates if estimate(pipeline, a, "ecp5-25k").luts <= _SMALLEST_PART]
        if self.target or self.sample_period or default in small:
            return default
        return max(small, key=rates.__getitem__, default=default)

    def command(self, phi: Matrix, *flags: str) -> str:
        options = [
            f"--columns {phi.columns}",
            *["--scramble"] * phi.scramble,
            *[f"--input-bits {self.input_bits}"] * (self.input_bits != DEFAULT_BITS),
            *["--unsigned"] * (not self.input_signed),
            *flags,
            *self.demands,
        ]
        return f"circsense generate {shlex.quote(phi.spec)} {' '.join(options)} -o core"

    def _suits(self, pipeline: Pipeline, arch: str) -> bool:
        try:
            choose(pipeline, arch)
        except InputError:
            return False
        return self.target is None or bool(fitting(pipeline, [arch], self.target))
