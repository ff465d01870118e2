"""The search over schedules, and the model checker, against a brute-force search in Icarus."""

import json
import random
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from circsense import Design, matrix
from circsense.stimulus.scenarios import replayed
from circsense_hw import generate, to_verilog
from circsense_sim import extract
from circsense_sim.benches.testbench import NumericTestbench
from circsense_sim.proofs.product.testbench import run_on_numbers
from circsense_sim.proofs.schedules.budget import SearchBudget
from circsense_sim.proofs.schedules.explorer import explore
from circsense_sim.proofs.streams.model_checking import model_check
from queue_sampler import BUGS, HARMLESS, TEXT, design_in, entries, text_with
from samplers import harness_of, prove, rtl_of, sampled_proof

SLOW = pytest.mark.slow
DEPTH = 11

# It tries every schedule of DEPTH clocks, breadth first, by saving and restoring the sampler's
# registers. It knows nothing of circsense. It prints the fewest clocks after which a rule is broken
# or a word is wrong, or else DEPTH + 1.
BRUTE_FORCE = """
module bench;
  reg clk = 0, rst = 1, valid = 0, ready = 0, refused = 0, stalled = 0, takes, bad, known;
  reg [3:0] taken = 0, given = 0;
  reg signed [5:0] x = 0;
  wire taking, giving, last;
  wire signed [23:0] y;
  mine dut(clk, rst, x, valid, taking, y, giving, ready, last);
  `define CONTROL dut.column[1:0], dut.row[1:0], dut.patience[2:0], dut.whole, dut.reading
  `define STATE {{dut.sum[0], dut.sum[1], dut.word[0], dut.word[1], \\
                 `CONTROL, taken, given, refused, stalled}}
  function signed [5:0] sample(input integer k); sample = 7 * k * k + 3 * k + 1; endfunction
  function integer right(input integer word); integer k;
    begin k = word / 2 * 3; right = word % 2 ? {row1} : {row0}; end
  endfunction
  reg [114:0] states [0:65535];
  integer chain [0:65535], newest [0:8190];  // a hash table of the states
  integer count = 1, next = 0, level_end, clocks, choice, slot, k;
  initial begin
    repeat (4) begin #1 clk = 1; #1 clk = 0; end
    {{dut.sum[0], dut.sum[1], dut.word[0], dut.word[1]}} = {{4{{24'd12345}}}};
    states[0] = `STATE;
    for (clocks = 1; clocks <= {depth}; clocks = clocks + 1)
      for (level_end = count; next < level_end; next = next + 1)
        for (choice = 0; choice < 8; choice = choice + 1) begin
          `STATE = states[next]; dut.column[15:2] = 0; dut.row[7:2] = 0; dut.patience[7:3] = 0;
          {{rst, ready, valid}} = choice; x = valid ? sample(taken) : 21;
          if (rst || valid || !refused) begin
            #1 takes = valid && taking;
            bad = given / 2 * 3 >= taken + valid || y !== right(given) || last !== given[0];
            if (!rst && (giving ? bad : stalled)) begin $display("%0d", clocks); $finish; end
            {{taken, given}} = rst ? 0 : {{taken + takes, given + (giving && ready)}};
            {{refused, stalled}} = rst ? 0 : {{valid && !takes, giving && !ready}};
            clk = 1; #1 clk = 0;
            slot = `STATE % 8191; known = 0;
            for (k = newest[slot]; k >= 0; k = chain[k]) known = known || states[k] === `STATE;
            if (!known) begin
              states[count] = `STATE; chain[count] = newest[slot]; newest[slot] = count;
              count = count + 1;
            end
          end
        end
    $display("%0d", clocks);
  end
endmodule
"""


@pytest.fixture(autouse=True)
def short_stimulus(monkeypatch):
    monkeypatch.setattr("circsense_sim.proofs.prover.SCHEDULE_CLOCKS", 1)


def brute_force(shell, folder):
    rows = [" ".join(f"{e:+} * sample(k + {j})" for j, e in enumerate(row)) for row in entries()]
    (folder / "bench.v").write_text(BRUTE_FORCE.format(depth=DEPTH, row0=rows[0], row1=rows[1]))
    status, log = shell("iverilog", "-g2012", "bench.v", "mine.v")
    assert status == 0, log
    return int(shell("vvp", "a.out")[1].split()[0])


def explored(design, rtl):
    """Return the proof under the stimulus, and what the search finds whether that failed or not."""
    proof = sampled_proof(design, harness_of(design, rtl))
    parts = proof.dut, proof.interface, proof.source, proof.scoreboard
    return proof, explore(*parts, patience=1000, budget=SearchBudget())


def clocks_to_fault(found):
    """Count from the end of the power-up. A hang is no fault to the brute-force search."""
    return sum(interval.clocks for interval in found.trace) - 4 if found.fault else 1 << 30


