"""The stream rules are proved under every option, and a planted bug fails each."""

import pytest
from amaranth import Mux, Signal

from circsense import Design, matrix
from circsense_hw import to_verilog
from circsense_sim.proofs.streams import induction
from faults import no_tlast, plant

ALL = {"output_bits": 5, "adaptive": True, "channels": 3, "sample_period": 2}


def outcomes(folder, spec="cyclic-devore:p=5,r=2", **options):
    design = Design(matrix(spec), **options)
    (folder / "core.v").write_text(to_verilog(design))
    return {found.name: found for found in induction.prove_by_induction(design, folder / "core.v")}


@pytest.mark.parametrize(
    "options",
    [
        pytest.param(
            {"spec": "kasami:m=8", "lanes": 4, "channels": 2, "output_bits": 8, "reset": "low"},
            marks=pytest.mark.slow,
        ),
        {"arch": "banked", "packets": True, **ALL},
        pytest.param({"arch": "ring", "packets": True}, marks=pytest.mark.slow),
    ],
)
def test_the_rules_are_proved_on_the_named_file(tmp_path, options):
    found = outcomes(tmp_path, **options)
    assert list(found) == ["formal-hold", "formal-tlast", "formal-frames"]
    assert all(outcome.passed and "core.v" in str(outcome) for outcome in found.values())


def unsteady(top, m, core):
    m.d.comb += top.m_axis_tdata[0].eq(core.o.payload.data[0] & top.m_axis_tready)


def unsteady_level(top, m, core):
    m.d.comb += top.m_axis_tuser[-1].eq(top.s_axis_tvalid)


def no_tid(top, m, core):
    m.d.comb += top.m_axis_tid.eq(0)


def short_sequence(top, m, core):
    """The sequence number's top bit is stuck, which shows after 8,192 packets."""
    byte = Signal(8)
    with m.If(core.o.valid & core.o.ready):
        m.d.sync += byte.eq(Mux(core.o.payload.last, 0, byte + 1))
    with m.If(byte == 2):
        m.d.comb += top.m_axis_tdata[5].eq(0)


def lost_frame(top, m, core):
    """After 40 words the output goes quiet: too late for a search from power-up to see."""
    count = Signal(8)
    with m.If(core.o.valid & core.o.ready & (count < 40)):
        m.d.sync += count.eq(count + 1)
    with m.If(count == 40):
        m.d.comb += top.m_axis_tvalid.eq(0)


def invented_frame(top, m, core):
    m.d.comb += top.m_axis_tvalid.eq(1)


def overrun_fifo(top, m, core):
    m.d.comb += top.s_axis_tready.eq(1)


@pytest.mark.parametrize(
    ("bug", "options", "rule", "message"),
    [
        (unsteady, {}, "hold", "rule_stalled_output_holds"),
        pytest.param(
            unsteady_level, ALL, "hold", "rule_stalled_output_holds", marks=pytest.mark.slow
        ),
        pytest.param(no_tlast, {"packets": True}, "tlast", "breaks", marks=pytest.mark.slow),
        (short_sequence, {"packets": True}, "tlast", "breaks rule_high_count_byte"),
        pytest.param(no_tid, ALL, "tlast", "rule_tid", marks=pytest.mark.slow),
        pytest.param(
            lost_frame,
            {"packets": True},
            "frames",
            "the induction step breaks",
            marks=pytest.mark.slow,
        ),
        (invented_frame, {}, "frames", "rule_no_frame_invented"),
        pytest.param(overrun_fifo, ALL, "frames", "fifo", marks=pytest.mark.slow),
    ],
)
def test_a_planted_bug_fails_its_rule(monkeypatch, bug, options, rule, message):
    plant(monkeypatch, bug)
    design = Design(matrix("cyclic-devore:p=3,r=2"), arch="banked", input_bits=4, **options)
    assert message in induction._prove(design, to_verilog(design), [rule])


@pytest.mark.slow
def test_a_failure_is_laid_on_the_rule_that_it_breaks(monkeypatch, tmp_path):
    plant(monkeypatch, unsteady)
    found = outcomes(tmp_path, "pn:m=2")
    assert [outcome.passed for outcome in found.values()] == [False, True, True]
    assert "not proved" in found["formal-hold"].detail
