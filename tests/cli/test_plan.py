"""`circsense plan`."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import pywt

from circsense import prdn
from circsense_cli.main import main


def planned(arguments, capsys):
    assert main(["plan", *arguments.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


def test_the_json_is_a_list_with_the_best_first(capsys):
    best = planned("--columns 512 --max-rows 63", capsys)[0]
    assert (best["matrix"], best["rows"], best["columns"]) == ("kasami:m=6", 63, 512)
    assert best["coherence"] == 9 / 63


def test_the_printed_command_generates_that_core(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    arguments = "--columns 30 --max-rows 15 --input-bits 8 --unsigned"
    best = planned(arguments, capsys)[0]
    assert main(["plan", *arguments.split()]) == 0
    command = re.search(r"circsense (generate .*)", capsys.readouterr().out)[1]
    assert main(shlex.split(command)) == 0
    design = json.loads((tmp_path / "core/design.json").read_text())
    for key in ["matrix", "rows", "columns", "scramble", "input_bits", "output_bits", "arch"]:
        assert design[key] == best[key]
    assert (design["scramble"], design["input_signed"]) == (True, False)


def test_only_the_identity_basis_goes_unscrambled(capsys):
    assert "--scramble" not in planned("--columns 30 --basis identity", capsys)[0]["command"]


def test_a_signal_adds_the_error_column(tmp_path, capsys):
    np.savetxt(path := tmp_path / "ecg.csv", pywt.data.ecg()[:64], "%d")
    arguments = ["--columns=64", "--sparsity=3", "--basis=db2", f"--input={path}"]
    assert main(["plan", *arguments]) == 0
    assert re.search(r"PRDN.*\n1 .* \d+\.\d%", capsys.readouterr().out)


def test_when_nothing_fits_the_nearest_is_named(capsys):
    assert main(["plan", "--columns=512", "--max-rows=63", "--sparsity=4", "--json"]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out) == []
    assert re.search(r"ternary-hadamard:q=8,r=1 .* --max-rows 64, or kasami:m=6 .*sparsity 3", err)


def test_the_commands_for_a_ratio_give_the_ratio_and_the_error_that_are_listed(cli):
    x = pywt.data.ecg()[:256]
    np.savetxt("ecg.csv", x, "%d")
    ran = cli("plan --input ecg.csv --ratio 2.5 --columns 64")
    assert ran.status == 0 and "Filtering and decimating by 2.5 gives" in ran.out
    listed = float(re.search(r"\n1 .* (\d+\.\d)%", ran.out)[1])
    assert cli(re.search(r"circsense (generate .*)", ran.out)[1]).status == 0
    assert cli("sample core ecg.csv -o y.bin").status == 0
    assert cli(re.search(r"circsense (recover .*)", ran.out)[1]).status == 0
    assert 8 * Path("y.bin").stat().st_size * 2.5 <= 12 * len(x)
    found = np.loadtxt("x.csv", delimiter=",")
    assert prdn(x.reshape(4, 64), found) == pytest.approx(listed, abs=0.051)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--columns 64 --max-rows 40 --lanes 16", "none has --lanes 16"),
        ("--columns 64 --input ramp.csv --ratio 100", "lower --ratio"),
    ],
)
def test_the_demand_that_nothing_meets_is_named(cli, arguments, message):
    np.savetxt("ramp.csv", np.arange(64), "%d")
    ran = cli(f"plan {arguments}")
    assert ran.status == 1 and message in ran.err


def test_the_first_line_says_when_a_simpler_method_wins(cli):
    np.savetxt("noise.csv", np.random.default_rng(0).integers(-2048, 2048, 512), "%d")
    command = (
        "plan --input noise.csv --ratio 3 --columns 256 --max-rows 63 --sparsity 3 --basis bands"
    )
    lines = cli(command).out.splitlines()
    assert re.match(r"A simpler method wins.* requantise leaves \d\.\d%", lines[0])
    assert re.search(r"LUTs +RAMs", lines[2])
    ran = cli(f"{command} --json")
    best = json.loads(ran.out)[0]
    assert list(best["baselines"]) == ["requantise", "decimate", "rice"]
    # Four bits of a uniform signal leave 1/16 of it.
    assert best["baselines"]["requantise"] == pytest.approx(100 / 16, rel=0.25)
    assert best["luts"] > 0 and "simpler method wins" in ran.err


def test_no_baseline_is_called_the_winner_on_tones(cli):
    np.savetxt("tone.csv", np.round(900 * np.sin(1.1 * np.arange(256))), "%d")
    ran = cli("plan --input tone.csv --ratio 6 --columns 256 --max-rows 16 --basis tones")
    assert ran.out.startswith("#") and "wins" not in ran.out and "requantise" in ran.out


def test_a_first_candidate_that_is_too_large_for_the_part_is_said_to_be(cli):
    ran = cli("plan --columns 512 --max-rows 63 --channels 32")
    assert re.search(
        r"estimated for the ice40-hx8k.*The first is too large for that part", ran.out, re.S
    )
    assert "too large" not in cli("plan --columns 64 --max-rows 15").out
