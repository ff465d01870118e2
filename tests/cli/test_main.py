"""The command as a whole."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from circsense_cli.main import COMMANDS, main


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_loads_no_heavy_library(command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "circsense_cli", *command.split(), "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout.startswith(f"usage: circsense {command}")
    assert not re.search(r"\| +(scipy|galois|matplotlib|pywt|amaranth|cocotb)\n", done.stderr)


def test_no_command_or_an_unknown_one_exits_2(capsys):
    assert [main([]), main(["genrate"])] == [2, 2]
    assert "--help" in capsys.readouterr().err


def test_the_demo_recovers_the_ecg_from_both_simulated_cores(cli, monkeypatch):
    monkeypatch.setattr("circsense.stimulus.scenes.DEFAULT_CLOCKS", 1)
    ran = cli("demo")
    assert ran.status == 0 and ran.out.count("PASS") == 2
    assert [Path(path).is_file() for path in re.findall("Verilog: (.*)", ran.out)] == [True] * 2
    cyclic, bch = map(float, re.findall(r"PRDN\) ([\d.]+)%", ran.out))
    assert 0 < cyclic < 8 and 0 < bch < 9
    assert Path("build/demo/cyclic_devore.bin").stat().st_size == 2 * 177
    assert "4.3 times fewer bits" in ran.out
    assert Path("build/demo/ecg.png").read_bytes().startswith(b"\x89PNG")
