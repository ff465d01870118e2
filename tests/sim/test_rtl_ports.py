"""Reading the options for someone's RTL, and finding its ports. No tool is needed."""

import pytest

from circsense import InputError
from circsense_sim.rtl.interface import Pin, resolve
from circsense_sim.rtl.sources import Rtl

STREAMS = "<s_axis_tdata <s_axis_tvalid >m_axis_tdata >m_axis_tvalid"


def found(ports, **port_map):
    """`ports` has <inputs and >outputs."""
    pins = [
        Pin(port[1:], "input" if port[0] == "<" else "output", 8 if "data" in port.lower() else 1)
        for port in ports.split()
    ]
    return resolve("top", pins, port_map)


@pytest.mark.parametrize(
    ("reset", "ours"),
    [
        *((name, "rst") for name in ["rst", "RESET", "areset", "i_rst", "sys_rst", "rst_in"]),
        *((name, "rst_n") for name in ["ARESETN", "rstn", "rst_ni", "nreset", "n_rst", "ap_rst_n"]),
    ],
)
def test_a_resets_name_tells_its_polarity(reset, ours):
    assert found(f"<clk <{reset} {STREAMS}").ports[ours].name == reset


def test_streams_are_found_under_any_prefix_and_other_inputs_are_spare():
    interface = found(
        "<ACLK <aresetn <adc_TDATA <adc_TVALID <adc_TLAST <adc_tkeep >cfg_tready <enable "
        ">y_tdata_o >y_tvalid_o <y_tready_i"
    )
    assert {ours: pin.name for ours, pin in interface.ports.items() if "axis" in ours} == {
        "s_axis_tdata": "adc_TDATA",
        "s_axis_tvalid": "adc_TVALID",
        "s_axis_tlast": "adc_TLAST",
        "m_axis_tdata": "y_tdata_o",
        "m_axis_tvalid": "y_tvalid_o",
        "m_axis_tready": "y_tready_i",
    }
    assert [pin.name for pin in interface.spare] == ["adc_tkeep", "enable"]


def test_each_streams_own_clock_and_reset_are_driven_together():
    interface = found(f"<s00_axis_aclk <m00_axis_aclk <s_aresetn <m_aresetn {STREAMS}")
    assert sorted(interface.followers.values()) == ["clk", "rst_n"] and not interface.spare


@pytest.mark.parametrize(
    ("ports", "port_map", "message"),
    [
        ("<clk", {}, "no port rst; name its own with --port rst=NAME, or rst_n"),
        ("<adc_clk <sys_clk <rst", {}, "clk could be adc_clk or sys_clk"),
        ("<clk <rst", {"clk": "ck"}, "has no port ck; it has clk, rst"),
        ("<clk <rst", {"s_axis_tready": "rst"}, "rst is an input of top"),
        ("<clk <rst", {"clk": "clk", "rst": "clk"}, "two parts"),
        ("<clk <a <b", {"rst": "a", "rst_n": "b"}, "both rst and rst_n"),
        ("<data <rst", {"clk": "data"}, "8 bits in data, but clk is one bit"),
    ],
)
def test_a_port_that_is_missing_or_unclear_is_named_with_its_mend(ports, port_map, message):
    with pytest.raises(InputError, match=message):
        found(f"{ports} {STREAMS}", **port_map)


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
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Rtl(__file__, top="top", **options)
