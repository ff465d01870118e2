"""Reading the options for someone's RTL, and finding its ports. No simulator is needed."""

import shlex

import pytest

from circsense import InputError
from circsense_sim import extract
from circsense_sim.interface.description import Interface
from circsense_sim.interface.framing import Framing
from circsense_sim.interface.options import InterfaceOptions
from circsense_sim.interface.roles import assign_roles
from circsense_sim.rtl.ports import Pin, TopLevel
from circsense_sim.rtl.sources import Rtl
from shapes import PHI, write

STREAMS = "<s_axis_tdata <s_axis_tvalid >m_axis_tdata >m_axis_tvalid"


def found(ports, **flags):
    """`ports` has <inputs and >outputs. Data ports have 24 bits, and frames 6 samples and words."""
    directions = {"<": "input", ">": "output"}
    pins = [
        Pin(port[1:], directions[port[0]], 24 if "data" in port.lower() else 1, port[1:])
        for port in ports.split()
    ]
    top, options = TopLevel("top", pins, edges=frozenset({"ck"})), InterfaceOptions.parse(**flags)
    framing = Framing(columns=6, words=6, sample_bits=5)
    return Interface(top, assign_roles(top, options), options, framing)


@pytest.mark.parametrize(
    ("reset", "ours"),
    [
        *((name, "rst") for name in ["rst", "RESET", "areset", "i_rst", "sys_rst", "rst_in"]),
        *((name, "rst_n") for name in ["ARESETN", "rstn", "rst_ni", "nreset", "n_rst", "ap_rst_n"]),
    ],
)
def test_a_resets_name_tells_its_polarity(reset, ours):
    assert found(f"<clk <{reset} {STREAMS}").name(ours) == reset


def test_streams_are_found_under_any_prefix_and_other_inputs_are_held_at_zero():
    interface = found(
        "<ACLK <aresetn <adc_TDATA <adc_TVALID <adc_TLAST <adc_tkeep >cfg_tready <clk_en "
        ">y_tdata_o >y_tvalid_o <y_tready_i"
    )
    assert {ours: interface.name(ours) for ours in interface.roles.pins if "axis" in ours} == {
        "s_axis_tdata": "adc_TDATA",
        "s_axis_tvalid": "adc_TVALID",
        "s_axis_tlast": "adc_TLAST",
        "m_axis_tdata": "y_tdata_o",
        "m_axis_tvalid": "y_tvalid_o",
        "m_axis_tready": "y_tready_i",
    }
    assert interface.assumptions == (
        "adc_tkeep=0",
        "clk_en=0",
        "idle-after-reset",
        "stalls-between-frames",
    )


@pytest.mark.parametrize(
    "controls",
    [
        "<s00_axis_aclk <m00_axis_aclk <s_aresetn <m_aresetn",
        "<adc_clk <sys_clk <rst",
        "<clk <rd_clk <rst <rd_rst_n",
    ],
)
def test_several_clocks_are_driven_together_and_that_is_an_assumption(controls):
    assert found(f"{controls} {STREAMS}").assumptions == ("one-clock", "idle-after-reset")


def test_fields_are_equal_and_the_earliest_is_lowest_unless_it_is_said_to_be_highest():
    ports, flags = f"<clk {STREAMS}", {"samples_per_transfer": 3, "words_per_transfer": 2}
    assert found(ports, **flags).sample_fields == [(0, 8), (8, 8), (16, 8)]
    reversed_ = found(ports, **flags, msb_first=True)
    assert [word.data for word in reversed_.word_fields] == [(12, 12), (0, 12)]
    assert (reversed_.contract.transfers, reversed_.contract.beats) == (2, 3)