@pytest.mark.parametrize("name", [*HARMLESS, *BUGS])
def test_the_verdict_and_the_length_of_the_trace_are_those_of_brute_force(
    icarus, shell, tmp_path, name
):
    rtl = rtl_of(tmp_path, text_with((HARMLESS | BUGS)[name]))
    _, found = explored(design_in(tmp_path), rtl)
    assert found.closed == (name in HARMLESS) and bool(found.fault) == (name in BUGS)
    shortest = brute_force(shell, tmp_path)
    assert (shortest > DEPTH) == (name in HARMLESS)
    assert found.fault == "it hangs" or min(clocks_to_fault(found), DEPTH + 1) == shortest


def random_bug(seed):
    """Under some rare mix of its signals, one register goes wrong, which may do no harm."""
    rng = random.Random(seed)
    signals = [
        "takes",
        "gives",
        "loads",
        "whole",
        "reading",
        "m_axis_tlast",
        "m_axis_tready",
        "rst",
    ]
    signals += ["s_axis_tvalid", "column[0]", "column[1]"]
    when = " && ".join(rng.choice(["", "!"]) + signal for signal in rng.sample(signals, 4))
    harm = ["sum[0] <= 0", "sum[1] <= word[0]", "word[0] <= sum[1]", "word[1] <= word[0]"]
    harm += ["whole <= 0", "reading <= 0", "row <= 0", "column <= 0", "whole <= whole"]
    return "// LAST", f"if ({when}) {rng.choice(harm)};"


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(k, marks=SLOW) for k in range(4, 150))])
def test_a_random_bug_is_found_no_later_than_by_brute_force(icarus, shell, tmp_path, seed):
    _, found = explored(design_in(tmp_path), rtl_of(tmp_path, text_with(random_bug(seed))))
    shortest = brute_force(shell, tmp_path)
    assert found.closed != bool(found.fault)
    if shortest <= DEPTH:
        assert found.fault == "it hangs" or clocks_to_fault(found) <= shortest
    elif found.fault not in (None, "it hangs") and found.definite:
        assert clocks_to_fault(found) > DEPTH


@pytest.mark.parametrize(
    "name", [name for name in BUGS if not name.startswith(("a_sample", "a_stall_"))]
)
def test_the_stimulus_alone_finds_the_bugs_at_a_frames_end(tmp_path, name):
    design = design_in(tmp_path, 4, 7)
    rtl = rtl_of(tmp_path, text_with(BUGS[name]), parameter={"M": 4, "N": 7})
    assert sampled_proof(design, harness_of(design, rtl)).counterexample()


RARE = ("// LAST", "if (column == 9 && row == 2 && patience == 5 && takes) sum[1] <= sum[0];")


def test_a_bug_that_the_stimulus_misses_is_refuted_with_a_trace_and_a_waveform(tmp_path):
    design = design_in(tmp_path, 4, 12)
    rtl = rtl_of(tmp_path, text_with(RARE), parameter={"M": 4, "N": 12})
    assert sampled_proof(design, harness_of(design, rtl)).failure is None
    (outcome,) = prove(design, rtl, results=tmp_path)
    assert (outcome.answer, outcome.schedules) == ("refuted", "sampled")
    assert "the shortest schedule" in outcome.detail and "add --assume no-stalls" in outcome.detail
    assert Path(outcome.detail.rpartition("waveform: ")[2]).stat().st_size > 500
    found = extract(rtl.sources, top="mine", rows=4, columns=12, parameter=rtl.parameters)
    assert found.matrix is None and "add --assume no-stalls" in found.doubt


def running_total(width):
    """A word is the difference of two totals that only a reset clears."""
    text = TEXT.replace("(column == 0 ? 0 : sum[t])", "sum[t]").replace(
        "reg signed [23:0] sum [0:M-1], word [0:M-1];",
        f"reg signed [15:0] sum [0:M-1], before [0:M-1]; reg signed [{width - 1}:0] word [0:M-1];",
    )
    text = text.replace(
        "word[t] <= sum[t];", "{word[t], before[t]} <= {WORD'(sum[t] - before[t]), sum[t]};"
    )
    clear = "if (rst) {sum[0], sum[1], before[0], before[1]} <= 0;"
    return text.replace("// LAST", clear).replace("WORD", str(width)).replace("before", "earlier")


@pytest.mark.parametrize(
    ("width", "schedules", "can_overflow"), [(12, "all", False), (17, "sampled", None)]
)
def test_a_running_total_is_safe_for_all_time_only_if_its_wraps_cancel(
    tmp_path, width, schedules, can_overflow
):
    found = extract(rtl_of(tmp_path, running_total(width)).sources, top="mine", rows=2, columns=3)
    assert (found.matrix == entries()).all()
    assert (found.schedules, found.can_overflow) == (schedules, can_overflow)
    assert ("cannot overflow" in str(found)) == (can_overflow is False)


