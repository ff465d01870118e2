"""`circsense check` passes what is right, and each simulator catches what is wrong."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from amaranth import Signal

from circsense_hw import Sampler
from circsense_hw.gateware.parts import lfsr
from faults import plant

CORES = {
    "ring": "gold:m=3 --columns 40",
    "walsh": "gold:m=5 --columns 80 --scramble --output-bits 10 --output-shift 4",
    "banked": "cyclic-devore:p=5,r=2 --reset low",
    "serial": "ternary-hadamard:q=4,r=1 --unsigned",
}
FAILURE = r"FAIL \S+: clock \d+, frame \d+, row \d+: {} expected \S+, actual \S+ \(.*; seed 5\)"


def in_each_simulator(name, cases, *, under_verilator):
    """Verilator takes seconds to build each core, so the default run gives it only a few."""
    pairs = [
        pytest.param(
            simulator,
            case,
            marks=[] if simulator != "verilator" or case in under_verilator else pytest.mark.slow,
        )
        for case in cases
        for simulator in ("amaranth", "icarus", "verilator")
    ]
    return pytest.mark.parametrize(("simulator", name), pairs, indirect=["simulator"])


@pytest.fixture(autouse=True)
def short_stimulus(monkeypatch):
    monkeypatch.setattr("circsense.stimulus.recording.DEFAULT_CLOCKS", 1)


@in_each_simulator("arch", CORES, under_verilator=["banked"])
def test_each_architecture_passes_in_each_simulator(cli, simulator, arch):
    np.savetxt("own.csv", np.arange(150), "%d")
    assert cli(f"generate {CORES[arch]} --arch {arch} -o 'my core'").status == 0
    ran = cli(f"check 'my core' --sim {simulator} --input own.csv --junit out.xml")
    assert (ran.status, ran.out.split(":")[0]) == (0, f"PASS {simulator}")
    assert ElementTree.parse("out.xml").find("testsuite").attrib["failures"] == "0"


OPTIONS = {
    "packets": "cyclic-devore:p=3,r=2 --arch banked --channels 3 --output-bits 5 --adaptive "
    "--packets --sample-period 2",
    "lanes": "gold:m=3 --columns 30 --scramble --channels 2 --lanes 4 --output-bits 6 --adaptive",
}


@in_each_simulator("core", OPTIONS, under_verilator=[])
def test_every_option_passes_in_each_simulator(cli, simulator, core):
    cli(f"generate {OPTIONS[core]} --input-bits 6 -o core")
    assert cli(f"check core --sim {simulator}").out.startswith(f"PASS {simulator}")


@pytest.mark.slow
@pytest.mark.parametrize("core", OPTIONS)
def test_every_option_passes_as_a_netlist(cli, core):
    cli(f"generate {OPTIONS[core]} --input-bits 6 -o core")
    assert cli("check core --netlist").out.startswith("PASS ice40-netlist")


def flipped_bit(top, m, core):
    m.d.comb += top.m_axis_tdata[3].eq(~core.o.payload.data[3])


def late_tlast(top, m, core):
    late = Signal()
    m.d.sync += late.eq(core.o.payload.last)
    m.d.comb += top.m_axis_tlast.eq(late)


def lost_clock(top, m, core):
    """The core refuses input, and takes none, on one clock in 64."""
    count = Signal(6)
    m.d.sync += count.eq(count + 1)
    with m.If(count == 50):
        m.d.comb += [top.s_axis_tready.eq(0), core.i.valid.eq(0)]


def test_a_frame_that_is_counted_out_while_its_last_word_waits_is_caught(cli, monkeypatch):
    elaborate = Sampler.elaborate

    def faulty(core, platform):
        m = elaborate(core, platform)
        m.d.comb += m.submodules.flow.delivered.eq(core.o.valid & core.o.payload.last)
        return m

    monkeypatch.setattr(Sampler, "elaborate", faulty)
    cli("generate cyclic-devore:p=3,r=2 --arch serial -o core")
    assert "s_axis_tready expected 0" in cli("check core --sim amaranth").out


PORTS = {flipped_bit: "m_axis_tdata", "wrong_tap": "m_axis_tdata"}
PORTS |= {late_tlast: "m_axis_tlast", lost_clock: "s_axis_tready"}


@in_each_simulator("fault", PORTS, under_verilator=[flipped_bit])
def test_each_simulator_catches_each_fault(cli, monkeypatch, simulator, fault):
    port = PORTS[fault]
    if fault == "wrong_tap":
        backward = lfsr.backward
        monkeypatch.setattr(lfsr, "backward", lambda poly, state: backward(poly ^ 4, state))
    else:
        plant(monkeypatch, fault)
    cli(f"generate {CORES['ring']} --arch ring -o core")
    waves = fault is flipped_bit
    ran = cli(f"check core --sim {simulator} --seed 5 --junit out.xml {'--waves' if waves else ''}")
    assert ran.status == 1
    assert re.match(FAILURE.format(port), ran.out)
    assert port in ElementTree.parse("out.xml").find(".//failure").text
    traces = [path for path in Path("core/results").iterdir() if path.suffix in (".vcd", ".fst")]
    assert [path.stat().st_size > 1000 for path in traces] == ([True] if waves else [])


def wrap(body):
    """Put the generated core inside a top level that drives m_axis_tdata from `word`."""
    path = Path("core/sampler.v")
    text = path.read_text()
    heading = re.search(r"module sampler\((.*)\);", text)
    top = text[heading.start() : text.index("endmodule")]
    width = re.search(r"output (\[\d+:0\]) m_axis_tdata", top)[1]
    edited = top.replace("assign m_axis_tdata =", f"wire {width} word =")
    path.write_text(text.replace(top, f"{edited}  {body}\n"))


def test_an_x_on_a_port_fails_even_while_no_word_is_valid(cli, icarus):
    cli("generate pn:m=3 -o core")
    wrap("assign m_axis_tdata = m_axis_tvalid ? word : 'bx;")
    ran = cli("check core --sim icarus")
    assert ran.status == 1 and "expected no X or Z, actual XXX" in ran.out


def test_a_glitch_during_a_long_stall_is_seen(cli, icarus):
    cli("generate pn:m=3 -o core")
    wrap(
        "reg [8:0] n = 0; always @(posedge clk) n <= m_axis_tready ? 0 : n + 1;"
        "assign m_axis_tdata = word ^ (n == 200);"
    )
    ran = cli("check core --sim icarus")
    assert ran.status == 1 and "very long back-pressure" in ran.out


def test_amaranths_simulator_says_that_it_does_not_see_an_edited_file(cli):
    cli("generate pn:m=3 -o core")
    wrap("assign m_axis_tdata = ~word;")
    ran = cli("check core --sim amaranth")
    assert "has changed" in ran.err and not Path("core/results").exists()
    assert cli("check core").status == 1


@pytest.mark.parametrize(
    "arch", ["walsh", *(pytest.param(a, marks=pytest.mark.slow) for a in CORES if a != "walsh")]
)
@pytest.mark.slow
def test_the_netlist_passes(cli, arch):
    cli(f"generate {CORES[arch]} --arch {arch} --input-bits 6 -o core")
    ran = cli("check core --netlist")
    assert (ran.status, ran.out[:18]) == (0, "PASS ice40-netlist")


def test_the_netlist_check_sees_what_only_synthesis_sees(cli, icarus):
    cli("generate pn:m=3 --arch ring --input-bits 4 -o core")
    wrap(
        "\n`ifdef SYNTHESIS\nassign m_axis_tdata = ~word;"
        "\n`else\nassign m_axis_tdata = word;\n`endif"
    )
    assert cli("check core --sim icarus").status == 0
    assert cli("check core --sim icarus --netlist").status == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("missing", "does not exist"),
        ("core --sim modelsim", "invalid choice"),
        ("core --seed -1", "nearest valid value is 0"),
        ("core --input big.csv", "line 2"),
        ("core --netlist --sim amaranth", "--sim icarus"),
        ("core --top x", "--rtl"),
        ("core --junit core/sampler.v", "would be overwritten"),
    ],
)
def test_bad_options_exit_2(cli, options, message):
    cli("generate pn:m=2 -o core")
    Path("big.csv").write_text("1\n5000\n3\n")
    ran = cli(f"check {options}")
    assert ran.status == 2 and message in ran.err


def test_a_failure_names_the_users_frame_and_a_broken_file_spoils_the_junit_pass(cli, icarus):
    cli("generate pn:m=3 --arch ring -o core")
    Path("own.csv").write_text("1\n" * 7)
    wrap("assign m_axis_tdata = ~word;")
    assert "(the input file;" in cli("check core --input own.csv --junit out.xml").out
    Path("core/sampler.v").write_text("module")
    assert cli("check core --junit out.xml").status == 2
    assert "does not compile" in ElementTree.parse("out.xml").find(".//error").get("message")


def test_a_missing_simulator_is_named_with_its_fix(cli, monkeypatch, tmp_path):
    cli("generate pn:m=2 -o core")
    monkeypatch.setenv("PATH", str(tmp_path))
    ran = cli("check core --sim icarus")
    assert ran.status == 2 and "iverilog was not found; install" in ran.err
    assert cli("check core").out.startswith("PASS amaranth")


def test_a_miscount_when_one_frame_ends_as_another_leaves_is_caught(cli, icarus, monkeypatch):
    monkeypatch.setattr("circsense.stimulus.recording.DEFAULT_CLOCKS", 3000)
    cli("generate cyclic-devore:p=3,r=2 --columns 11 --arch polyphase --input-bits 4 -o core")
    right = Path("core/sampler.v").read_text()
    assert right.count("= ~ ended;") == 1
    Path("core/sampler.v").write_text(right.replace("= ~ ended;", "= 1'b1;"))
    ran = cli("check core --sim icarus")
    assert ran.status == 1 and "s_axis_tready expected 0, actual 1" in ran.out
