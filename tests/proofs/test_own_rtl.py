"""`extract` and `check --rtl --formal`, as an engineer meets them."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from circsense import InputError
from circsense_hw.toolchain import tools
from circsense_sim import extract
from samplers import PHI, PLAIN, TERM, accumulating, design, prove, read_frame, rtl_of, sampler

SIZE = {"top": "mine", "rows": 2, "columns": 6}
PLUS, MINUS = (PHI > 0).sum(axis=1), (PHI < 0).sum(axis=1)
SUM_RANGE = (-32 * PLUS - 31 * MINUS).min(), (31 * PLUS + 32 * MINUS).max()

VHDL = """library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
entity mine is
  generic (W : integer := 9);
  port (aclk, aresetn, s_tvalid : in std_logic; s_tdata : in signed(5 downto 0);
        m_tdata : out signed(9 downto 0); m_tvalid : out std_logic);
end;
architecture integrate_and_dump of mine is
  type weights is array (0 to 5) of integer range -3 to 3;
  constant PHI : weights := (1, -3, 2, 0, -1, 1);
  signal acc : signed(W - 1 downto 0);
  signal column : integer range 0 to 5;
begin
  m_tdata <= resize(acc, 10);
  process (aclk, aresetn) begin
    if aresetn = '0' then
      column <= 0; m_tvalid <= '0';
    elsif rising_edge(aclk) then
      m_tvalid <= '0';
      if s_tvalid = '1' then
        case column is
          when 0 | 3 => acc <= resize(s_tdata * to_signed(PHI(column), 3), W);
          when others => acc <= acc + resize(s_tdata * to_signed(PHI(column), 3), W);
        end case;
        if column = 2 or column = 5 then m_tvalid <= '1'; end if;
        if column = 5 then column <= 0; else column <= column + 1; end if;
      end if;
    end if;
  end process;
