"""`circsense generate`."""

import json
import re
from pathlib import Path

import pytest


def test_the_folder_describes_the_core(cli):
    ran = cli("generate kasami:m=4 -o out/core --name cs --scramble --clock-mhz 125 --reset low")
    assert ran.status == 0
    assert "walsh (chosen by auto), 1 sample per clock" in ran.out and "out/core/cs.v" in ran.out
    files = {path.name: path.read_text() for path in Path("out/core").iterdir()}
    assert set(files) == {"design.json", "cs_tb.v", "cs_vectors.hex", "cs_pkg.vhd"} | {
        f"cs.{kind}" for kind in ("v", "veo", "core", "sdc", "xdc", "lpf")
    }
    expected = {"format": 2, "name": "cs", "matrix": "kasami:m=4", "rows": 15, "columns": 64}
    expected |= {"scramble": True, "input_bits": 12, "input_signed": True, "output_shift": 0}
    expected |= {"arch": "walsh", "cycles_per_frame": 64, "polynomials": {"poly": 19, "mask": 7}}
    assert expected.items() <= json.loads(files["design.json"]).items()
    header = files["cs.v"].partition("\nmodule")[0]
    assert all(text in header for text in ("15 x 64", "rst_n", "m_axis_tlast", "every 64 clocks"))
    assert "m_axis_tuser" not in files["cs.v"]
    assert all("-period 8.000 [get_ports {clk}]" in files[name] for name in ("cs.sdc", "cs.xdc"))
    assert 'FREQUENCY PORT "clk" 125 MHZ;' in files["cs.lpf"]


def test_the_bit_ratio_is_told_and_a_default_shift_points_to_adaptive(cli):
    core = "generate cyclic-devore:p=13,r=2 --columns 512 --arch serial --output-bits 8 -o core"
    fixed, adaptive = cli(core), cli(f"{core} --adaptive --packets")
    assert f"{512 * 12 / (169 * 8):.2f} times fewer" in fixed.out and "--adaptive" in fixed.err
    assert f"{512 * 12 / (177 * 8):.2f} times fewer" in adaptive.out and not adaptive.err


def test_a_core_that_should_not_fit_its_target_is_warned_of(cli):
    ran = cli("generate cyclic-devore:p=13,r=2 --arch banked --target ice40-up5k -o core")
    assert ran.status == 0 and "probably not fit" in ran.err and "--arch serial should" in ran.err
    assert "Alternative: --arch polyphase is smaller" in ran.out


def test_a_core_with_very_long_frames_comes_without_a_testbench(cli):
    ran = cli("generate gold:m=9 -o core")
    assert ran.status == 0 and "testbench is left out" in ran.err
    assert "_tb" not in Path("core/sampler.core").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("cyclic-devore:p=9,r=2", "7 or 11"),
        ("bch:m=12,i=1", "--columns"),
        ("pn:m=4 --columns 16", "nearest valid value is 15"),
        ("pn:m=4 --columns many", "invalid int"),
        ("pn:m=4 --name 2fast", "try core_2fast"),
        ("pn:m=4 --name 'a b; $(x)'", "not a Verilog identifier"),
        ("pn:m=4 --name 'a\n'", "not a Verilog identifier"),
        ("pn:m=4 --name module", "keyword; try module_core"),
        ("pn:m=4 --name logic", "keyword"),
        ("pn:m=4 --name clk", "name of a port"),
        ("pn:m=4 --input-bits 33", "nearest valid value is 32"),
        ("pn:m=4 --input-bits 0", "nearest valid value is 1"),
        ("pn:m=4 --output-shift 2", "needs --output-bits"),
        ("pn:m=4 --output-bits 8 --output-shift 99", "nearest valid value is 16"),
        ("pn:m=4 --reset async", "high, low"),
        ("pn:m=4 --clock-mhz nan", "--clock-mhz"),
        ("pn:m=4 --arch banked", "use ring or walsh or serial"),
        ("devore:q=4,r=1 --arch ring", "use banked or serial"),
        ("kasami:m=12 --arch ring", "limit of 1024 rows"),
        ("pn:m=4 --arch walhs", "did you mean 'walsh'"),
        ("fzc:p=7", "model only"),
        ("pn:m=4 --adaptive", "add --output-bits"),
        ("pn:m=4 --adaptive --output-bits 8 --output-shift 1", "leave out --output-shift"),
        ("pn:m=4 --channels 65", "nearest valid value is 64"),
        ("pn:m=4 --channels 2 --arch ring", "one channel only; use walsh or serial"),
        ("kasami:m=8 --columns 1024 --lanes 8", "at least 2040 columns); the nearest"),
        ("kasami:m=8 --lanes 3", "nearest that can be built is --lanes 4"),
        ("kasami:m=8 --lanes 4 --channels 8", "nearest that can be built is --lanes 8"),
        ("kasami:m=8 --columns 4090 --lanes 8", "does not divide"),
        ("kasami:m=8 --lanes 2 --arch serial", "one lane only; use walsh"),
        ("devore:q=4,r=3 --lanes 2", "needs the walsh architecture"),
        ("devore:q=4,r=2 --sample-period 1", "--sample-period 2 with --arch banked"),
        ("kasami:m=4 --sample-period 9 --arch serial", "--arch walsh or --sample-period 17"),
        ("pn:m=4 --sample-period 0", "nearest valid value is 1"),
        ("pn:m=4 --target ice40", "ice40-up5k"),
    ],
)
def test_bad_input_exits_2_with_a_short_message_and_writes_nothing(cli, options, message):
    ran = cli(f"generate {options} -o out/core")
    assert ran.status == 2 and message in ran.err
    assert ran.err.count("\n") == 1 and not list(Path().iterdir())


def test_a_file_in_the_folders_place_is_left_alone(cli):
    Path("core").write_text("mine")
    for target in ("core", "core/inside"):
        ran = cli(f"generate pn:m=2 -o {target}")
        assert ran.status == 2 and re.search("(?i)not a (folder|directory)", ran.err), ran.err
    assert Path("core").read_text() == "mine"
