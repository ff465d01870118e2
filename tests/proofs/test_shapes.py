"""However a sampler is connected, a right one is proved and a wrong one is refuted."""

from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import hadamard

from circsense_hw import generate
from circsense_hw.toolchain import tools
from circsense_sim import check, extract
from samplers import harness_of, prove, read_frame, sampled_proof
from shapes import PHI, SHAPES, design_for, rtl_for, write

SLOW = pytest.mark.slow
SIZE = {"top": "mine", "rows": 4, "columns": 4, "input_bits": 6}


def some_quick(names, quick):
    return [pytest.param(name, marks=[] if name in quick else SLOW) for name in names]


@pytest.fixture(autouse=True)
def short_stimulus(monkeypatch):
    monkeypatch.setattr("circsense_sim.proofs.prover.SCHEDULE_CLOCKS", 1)
    monkeypatch.setattr("circsense_sim.benches.rtl_bench.STIMULUS_CLOCKS", 1)


@pytest.mark.parametrize("name", SHAPES)
def test_the_matrix_is_read_off_under_every_schedule(tmp_path, name):
    found = extract(write(tmp_path, name), **SIZE, **SHAPES[name].flags)
    assert found.linear, found
    assert (found.matrix == PHI).all() and found.shift == SHAPES[name].design.get("output_shift", 0)
    assert (found.schedules, found.can_overflow) == ("all", False)


QUICK = ["port_lists_and_latency", "a_burst_after_start", "avalon_packets", "truncated"]


@pytest.mark.parametrize("name", some_quick(SHAPES, QUICK))
def test_it_passes_its_simulation_and_is_proved(tmp_path, name, request):
    folder = generate(design_for(name), tmp_path / "design").folder
    soak = 300 if request.node.get_closest_marker("slow") else 0
    flags = {"rtl": write(tmp_path, name), "top": "mine", **SHAPES[name].flags}
    simulated, *proofs = check(folder, formal=True, soak=soak, **flags).outcomes
    assert simulated.passed, simulated
    assert {(each.answer, each.schedules) for each in proofs} == {("proved", "all")}


@pytest.mark.parametrize("fault", ["FLIP", "NARROW"])
@pytest.mark.parametrize("name", SHAPES)
def test_a_planted_wrong_sign_or_overflow_has_a_counterexample(tmp_path, name, fault):
    design = design_for(name)
    harness = harness_of(design, rtl_for(tmp_path, name, fault), **SHAPES[name].flags)
    found = sampled_proof(design, harness).counterexample()
    assert "wrong result" in found.fault
    if fault == "FLIP":
        assert "row 1:" in found.fault and found.frame[0, 2] != 0
    else:
        assert not all(-64 <= word < 64 for word in PHI @ found.frame[0])


@pytest.mark.parametrize("fault", ["FLIP", "NARROW"])
@pytest.mark.parametrize("name", some_quick(SHAPES, ["msb_first_pairs"]))
def test_a_simulator_confirms_the_counterexample_and_leaves_a_waveform(tmp_path, name, fault):
    rtl = rtl_for(tmp_path, name, fault)
    (outcome,) = prove(design_for(name), rtl, results=tmp_path, **SHAPES[name].flags)
    assert outcome.answer == "refuted" and "confirms a wrong result" in outcome.detail
    assert len(read_frame(tmp_path / "rtl-counterexample.csv")) == 4
    assert Path(outcome.detail.rpartition("waveform: ")[2]).stat().st_size > 500


TRIGGERS = {
    "no_gaps": "idle clocks within a frame",
    "no_stalls": "back-pressure on m_axis_tready",
    "sign_extended": "noise in the padding",
    "reset_each_frame": "a second frame with no reset",
    "held_input": "noise on the data port between transfers",
}


def without(name, keyword):
    return {key: value for key, value in SHAPES[name].flags.items() if key != keyword}


@pytest.mark.parametrize("name", TRIGGERS)
def test_extract_names_the_one_assumption_that_a_sampler_needs(tmp_path, name):
    found = extract(write(tmp_path, name), **SIZE, **without(name, "assume"))
    assert found.matrix is None and TRIGGERS[name] in found.doubt
    assert f"add --assume {SHAPES[name].flags['assume']}\n" in f"{found.doubt}\n"
    assert "--rows" not in str(found)


@pytest.mark.parametrize(
    ("name", "keyword", "flag"),
    [
        ("no_gaps", "assume", "--assume no-gaps"),
        pytest.param("truncated", "truncate", "--truncate", marks=pytest.mark.slow),
        pytest.param("msb_first_pairs", "msb_first", "--msb-first", marks=SLOW),
        pytest.param("no_stalls", "assume", "--assume no-stalls", marks=SLOW),
        pytest.param("held_input", "assume", "--assume held-input", marks=SLOW),
        pytest.param("sign_extended", "assume", "--assume sign-extended", marks=SLOW),
    ],
)
def test_a_failed_simulation_names_the_flag_and_lists_no_entries(tmp_path, name, keyword, flag):
    folder = generate(design_for(name), tmp_path / "design").folder
    result = check(folder, rtl=write(tmp_path, name), top="mine", **without(name, keyword))
    assert not result and f"add {flag}\n" in str(result) and ", column " not in str(result)