@pytest.mark.parametrize(
    ("ports", "flags", "message"),
    [
        ("<ck", {}, "has no port clk"),
        ("<clk <a_rst <b_rst", {}, "rst could be a_rst or b_rst"),
        ("<clk <rst", {"port": "clk=ck"}, "has no port ck"),
        ("<clk <rst", {"port": "s_axis_tready=rst"}, "rst is an input of top"),
        ("<clk <rst", {"port": ["clk=clk", "rst=clk"]}, "two parts"),
        ("<clk <en", {"port": "rst=en", "tie": "en=1"}, "two parts"),
        ("<data <rst", {"port": "clk=data"}, "24 bits in data, but clk is one bit"),
        ("<clk", {"tie": "seed=1"}, "--tie seed=1: top has no input seed"),
        ("<clk", {"tie": "m_axis_tvalid=1"}, "has no input m_axis_tvalid"),
        ("<clk <en", {"tie": "en=2"}, "--tie en=2 does not fit the 1 bit of en"),
        ("<clk <en", {"tie": "en=-2"}, "does not fit"),
        (
            "<clk",
            {"samples_per_transfer": 5},
            "--samples-per-transfer 5 does not divide the 24 bits",
        ),
        (
            "<clk",
            {"samples_per_transfer": 4},
            "--samples-per-transfer 4 does not divide the 6 samples",
        ),
        ("<clk", {"words_per_transfer": 4}, "--words-per-transfer 4 does not divide the 6 words"),
        ("<clk", {"samples_per_transfer": 6}, "4 bits in each field of s_axis_tdata"),
        (
            "<clk <data0 <data1",
            {"port": "s_axis_tdata=data0,data1", "samples_per_transfer": 3},
            "does not match",
        ),
        ("<clk", {"latency": 2}, "--latency is for a sampler with no output valid"),
        ("<clk", {"assume": "reset-each-frame"}, "needs a reset"),
    ],
)
def test_flags_that_do_not_fit_the_ports_are_named(ports, flags, message):
    with pytest.raises(InputError, match=message):
        found(f"{ports} {STREAMS}", **flags)


def test_an_input_that_looks_like_a_valid_is_not_held_at_zero_in_silence():
    ports = "<clk <s_axis_tdata <x_valid >m_axis_tdata >m_axis_tvalid"
    with pytest.raises(InputError, match="has no port s_axis_tvalid"):
        found(ports)
    assert found(ports, tie="x_valid=1").contract.free_running


@pytest.mark.parametrize(
    "name",
    ["combinational", "start_and_a_level_for_done", "a_burst_after_start", "avalon_packets"],
)
def test_the_command_that_is_suggested_for_unknown_ports_works(cli, tmp_path, name):
    write(tmp_path, name)
    ran = cli("extract --rtl mine.v --top mine --rows 4 --columns 4 --input-bits 6 -o phi.csv")
    assert ran.status == 2 and ("(64 bits)" in ran.err or "(16 bits)" in ran.err)
    command = shlex.split(ran.err.splitlines()[-1])
    assert cli(shlex.join(command[1:])).status == 0
    assert (tmp_path / "phi.csv").read_text().split() == [",".join(map(str, row)) for row in PHI]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"port": "x_in"}, "not of the form OURS=THEIRS"),
        ({"port": {"s_axis_data": "x"}}, "did you mean 's_axis_tdata'"),
        ({"parameter": ["W=1", "W=2"]}, "two values"),
        ({"parameter": {"W": [1]}}, "a number or text"),
        ({"parameter": "W=1\nendmodule"}, "not of the form"),
        ({"define": 3}, "must be a dict or a list"),
        ({"include": "nowhere"}, "not a folder"),
        ({"sample_period": 0}, "nearest valid value is 1"),
        ({"tie": "seed=1); evil("}, "is not a whole number"),
        ({"tie": "seed"}, "not of the form NAME=VALUE"),
        ({"assume": "no-gap"}, "did you mean 'no-gaps'"),
        ({"latency": -1}, "nearest valid value is 0"),
        ({"msb_first": "yes"}, "msb_first"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        extract(__file__, top="top", rows=1, columns=1, **options)


def test_a_tie_may_be_decimal_hexadecimal_binary_or_negative():
    ties = InterfaceOptions.parse(tie=["a=010", "b=0x1F", "c=0b101", "d=-7"]).ties
    assert ties == {"a": 10, "b": 31, "c": 5, "d": -7}


def test_a_file_that_is_named_twice_is_read_once():
    assert len(Rtl([__file__, __file__], top="top").sources) == 1
