"""The command as a whole."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from circsense_cli.main import COMMANDS, _parser, main

EVERY_HELP = """
import contextlib, sys
from circsense_cli.main import COMMANDS, main
for command in [[], *([name] for name in COMMANDS)]:
    with contextlib.suppress(SystemExit):
        main([*command, "--help"])
print("loaded:", *sys.modules)
"""


def test_help_loads_no_heavy_library():
    printed = subprocess.check_output([sys.executable, "-c", EVERY_HELP], text=True)
    helps, loaded = printed.split("loaded:")
    assert re.findall(r"(?m)^usage: circsense (\S+)", helps) == ["[-h]", *COMMANDS]
    heavy = {"scipy", "galois", "matplotlib", "pywt", "amaranth", "cocotb"}
    assert heavy & set(loaded.split()) == set()


@pytest.mark.parametrize("command", COMMANDS)
def test_help_ends_with_examples_that_parse(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    examples = capsys.readouterr().out.rpartition("\nexamples:\n")[2].splitlines()
    assert 1 <= len(examples) <= 3
    for example in examples:
        program, *words = shlex.split(example)
        assert (program, words[0]) == ("circsense", command)
        assert _parser(command).parse_args(words).run.__module__.endswith(command)


def test_no_command_or_an_unknown_one_exits_2(capsys):
    assert [main([]), main(["genrate"])] == [2, 2]
    assert "--help" in capsys.readouterr().err


@pytest.mark.slow
def test_the_demo_recovers_the_ecg_and_the_radio_signal_from_simulated_cores(cli, monkeypatch):
    monkeypatch.setattr("circsense.stimulus.recording.DEFAULT_CLOCKS", 1)
    ran = cli("demo")
    assert ran.status == 0 and ran.out.count("PASS") == 3
    assert [Path(path).is_file() for path in re.findall("Verilog: (.*)", ran.out)] == [True] * 3
    cyclic, bch, radio = map(float, re.findall(r"PRDN\) ([\d.]+)%", ran.out))
    assert 0 < cyclic < 8 and 0 < bch < 9 and 0 < radio < 5
    assert Path("build/demo/cyclic_devore.bin").stat().st_size == 2 * 177
    assert "4.3 times fewer bits" in ran.out
    for picture in ("ecg.png", "radio.png"):
        assert Path("build/demo", picture).read_bytes().startswith(b"\x89PNG")