def test_two_assumptions_are_given_where_one_is_not_enough(tmp_path):
    path = write(
        tmp_path, "no_gaps", ("output m_axis_tvalid,", "output m_axis_tvalid, input m_axis_tready,")
    )
    assert extract(path, **SIZE).doubt.endswith("add --assume no-gaps --assume no-stalls")


def test_every_claim_names_its_ties_and_those_held_at_zero(tmp_path):
    name = "pipeline_with_clock_enable_and_sync"
    path = write(tmp_path, name, ("i_ce, input", "i_ce, input [3:0] mode, seed, input"))
    flags = SHAPES[name].flags | {"tie": ["i_ce=0b1", "mode=-3"], "assume": "sign-extended"}
    folder = generate(design_for(name), tmp_path / "design").folder
    expected = ["i_ce=1", "mode=-3", "seed=0", "sign-extended"]
    with pytest.warns(UserWarning, match="the input seed of mine is held at 0"):
        found = extract(path, **SIZE, **flags)
        result = check(folder, rtl=path, top="mine", formal=True, soak=0, **flags)
    records = [found.to_dict(), *result.to_dict()["outcomes"]]
    assert result and [record["assumptions"] for record in records] == [expected] * 4
    assert all(word in str(said) for said in (found, *result.outcomes) for word in expected)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("port_lists_and_latency", {"latency": 3}, "--latency must count"),
        ("pipeline_with_clock_enable_and_sync", {"tie": None}, "it ran with i_ce=0"),
        pytest.param(
            "start_and_a_level_for_done", {"sample_period": 3}, "--sample-period slows", marks=SLOW
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*held at 0")
@pytest.mark.slow
def test_a_wrong_description_fails_and_points_at_the_flag(tmp_path, name, change, message):
    folder = generate(design_for(name), tmp_path / "design").folder
    result = check(folder, rtl=write(tmp_path, name), top="mine", **SHAPES[name].flags | change)
    assert not result and message in str(result)


def test_packed_samples_without_their_flag_are_a_result_and_no_crash(tmp_path):
    found = extract(write(tmp_path, "msb_first_pairs"), top="mine", rows=4, columns=4)
    assert not found.linear


VHDL = """library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
package types is
  type samples is array (0 to 2) of signed(5 downto 0);
  type words is array (2 downto 1) of signed(8 downto 0);
  type result is record y: words; valid: std_logic; end record;
end;
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.types.all;
entity mine is
  port (clk, rst, go: in std_logic; mode: in unsigned(1 downto 0); X: in samples; r: out result);
end;
architecture rtl of mine is begin
  process (clk) begin if rising_edge(clk) then
    r.valid <= go and not rst;
    if mode = 2 then r.y(1) <= resize(x(0), 9) + x(1); r.y(2) <= resize(x(1), 9) - x(2); end if;
  end if; end process;
end;
"""


def test_vhdl_arrays_and_records_are_read_lowest_index_first(tmp_path, ghdl):
    (tmp_path / "mine.vhd").write_text(VHDL)
    port = ["s_axis_tdata=x", "s_axis_tvalid=go", "m_axis_tdata=r.y", "m_axis_tvalid=r.valid"]
    found = extract(tmp_path / "mine.vhd", top="mine", rows=2, columns=3, port=port, tie="MODE=2")
    assert np.array_equal(found.matrix, [[1, 1, 0], [0, 1, -1]]) and found.input_bits == 6


def test_the_packed_example_computes_the_hadamard_matrix(root):
    port = {"s_axis_tdata": "frame", "s_axis_tvalid": "start"}
    port |= {"m_axis_tdata": "spectrum", "m_axis_tdone": "done"}
    flags = {"samples_per_transfer": 8, "words_per_transfer": 8, "sample_period": 4}
    size = {"top": "walsh8", "rows": 8, "columns": 8}
    found = extract(root / "examples/packed/walsh8.v", port=port, tie="forward=1", **size, **flags)
    assert np.array_equal(found.matrix, hadamard(8)) and found.schedules == "all"


@SLOW
def test_the_packed_examples_script_runs(root):
    status, log = tools.run(["sh", str(root / "examples/packed/check.sh")], root)
    assert status == 0 and "PASS formal-product: proved" in log, log


DONE_AT_A_RESET = """
module mine(input clk, rst, start, input signed [5:0] x, output reg done, output reg [5:0] y);
  reg [1:0] busy;
  always @(posedge clk) begin
    busy <= rst ? 0 : {busy[0], start};
    if (start) y <= x;
    if (rst) done <= %s; else if (start || busy[1]) done <= !start;
  end
endmodule
"""


@pytest.mark.parametrize(
    ("at_reset", "right"), [("0", True), ("1", True), ("busy === 2'b10", False)]
)
def test_done_may_rise_at_a_reset_only_if_it_idles_high(tmp_path, at_reset, right):
    (path := tmp_path / "mine.v").write_text(DONE_AT_A_RESET % at_reset)
    ports = ["s_axis_tdata=x", "s_axis_tvalid=start", "m_axis_tdata=y", "m_axis_tdone=done"]
    found = extract(path, top="mine", rows=1, columns=1, port=ports, sample_period=4)
    assert found.linear == right
    assert right or "a word outlived the reset" in found.doubt
    assert found.assumptions == ("idle-after-reset",)
    assert "assuming 4 idle clocks after a reset" in str(found)
