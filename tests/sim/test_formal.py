"""The proofs hold, and a planted bug fails each."""

import pytest
from amaranth import Signal

from circsense import Design, matrix
from circsense_hw import to_verilog
from circsense_sim.proofs import stream
from faults import no_tlast, plant

SLOW = pytest.mark.slow


def test_a_small_core_is_proved_and_the_bounded_part_is_called_so(cli):
    cli("generate pn:m=2 --input-bits 2 --arch ring -o core")
    ran = cli("check core --formal")
    lines = ran.out.splitlines()
    assert ran.status == 0
    assert ["proved by induction on this Verilog" in line for line in lines] == [1, 1, 1, 0]
    assert (
        "bounded, not proved" in lines[3] and "12 clocks of power-up, on this Verilog" in lines[3]
    )


@pytest.mark.parametrize(
    "options",
    [
        "kasami:m=4 --columns 32 --arch walsh --output-bits 8 --reset low",
        pytest.param("kasami:m=8 --columns 256 --arch walsh --scramble", marks=SLOW),
        pytest.param("pn:m=2,rows=1 --columns 1 --arch walsh", marks=SLOW),
        pytest.param("cyclic-devore:p=7,r=2 --arch ring --unsigned", marks=SLOW),
        pytest.param("cyclic-devore:p=13,r=2 --arch banked --scramble", marks=SLOW),
        pytest.param("cyclic-devore:p=13,r=2 --arch serial --output-bits 8", marks=SLOW),
    ],
)
def test_a_larger_core_is_proved_and_its_stand_in_is_named(cli, options):
    cli(f"generate {options} -o core")
    ran = cli("check core --formal")
    assert ran.status == 0, ran.out
    assert "a small stand-in, not this Verilog" in ran.out


@pytest.mark.parametrize(("spec", "arch"), [("devore:q=2,r=1", "banked"), ("pn:m=2", "serial")])
def test_the_product_holds_for_every_input_of_a_small_instance(spec, arch):
    design = stream.stand_in(Design(matrix(spec), arch=arch))
    assert stream.bound_product(design, to_verilog(design), "it").passed


def unsteady(top, m, core):
    m.d.comb += top.m_axis_tdata[0].eq(core.o.payload.data[0] & top.m_axis_tready)


def lost_frame(top, m, core):
    """After 40 words the output goes quiet: too late for a search from power-up to see."""
    count = Signal(8)
    with m.If(core.o.valid & core.o.ready & (count < 40)):
        m.d.sync += count.eq(count + 1)
    with m.If(count == 40):
        m.d.comb += top.m_axis_tvalid.eq(0)


def invented_frame(top, m, core):
    m.d.comb += top.m_axis_tvalid.eq(1)


def rare_wrong_word(top, m, core):
    """Only the most negative word, which is in the last row of one frame in 64, is wrong."""
    with m.If((core.o.payload.data == -5) & core.o.payload.last):
        m.d.comb += top.m_axis_tdata.eq(0)


@pytest.mark.parametrize(
    ("bug", "rule", "message"),
    [
        (unsteady, "hold", "rule_stalled_output_holds"),
        (no_tlast, "tlast", "not proved that m_axis_tlast"),
        (lost_frame, "frames", "the induction step breaks"),
        (invented_frame, "frames", "rule_no_frame_invented"),
        (rare_wrong_word, "product", "rule_product"),
    ],
)
def test_a_planted_bug_fails_its_property(monkeypatch, bug, rule, message):
    plant(monkeypatch, bug)
    design = Design(matrix("pn:m=2"), arch="ring", input_bits=2)
    text = to_verilog(design)
    outcome = (
        stream.bound_product(design, text, "it")
        if rule == "product"
        else stream.prove_rule(design, text, rule)
    )
    assert not outcome.passed and message in outcome.detail
