"""`check` as a function, its JUnit file, and the folders of earlier releases."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from circsense import InputError
from circsense_hw import synth
from circsense_sim import CheckResult, check

SLOW = pytest.mark.slow


@pytest.fixture(autouse=True)
def short_stimulus(monkeypatch):
    monkeypatch.setattr("circsense.stimulus.recording.DEFAULT_CLOCKS", 300)


@pytest.fixture
def released(root, cli):
    """Copies a format-1 folder to `old`."""
    return lambda arch: shutil.copytree(root / "tests/fixtures/format-1-folders" / arch, "old")


def test_the_result_is_typed_names_its_file_and_is_what_json_prints(cli, icarus):
    cli("generate pn:m=2 -o core")
    seen = []
    result = check("core", seed=3, on_outcome=seen.append)
    assert isinstance(result, CheckResult) and result and result.outcomes == tuple(seen)
    assert [(o.name, o.file) for o in seen] == [("icarus", "core/sampler.v")]
    assert json.loads(cli("check core --seed 3 --json").out) == result.to_dict()
    verilog = Path("core/sampler.v")
    verilog.write_text(verilog.read_text().replace("m_axis_tlast = ", "m_axis_tlast = ~"))
    assert not check("core")


@pytest.mark.parametrize(
    "options",
    [
        {"folder": 3},
        {"sim": 1},
        {"seed": "1"},
        {"formal": "no"},
        {"input": [1, 2]},
        {"rtl": 5},
        {"rtl": __file__, "top": 5},
        {"rtl": __file__, "patience": 1.5},
        {"junit": True},
        {"on_outcome": "print"},
    ],
)
def test_a_wrong_type_is_an_input_error(released, options):
    with pytest.raises(InputError):
        check(**{"folder": released("ring"), **options})


@pytest.mark.parametrize(
    "line",
    [
        "missing --junit out.xml",
        "old --junit out.xml --seed x",
        "--junit out.xml",
        "old --no-such-flag --junit=out.xml",
        "old --junit out.xml --rtl gone.v",
        "old --junit out.xml --input gone.csv",
    ],
)
def test_bad_input_leaves_no_earlier_pass(cli, released, line):
    released("ring")
    Path("out.xml").write_text(
        '<testsuites><testsuite><testcase name="old"/></testsuite></testsuites>'
    )
    assert cli(f"check {line}").status == 2
    (case,) = ElementTree.parse("out.xml").iter("testcase")
    assert case.find("error") is not None


def test_junit_has_the_time_of_each_test_and_of_all(cli, released):
    released("ring")
    cli("check old --sim amaranth --junit out.xml")
    root = ElementTree.parse("out.xml").getroot()
    times = {
        element.tag: float(element.get("time"))
        for element in root.iter()
        if "time" in element.attrib
    }
    assert times.keys() == {"testsuites", "testsuite", "testcase"} and min(times.values()) > 0


def test_the_folder_may_follow_the_rtl_files(cli, released, icarus):
    released("ring")
    ran = cli("check --rtl old/sampler.v old --patience 1")
    assert ran.status == 1 and "hang" in ran.out


def test_bad_input_does_not_write_junit_over_another_file(cli):
    Path("mine.v").write_text("module mine; endmodule")
    assert cli("check missing --junit mine.v").status == 2
    assert Path("mine.v").read_text() == "module mine; endmodule"


def test_a_released_folder_keeps_its_stored_results_and_its_clock(cli, released):
    released("serial")
    stored = json.loads(Path("old/results/synth-ice40-up5k.json").read_text())
    assert cli("report old").status == 0
    page = Path("old/report.html").read_text()
    assert f"{stored['fmax_mhz']:.0f}" in page or str(stored["fmax_mhz"]) in page
    assert "icarus" in page
    Path("old/sampler.lpf").write_text('FREQUENCY PORT "clk" 333.5 MHZ;')
    assert synth("old", "gowin").clock_mhz == 333.5


@pytest.mark.parametrize("arch", ["ring", "walsh", "banked", "serial"])
def test_a_released_folder_passes_with_a_notice(cli, released, icarus, arch):
    released(arch)
    ran = cli("check old")
    assert ran.status == 0 and "generating the core again" in ran.err


@pytest.mark.parametrize(
    "arch", ["ring", *(pytest.param(arch, marks=SLOW) for arch in ["walsh", "banked", "serial"])]
)
@pytest.mark.slow
def test_a_released_folder_is_proved(cli, released, arch):
    released(arch)
    outcomes = json.loads(cli("check old --formal --json").out)["outcomes"]
    assert len(outcomes) >= 4 and {outcome["answer"] for outcome in outcomes} == {"proved"}


@SLOW
@pytest.mark.parametrize("arch", ["ring", "walsh", "banked", "serial"])
def test_every_other_command_works_on_a_released_folder(cli, released, arch):
    released(arch)
    for line in [
        "check old --netlist",
        "check old --sim amaranth",
        "check old --sim verilator",
        "synth old --target ice40-hx8k",
        "report old",
        "sample old old/x.csv -o y.csv",
        "recover old old/y.csv -o x.csv",
    ]:
        ran = cli(line)
        assert ran.status == 0, f"{line}: {ran.out}{ran.err}"
    assert Path("y.csv").read_text() == Path("old/y.csv").read_text()


@SLOW
def test_the_example_tests_pass(root, icarus, tmp_path):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    command += [f"--basetemp={tmp_path / 'run'}", root / "examples/testing"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert "2 passed" in done.stdout, done.stdout


def test_a_long_run_says_how_much_of_it_is_the_input_file(cli, monkeypatch):
    monkeypatch.setattr("circsense_sim.checking.checks._SLOW_CLOCKS", 100)
    cli("generate pn:m=4,rows=3 --arch ring -o core")
    Path("x.csv").write_text("1\n" * 15 * 10)
    ran = cli("check core --sim amaranth --input x.csv")
    assert ran.status == 0 and "take minutes here; --input takes 150 of them" in ran.err
