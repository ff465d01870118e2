"""The command line that makes a design again."""

import shlex
from typing import Any

DEFAULT_CLOCK_MHZ = 50.0


def generate_command(design: Any) -> str:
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
