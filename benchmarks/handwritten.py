"""The baseline of area.py: the samplers of examples/handwritten, at any size."""

import re
from pathlib import Path

from circsense import Design, matrix

EXAMPLES = Path(__file__).resolve().parent.parent / "examples/handwritten"


def baseline(rows, columns, lanes=1):
    """Return a hand-written sampler's Verilog, its top module, and the design that it computes."""
    degree = columns.bit_length()
    phi = matrix(f"pn:m={degree},rows={rows}", columns=columns)
    taps = f"{phi.poly % (1 << degree):0{degree}b}"[::-1]
    first = "".join("01"[int(entry > 0)] for entry in phi.take([0])[::-1, 0])
    top = "pn_sampler" if lanes == 1 else "pn_sampler_lanes"
    text = (EXAMPLES / f"{top}.v").read_text()
    parameters = {"M": rows, "N": columns, "DEGREE": degree, "TAPS": f"{degree}'b{taps}"}
    parameters |= {"FIRST_COLUMN": f"{rows}'b{first}"} | ({"LANES": lanes} if lanes > 1 else {})
    for name, value in parameters.items():
        text, count = re.subn(
            rf"(parameter .*\b{name} = )[\w']+,", rf"\g<1>{value},", text, count=1
        )
        assert count == 1
    return text, top, Design(phi, lanes=lanes)
