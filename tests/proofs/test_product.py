"""Generated cores are proved, and a fault in one is refuted with a frame that shows it."""

import numpy as np
import pytest
from amaranth import Signal

import samplers
from circsense import Design, InputError, matrix
from circsense_hw import to_verilog
from circsense_hw.toolchain import tools
from circsense_sim.proofs.limits import require_size
from faults import no_tlast, plant
from mutants import CORES, Replayer, core, mutants
from samplers import read_frame

SLOW = pytest.mark.slow
ADAPTIVE = {"adaptive": True, "output_bits": 5}
COARSE = {"output_bits": 2}


@pytest.fixture(autouse=True)
def short_schedules(monkeypatch):
    monkeypatch.setattr("circsense_sim.proofs.prover.SCHEDULE_CLOCKS", 1)
    monkeypatch.setattr("circsense_sim.proofs.schedules.coverage.MAX_STATES", 0)


@pytest.fixture
def prove(tmp_path):
    """Proves `text`, or else the design's own Verilog."""

    def run(design, text=None):
        (tmp_path / "core.v").write_text(text or to_verilog(design))
        return samplers.prove(design, tmp_path / "core.v", results=tmp_path)

    return run


def small(arch="ring", **options):
    return Design(matrix("gold:m=3", 16), arch=arch, input_bits=6, **options)


@pytest.mark.parametrize("arch", ["ring", "serial", "banked", "walsh"])
def test_a_stored_folder_is_proved_as_it_is(root, arch):
    folder = root / "tests/fixtures/format-1-folders" / arch
    design = Design.load(folder)
    found = samplers.prove(design, folder / f"{design.name}.v")
    assert [o.name for o in found] == ["formal-product", "formal-narrowing"][: 1 + design.rounded]
    assert all(o.passed and o.detail.startswith(f"proved on {folder}") for o in found)


@pytest.mark.parametrize(
    ("arch", "options", "stages"),
    [
        ("walsh", {**ADAPTIVE, "packets": True, "lanes": 2, "channels": 2}, 3),
        ("serial", {**ADAPTIVE, "channels": 3, "sample_period": 9}, 2),
        pytest.param("ring", {"packets": True, "input_signed": False}, 2, marks=SLOW),
        pytest.param(
            "walsh", {"packets": True, "output_bits": 3, "output_shift": 0}, 3, marks=SLOW
        ),
    ],
)
def test_each_stage_of_a_core_gets_its_own_proof(prove, arch, options, stages):
    assert [outcome.passed for outcome in prove(small(arch, **options))] == [True] * stages


@pytest.mark.parametrize(
    "options",
    [{}, pytest.param(COARSE, marks=SLOW), pytest.param({**ADAPTIVE, "packets": True}, marks=SLOW)],
    ids=str,
)
def test_one_wrong_entry_is_refuted_however_coarse_the_words(prove, tmp_path, options):
    right = np.random.default_rng(1).choice([-1, 1], (3, 200))
    wrong = right.copy()
    wrong[1, 145] = 0
    designs = []
    for name, entries in [("right", right), ("wrong", wrong)]:
        np.save(tmp_path / name, entries)
        designs.append(Design(matrix(str(tmp_path / f"{name}.npy")), input_bits=6, **options))
    text = to_verilog(designs[1])
    (outcome,) = prove(designs[0], text)
    assert not outcome.passed and outcome.detail.startswith("refuted")
    frame = read_frame(tmp_path / "counterexample.csv")
    if designs[0].packets:
        assert designs[0].pack(designs[0].sample(frame)) != designs[1].pack(
            designs[1].sample(frame)
        )
    else:
        assert (designs[0].sample(frame) != designs[1].sample(frame)).any()
    assert options or f"row 1, column 145: expected {right[1, 145]:+}, got +0" in outcome.detail


@pytest.mark.parametrize("options", [{}, pytest.param(COARSE, marks=SLOW)], ids=str)
def test_sums_that_are_one_bit_short_are_refuted(prove, tmp_path, options):
    design, short = small("serial", **options), small("serial", **options)
    short.exact_bits -= 1
    short.output_bits -= not options
    (outcome,) = prove(design, to_verilog(short))
    assert outcome.detail.startswith("refuted")
    sums = design.matrix @ read_frame(tmp_path / "counterexample.csv")
    assert np.abs(sums).max() >= 1 << short.exact_bits - 1


def rare_word(top, m, core):
    with m.If(core.o.payload.data == 13):
        m.d.comb += top.m_axis_tdata.eq(0)


def wrong_after_a_stall(top, m, core):
    stalled = Signal()
    m.d.sync += stalled.eq(top.m_axis_tvalid & ~top.m_axis_tready)
    with m.If(stalled):
        m.d.comb += top.m_axis_tdata[0].eq(0)


def no_user(top, m, core):
    m.d.comb += top.m_axis_tuser[0].eq(0)


def no_channel(top, m, core):
    m.d.comb += top.m_axis_tid.eq(0)


def wrong_last_byte(top, m, core):
    with m.If(top.m_axis_tlast):
        m.d.comb += top.m_axis_tdata[7].eq(0)


def silent(top, m, core):
    m.d.comb += top.m_axis_tvalid.eq(0)


@pytest.mark.parametrize(
    ("bug", "options", "message"),
    [
        (rare_word, {"output_bits": 6, "output_shift": 1}, "actual 0"),
        pytest.param(wrong_after_a_stall, {}, "changed from", marks=pytest.mark.slow),
        pytest.param(no_user, ADAPTIVE, "m_axis_tuser expected", marks=pytest.mark.slow),
        (wrong_last_byte, {"packets": True}, "m_axis_tdata expected"),
        pytest.param(
            no_user,
            {"output_bits": 6, "output_shift": 1},
            "m_axis_tuser expected 1, actual 0",
            marks=SLOW,
        ),
        pytest.param(no_tlast, {}, "row 6: m_axis_tlast is 0", marks=SLOW),
        pytest.param(
            no_channel, {"arch": "walsh", "channels": 2}, "channel 1, row 0: m_axis_tid", marks=SLOW
        ),
        pytest.param(silent, {}, "a word is missing", marks=SLOW),
    ],
)
def test_a_planted_bug_is_refuted(prove, monkeypatch, bug, options, message):
    plant(monkeypatch, bug)
    (outcome,) = prove(small(**options))
    assert outcome.detail.startswith("refuted") and message in outcome.detail


@pytest.mark.parametrize(
    "index", [9, *(pytest.param(k, marks=SLOW) for k in range(len(CORES)) if k != 9)]
)
def test_no_mutant_that_changes_a_word_is_proved(icarus, index):
    design, vectors, _ = core(index, 1)
    good, *faulty = mutants(design, 12, seed=3)
    with tools.workspace() as folder:
        bench = Replayer(design, [vectors], folder)
        assert bench.verdicts(good) == [None] and bench.is_proved(design, vectors, good)
        harmful = [mutant for mutant in faulty if bench.verdicts(mutant) == ["word"]]
        assert len(harmful) > 5
        assert not [mutant.fault for mutant in harmful if bench.is_proved(design, vectors, mutant)]


def test_a_design_past_the_limit_is_refused_at_once():
    design = Design(matrix("gold:m=7"), arch="serial", channels=2)
    with pytest.raises(InputError, match="past the prover's limit"):
        require_size(design, generated=True)
