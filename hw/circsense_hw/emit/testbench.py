"""The plain-Verilog testbench that goes with each core, for use without Python."""

from circsense import Design
from circsense.design.ports import ports
from circsense.design.words import bus_bits
from circsense.stimulus import recording
from circsense.stimulus.vectors import steps

from .render import render

MAX_SAMPLES = 1 << 16  # A core whose frame of all channels is longer than this gets no testbench.
_CLOCKS = 5000


def fits(design: Design) -> bool:
    return design.matrix.columns * design.channels <= MAX_SAMPLES and recording.fits(design)


def testbench_files(design: Design) -> dict[str, str]:
    """Return the testbench and its vectors, by file name."""
    vectors = recording.build(design, clocks=_CLOCKS)
    widths = {port.name: port.width for port in ports(design)}
    # What a beat carries besides `m_axis_tlast`, highest first.
    carried = [name for name in ("m_axis_tid", "m_axis_tuser", "m_axis_tdata") if name in widths]
    sample_bits, word_bits = widths["s_axis_tdata"], bus_bits(sum(map(widths.__getitem__, carried)))
    lines = []
    for step in steps(vectors.table):
        driven = step.reset << 2 | step.s_axis_tvalid << 1 | step.m_axis_tready
        expected = step.s_axis_tready << 3 | step.m_axis_tvalid << 2 | step.m_axis_tlast << 1
        word = 0
        for name in carried:
            word = word << widths[name] | getattr(step, name) % (1 << widths[name])
        lines.append(
            f"{step.clocks:08x}_{driven:x}_{step.s_axis_tdata:0{sample_bits // 4}x}_"
            f"{expected:x}_{word:0{word_bits // 4}x}\n"
        )
    bench = render(
        "testbench.v",
        design,
        steps=len(lines),
        clocks=vectors.clocks,
        sample_bits=sample_bits,
        word_bits=word_bits,
        carried=carried,
        spare_bits=word_bits - sum(map(widths.__getitem__, carried)),
    )
    return {f"{design.name}_tb.v": bench, f"{design.name}_vectors.hex": "".join(lines)}
