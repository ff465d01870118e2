"""The plain-Verilog testbench that goes with each core, for use without Python."""

from circsense import Design
from circsense.design.words import bus_bits
from circsense.stimulus import scenes
from circsense.stimulus.vectors import steps

from .render import render

MAX_COLUMNS = 1 << 16
_CLOCKS = 5000


def fits(design: Design) -> bool:
    return design.matrix.columns <= MAX_COLUMNS and scenes.fits(design)


def testbench_files(design: Design) -> dict[str, str]:
    """The testbench and its vectors, by file name."""
    vectors = scenes.build(design, clocks=_CLOCKS)
    sample_bits, word_bits = bus_bits(design.input_bits), bus_bits(design.output_bits)
    lines = []
    for step in steps(vectors.table):
        driven = step.reset << 2 | step.s_axis_tvalid << 1 | step.m_axis_tready
        expected = step.s_axis_tready << 3 | step.m_axis_tvalid << 2
        expected |= step.m_axis_tlast << 1 | step.m_axis_tuser
        lines.append(
            f"{step.clocks:06x}_{driven:x}_{step.s_axis_tdata:0{sample_bits // 4}x}_"
            f"{expected:x}_{step.m_axis_tdata % (1 << word_bits):0{word_bits // 4}x}\n"
        )
    bench = render(
        "testbench.v",
        design,
        steps=len(lines),
        clocks=vectors.clocks,
        sample_bits=sample_bits,
        word_bits=word_bits,
    )
    return {f"{design.name}_tb.v": bench, f"{design.name}_vectors.hex": "".join(lines)}