end;
"""


@pytest.fixture(autouse=True)
def short_stimulus(monkeypatch):
    monkeypatch.setattr("circsense_sim.proofs.prover.SCHEDULE_CLOCKS", 1)


def extracted(tmp_path, row, **options):
    return extract(rtl_of(tmp_path, sampler(row)).sources, **SIZE | options)


def test_extract_writes_the_matrix_and_the_width_of_its_sums(cli):
    Path("mine.v").write_text(sampler())
    ran = cli("extract --rtl mine.v --top mine --rows 2 --columns 6 -o phi.csv --json")
    found = json.loads(ran.out)
    assert ran.status == 0 and (np.loadtxt("phi.csv", delimiter=",") == PHI).all()
    assert (found["input_bits"], found["sum_bits"], found["can_overflow"]) == (6, 9, False)
    assert tuple(found["sum_range"]) == SUM_RANGE


def test_extract_gives_the_meant_matrix_of_a_sampler_that_overflows(tmp_path):
    row = accumulating("old + (plus ? x : ~x + 1)", width=8)
    found = extracted(tmp_path, row)
    assert (found.matrix == PHI).all() and found.offsets == (0, 0)
    assert found.can_overflow and found.sum_bits == 9 and "8 bits" in found.overflow


def test_extract_finds_a_constant_and_a_shift(tmp_path):
    found = extracted(tmp_path, PLAIN.replace("sum = acc", "sum = acc + 4 >>> 3"))
    assert (found.matrix == PHI).all() and (found.offsets, found.shift) == ((4, 4), 3)
    assert "(Phi x + 4) >> 3" in str(found) and found.can_overflow is False


def test_extract_finds_no_overflow_in_words_of_offset_binary(tmp_path):
    found = extracted(tmp_path, PLAIN.replace("sum = acc", "sum = acc ^ 16'h8000"))
    assert (found.matrix == PHI).all() and found.offsets == (32768, 32768)
    assert found.can_overflow is False and not found.sums_signed


def test_extract_does_not_take_the_high_bits_of_a_sum_for_its_overflow(tmp_path):
    row = """
  reg [7:0] acc; reg [15:0] newest;
  wire [8:0] next = (first ? 9'd0 : acc) + bus[5:0];
  always @(posedge clk) if (take) {acc, newest} <= {next[7:0], 10'd0, bus[5:0]};
  wire [15:0] whole = acc + newest, masked = {acc[7:2], 2'b0} + newest;
  assign sum = whole + masked - whole;"""
    found = extracted(tmp_path, row, input_signed=False)
    assert found.matrix is None and not found.linear


def test_extract_says_for_which_samples_a_saturating_sampler_is_linear(cli):
    Path("mine.v").write_text(sampler(accumulating("old + term > 127 ? 127 : old + term", TERM)))
    ran = cli("extract --rtl mine.v --top mine --rows 2 --columns 6 -o phi.npy")
    assert ran.status == 1 and (np.load("phi.npy") == PHI).all()
    assert "not proved" in ran.out and "samples of 5 bits" in ran.out
    assert "cannot overflow" not in ran.out


def test_extract_writes_nothing_for_a_sampler_that_is_not_linear(tmp_path):
    found = extracted(tmp_path, accumulating("old + x * x"), output=tmp_path / "phi.npy")
    assert found.matrix is None and not (tmp_path / "phi.npy").exists()
    assert "mine.v:" in found.doubt and "multiplies" in found.doubt


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": 5}, "--rows and --columns"),
        ({"input_signed": False}, "leave out --unsigned"),
        ({"rows": "2"}, "--rows must be a whole number"),
        ({"rows": 4096, "columns": 4096}, "past the prover's limit"),
        ({"output": "phi.txt"}, ".npy, .csv or .mat"),
    ],
    ids=str,
)
def test_extract_names_the_fix_for_a_wrong_option(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        extracted(tmp_path, PLAIN, **options)


def test_extract_asks_for_a_ready_that_it_did_not_recognise(tmp_path):
    rtl = rtl_of(tmp_path, sampler().replace("s_axis_tready", "free"))
    assert "--port s_axis_tready=NAME" in extract(rtl.sources, **SIZE).doubt
    assert extract(rtl.sources, **SIZE, port={"s_axis_tready": "free"}).linear


def test_vhdl_whose_words_leave_in_mid_frame_is_read_with_its_own_lines(ghdl, tmp_path):
    (tmp_path / "mine.vhd").write_text(VHDL)
    found = extract(tmp_path / "mine.vhd", **SIZE, parameter={"W": 8})
    assert found.matrix.tolist() == [[1, -3, 2, 0, 0, 0], [0, 0, 0, 0, -1, 1]]
    assert "`acc`" in found.overflow and "mine.vhd:24)" in found.overflow


@pytest.mark.slow
def test_systemverilog_that_only_slang_reads_is_proved(tmp_path):
    row = """
  typedef struct packed { logic signed [15:0] value; } sum_t;
  sum_t acc [2];
  function automatic logic signed [15:0] step(logic signed [15:0] old);
    if (plus inside {1'b1}) return old + x;
    return old - x;
  endfunction
  always_ff @(posedge clk or posedge rst)
    if (rst) acc <= '{default: '0};
    else if (take) acc[take].value <= step(first ? 16'sd0 : acc[take].value);
  assign sum = acc[1].value;"""
    outcome, *_ = prove(design(), rtl_of(tmp_path, sampler(row)))
    assert outcome.passed, outcome.detail


@pytest.mark.slow
def test_a_rare_value_is_refuted_with_the_frame_that_has_it(cli):
    Path("mine.v").write_text(sampler(accumulating("x == 21 && !plus ? old : old + term", TERM)))
    cli("generate pn:m=3,rows=2 --columns 6 --input-bits 6 -o d")
    ran = cli("check d --rtl mine.v --top mine --formal --soak 0")
    assert ran.status == 1 and "FAIL formal-product: refuted on mine.v" in ran.out
    assert 21 in read_frame("d/results/rtl-counterexample.csv")


def test_a_sampler_that_cannot_be_followed_is_not_proved_and_the_place_is_named(tmp_path):
    text = sampler(accumulating("old + term + x * x - x * x", TERM))
    outcome, *_ = prove(design(), rtl_of(tmp_path, text), results=tmp_path)
    line = next(k for k, words in enumerate(text.split("\n"), 1) if "x * x" in words)
    assert not outcome.passed and outcome.detail.startswith("not proved")
    assert f"acc` ({tmp_path / 'mine.v'}:{line})" in outcome.detail and "at clock" in outcome.detail
    assert not list(tmp_path.glob("*.csv"))


@pytest.mark.parametrize(
    "drivers", ["assign w = 0; assign w = first;", "assign w = 0; assign w = 1;"]
)
def test_a_net_with_two_drivers_is_not_proved(tmp_path, drivers):
    row = accumulating("old + term + $signed({1'b0, w})", f"{TERM} wire w; {drivers}")
    outcome, *_ = prove(design(), rtl_of(tmp_path, sampler(row)))
    assert not outcome.passed and "drivers" in outcome.detail.lower()


def test_a_write_into_another_instance_is_not_overlooked(tmp_path):
    spoiler = "always @(negedge clk) if (s_axis_tdata == 21 && column == 3) row0.acc <= 0;"
    text = sampler().replace("assign s_axis_tready", f"{spoiler} assign s_axis_tready")
    outcome, *_ = prove(design(), rtl_of(tmp_path, text))
    assert outcome.answer == "not proved" and "conflicting drivers for row0.acc" in outcome.detail


def test_a_sampler_that_checks_itself_with_system_tasks_is_read(tmp_path):
    alarm = 'always @(posedge clk) if (take && rst) begin $error("taken in a reset"); $finish; end'
    assert (extracted(tmp_path, PLAIN + alarm).matrix == PHI).all()


SHARED = """integer i; reg [15:0] temporary, same, other;
  always @* for (i = 0; i < 2; i = i + 1) begin temporary = x; same = temporary; end
  always @* for (i = 0; i < 3; i = i + 1) begin temporary = -x; other = temporary; end"""
HABITS = {
    "variables_shared_by_two_blocks": accumulating("old + (plus ? same : other)", SHARED),
    "random_initial_values": PLAIN + "integer seed = 1; initial acc = {$random(seed)} % 7;",
    "a_waveform_and_a_log": PLAIN
    + """initial begin $dumpfile("a.vcd"); $dumpvars; end
        always @(posedge clk) $fdisplay(1, "%d", acc);""",
}


@pytest.mark.parametrize("habit", HABITS)
def test_an_ordinary_habit_of_source_does_not_stop_a_proof(tmp_path, habit):
    found = extracted(tmp_path, HABITS[habit])
    assert found.linear and (found.matrix == PHI).all(), found


def test_a_random_initial_value_that_is_used_is_unknown(tmp_path):
    row = accumulating("old + term + offset", f"{TERM} reg offset; initial offset = $random;")
    found = extracted(tmp_path, row)
    assert found.matrix is None and "takes a bit that is x" in found.doubt


@pytest.mark.parametrize("draw", ["r <= $random;", "if ($random & 1) r <= 1; else r <= 0;"])
def test_a_random_choice_while_it_runs_is_not_taken_for_a_constant(tmp_path, draw):
    row = PLAIN.replace("sum = acc;", f"sum = r ? 0 : acc; reg r; always @(posedge clk) {draw}")
    found = extracted(tmp_path, row)
    assert found.matrix is None and "word 0 has unknown bits" in found.doubt


RARE = "if (x == 21) next = 0;"


@pytest.mark.parametrize(
    ("aside", "answer", "says"),
    [
        (f"`ifndef SYNTHESIS\n{RARE}\n`endif", "refuted", "only a simulator reads"),
        ("`ifndef SYNTHESIS\nif (!take) $system;\n`endif", "proved", "simulation is left out"),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                (f"`ifdef YOSYS\n`else\n{RARE}\n`endif", "refuted", "only a simulator"),
                (f"// synthesis translate_off\n{RARE}\n// synthesis translate_on", "refuted", ""),
                (f"`ifdef SYNTHESIS\n{RARE}\n`endif", "not proved", "does not confirm"),
            ]
        ),
    ],
)
def test_code_that_one_tool_reads_and_another_does_not_is_judged(tmp_path, aside, answer, says):
    more = f"{TERM} reg signed [6:0] next; always @* begin next = term;\n{aside}\nend"
    text = sampler(accumulating("old + next", more))
    outcome, *_ = prove(design(), rtl_of(tmp_path, text))
    assert outcome.answer == answer and says in outcome.detail


@pytest.mark.slow
def test_the_example_is_extracted_proved_and_its_overflow_refuted(root):
    done = subprocess.run(
        [root / "examples/lfsr/extract_and_prove.sh"],
        env=os.environ | {"PATH": tools.search_path()},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "PASS formal-product: proved" in done.stdout and "overflow its 15 bits" in done.stdout


def test_the_example_computes_its_lfsr_matrix(root):
    state, columns = 0xACE1, []
    for _ in range(64):
        columns.append([state >> t & 1 for t in range(16)])
        for _ in range(16):
            state = state >> 1 | ((state & 0b101101).bit_count() & 1) << 15
    port = {"s_axis_tdata": "adc", "s_axis_tvalid": "adc_strobe"}
    port |= {"m_axis_tdata": "sum", "m_axis_tvalid": "sum_strobe"}
    size = {"top": "lfsr_sampler", "rows": 16, "columns": 64, "input_signed": False}
    found = extract(root / "examples/lfsr/lfsr_sampler.v", port=port, **size)
    assert found.matrix.T.tolist() == columns
    assert (found.sum_bits, found.sums_signed, found.can_overflow) == (16, False, False)