@pytest.mark.parametrize(
    ("arch", "spec", "options"),
    [
        ("ring", "pn:m=2", {"output_bits": 4, "output_shift": 1}),
        ("serial", "pn:m=2", {}),
        ("banked", "devore:q=2,r=1", {}),
        ("polyphase", "cyclic-devore:p=3,r=2", {"lanes": 2}),
        pytest.param("walsh", "pn:m=2", {}, marks=SLOW),
        pytest.param("polyphase", "cyclic-devore:p=3,r=2", {}, marks=SLOW),
        pytest.param("serial", "pn:m=2", {"output_bits": 3, "adaptive": True}, marks=SLOW),
        pytest.param("banked", "devore:q=2,r=1", {"channels": 2, "sample_period": 2}, marks=SLOW),
    ],
)
def test_a_small_core_of_each_architecture_is_proved_under_every_schedule(
    tmp_path, arch, spec, options
):
    design = Design(matrix(spec), arch=arch, input_bits=4, **options)
    (tmp_path / "core.v").write_text(to_verilog(design))
    outcomes = prove(design, tmp_path / "core.v", all_schedules=True)
    assert {(each.answer, each.schedules) for each in outcomes} == {("proved", "all")}


def test_a_small_walsh_core_is_proved_under_every_schedule_of_whole_frames(tmp_path):
    """Gaps within a frame multiply its states a hundredfold, which the slow tests explore."""
    design = Design(matrix("gold:m=3", 32), arch="walsh", input_bits=4)
    rtl = rtl_of(tmp_path, to_verilog(design), "sampler")
    outcomes = prove(design, rtl, all_schedules=True, assume="no-gaps")
    assert {(each.answer, each.schedules) for each in outcomes} == {("proved", "all")}


def test_a_budget_that_runs_out_gives_sampled_and_the_model_checker_proves_the_rules(
    cli, monkeypatch
):
    monkeypatch.setattr("circsense_sim.proofs.schedules.budget.DEFAULT_SECONDS", 0)
    generate(design_in(Path(), 4, 20), "d")
    Path("mine.v").write_text(text_with())
    line = "check d --rtl mine.v --top mine --parameter M=4 --parameter N=20 --soak 0 --json"
    ran = cli(f"{line} --formal")
    product, *rules = json.loads(ran.out)["outcomes"][1:]
    assert (ran.status, product["answer"], product["schedules"]) == (0, "proved", "sampled")
    assert "ran out of" in product["detail"]
    assert [rule["name"] for rule in rules] == ["formal-hold", "formal-tlast", "formal-frames"]
    assert all("model checking" in rule["detail"] and rule["schedules"] == "all" for rule in rules)
    ran = cli(f"{line} --all-schedules")
    assert (ran.status, json.loads(ran.out)["outcomes"][1]["schedules"]) == (0, "all")


def test_all_schedules_fails_where_the_method_does_not_apply(tmp_path):
    outcome, *_ = prove(
        design_in(tmp_path), rtl_of(tmp_path, running_total(17)), all_schedules=True
    )
    assert outcome.answer == "not proved" and "what earlier frames left" in outcome.detail


STREAM_BUGS = [name for name in BUGS if name != "a_stall_spoils_one_sum"]


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[] if k % 3 == 0 else SLOW) for k, name in enumerate(STREAM_BUGS)],
)
def test_the_model_checker_finds_a_trace_that_breaks_a_stream_rule(tmp_path, name):
    design = design_in(tmp_path)
    proof = sampled_proof(design, harness_of(design, rtl_of(tmp_path, text_with(BUGS[name]))))
    found = model_check(proof.dut, longest_wait=20, with_data=True)
    assert not found.proved and replays_to_a_fault(proof, found.trace)


def replays_to_a_fault(proof, trace):
    setup = replace(proof.setup, sequence=partial(replayed, trace, "the trace"))
    return run_on_numbers(proof.dut, NumericTestbench(setup), 1000) is not None


def test_a_stream_bug_in_a_sampler_too_large_to_search_is_refuted(tmp_path, monkeypatch):
    monkeypatch.setattr("circsense_sim.proofs.schedules.coverage.MAX_STATES", 0)
    bug = ("// LAST", "if (column == 5 && patience == 6 && takes) reading <= 0;")
    rtl = rtl_of(tmp_path, text_with(bug), parameter={"M": 4, "N": 12})
    (outcome,) = prove(design_in(tmp_path, 4, 12), rtl)
    assert outcome.answer == "refuted" and "the model checker's schedule" in outcome.detail


def test_a_handshake_that_depends_on_the_samples_is_not_proved_and_the_reason_is_plain(tmp_path):
    edit = ("!whole || loads;", "!whole || loads && (!s_axis_tvalid || s_axis_tdata != 0);")
    product, *_ = prove(design_in(tmp_path), rtl_of(tmp_path, text_with(edit)))
    assert (
        product.answer == "not proved" and "s_axis_tready depends on the samples" in product.detail
    )
