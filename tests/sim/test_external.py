"""`circsense check --rtl` on the hand-written example, sound and with planted bugs."""

import re
from pathlib import Path

import pytest

import handwritten
import reference
from circsense_hw.toolchain import tools
from circsense_sim.benches.rtl_bench import RtlSimulator, check_rtl
from circsense_sim.rtl.sources import Rtl
from samplers import harness_of


@pytest.fixture
def check(cli, root, monkeypatch):
    monkeypatch.setattr("circsense_sim.benches.rtl_bench.STIMULUS_CLOCKS", 1)
    cli("generate pn:m=5,rows=12 -o design")

    def run(*edit, options="--top pn_sampler"):
        text = (root / "examples/handwritten/pn_sampler.v").read_text()
        assert not edit or edit[0] in text
        Path("my core.v").write_text(text.replace(*edit) if edit else text)
        return cli(f"check design --rtl 'my core.v' --soak 0 {options}")

    return run


@pytest.mark.slow
def test_the_example_finds_its_planted_bug(root):
    script = root / "examples/handwritten/find_the_bug.sh"
    status, log = tools.run(["sh", str(script)], root)
    assert status == 0, log
    assert "row 7, column 0: expected +1, got -1" in log


@pytest.mark.parametrize("lanes", [1, 4])
@pytest.mark.slow
def test_the_benchmarks_baseline_is_a_working_sampler(tmp_path, icarus, lanes):
    text, top, design = handwritten.baseline(15, 64, lanes)
    (tmp_path / "core.v").write_text(text)
    with RtlSimulator(harness_of(design, Rtl(tmp_path / "core.v", top=top))) as simulator:
        assert check_rtl(design, simulator).passed


def test_one_wrong_entry_is_named_and_no_other(check):
    ran = check("signs[t] ? plus", "signs[t] ^ (t == 6 && column == 17) ? plus")
    assert ran.status == 1
    assert reference.code(0x25, 1, 31)[6, 17] == 1
    assert re.findall("row .*, column .*", ran.out) == ["row 6, column 17: expected +1, got -1"]


def test_other_axi_ports_are_ignored(check, icarus):
    port = "output wire m_axis_tlast"
    assert check(port, f"output wire [2:0] m_axis_tkeep, {port}").status == 0


@pytest.mark.slow
def test_a_fifo_that_never_says_full_is_found_out(check, icarus):
    Path("fifo.v").write_text("""
        module fifo(input clk, rst, s_axis_tvalid, m_axis_tready, input [15:0] s_axis_tdata,
                    output s_axis_tready, m_axis_tvalid, m_axis_tlast, output [23:0] m_axis_tdata);
          reg [24:0] words[0:255];
          reg [8:0] in, out;
          wire [24:0] word;
          wire valid;
          pn_sampler core(clk, rst, s_axis_tdata, s_axis_tvalid, s_axis_tready,
                          word[23:0], valid, 1'b1, word[24]);
          assign {m_axis_tlast, m_axis_tdata} = words[out[7:0]];
          assign m_axis_tvalid = in != out;
          always @(posedge clk) begin
            if (valid) words[in[7:0]] <= word;
            in <= rst ? 0 : in + valid;
            out <= rst ? 0 : out + (m_axis_tvalid && m_axis_tready);
          end
        endmodule""")
    ran = check(options="--rtl fifo.v --top fifo")
    assert ran.status == 1 and "very long back-pressure" in ran.out


@pytest.mark.slow
def test_a_generated_core_passes_whatever_its_latency(cli):
    options = "--output-bits 9 --output-shift 4 --reset low"
    for arch in ("ring", "walsh"):
        cli(f"generate gold:m=3 --arch {arch} {options} -o {arch}")
    assert cli("check ring --rtl walsh/sampler.v --sim verilator --soak 0").status == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("else if (word_taken) shadow", "else if (m_axis_tvalid) shadow", "changed from"),
        pytest.param(
            "(word_taken && m_axis_tlast)",
            "(m_axis_tvalid && m_axis_tlast)",
            "tvalid fell",
            marks=pytest.mark.slow,
        ),
        ("tlast = row == M - 1", "tlast = row == M - 2", "m_axis_tlast is 1"),
        ("if (frame_ends) m_axis_tvalid <= 1;", "", "hang at clock"),
        ("if (rst || frame_ends) sum", "if (frame_ends) sum", "is unknown"),
        pytest.param(
            "!(last_column && m_axis_tvalid)", "1", "while stalled", marks=pytest.mark.slow
        ),
        pytest.param("$clog2(N) + 1", "5 - 1", "bits in m_axis_tdata", marks=pytest.mark.slow),
        pytest.param(
            "SUM_BITS-1:0] sum,",
            "SUM_BITS-4:0] sum; reg signed [SUM_BITS-1:0]",
            "no wrong entry",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_each_kind_of_bug_is_told_apart(check, icarus, old, new, message):
    ran = check(old, new)
    assert ran.status != 0 and message in ran.out + ran.err


@pytest.mark.parametrize(
    ("edit", "options", "message"),
    [
        (("endmodule", ""), "--top pn_sampler", "my core.v does not compile"),
        ((), "--top other", "module other"),
        (("m_axis_tvalid", "m_valid"), "--top pn_sampler", "no port m_axis_tvalid"),
        ((), "--top 'a;b'", "not a Verilog identifier"),
        ((), "--rtl gone.v", "gone.v is not a file"),
        (("genvar t;", "genvar t; initial #200 $finish;"), "--top pn_sampler", "ended early"),
    ],
)
def test_what_cannot_be_run_exits_2(check, icarus, edit, options, message):
    ran = check(*edit, options=options)
    assert ran.status == 2 and message in ran.err
