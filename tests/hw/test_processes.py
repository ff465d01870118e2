"""No outside tool hangs for ever, or outlives what started it."""

import os
import signal
import subprocess
import sys
import time

import pytest

from circsense import InputError, ToolError
from circsense.common.progress import counting, tracked
from circsense_hw.toolchain import tools

# A tool with a child of its own. The child holds the pipe `alive` open for as long as it runs.
STUCK = '#!/bin/sh\n(echo; exec sleep 100) > "$ALIVE" &\nwait\n'


@pytest.fixture
def stuck(tmp_path, monkeypatch):
    """Puts such a tool on the PATH as iverilog, and returns the pipe's path."""
    for name in ("iverilog", "vvp"):
        (tmp_path / name).write_text(STUCK)
        (tmp_path / name).chmod(0o755)
    os.mkfifo(tmp_path / "alive")
    monkeypatch.setenv("ALIVE", str(tmp_path / "alive"))
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    return tmp_path / "alive"


def ends_with(number, arguments, alive, **options):
    """Signals a Python once its tool runs. Returns its status, and how long the tool lived on."""
    with subprocess.Popen([sys.executable, *arguments], **options) as python, alive.open() as pipe:
        pipe.readline()
        python.send_signal(number)
        sent = time.monotonic()
        pipe.read()
        return python.wait(), time.monotonic() - sent


@pytest.mark.parametrize(
    "number",
    [
        signal.SIGKILL,
        *(pytest.param(n, marks=pytest.mark.slow) for n in (signal.SIGTERM, signal.SIGHUP)),
    ],
)
def test_a_tool_ends_with_a_python_that_handles_no_signal(stuck, tmp_path, number):
    script = (
        "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"
        "from circsense_hw.toolchain import tools; tools.run(['iverilog'], '.')"
    )
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    status, seconds = ends_with(number, ["-c", script], stuck, env=environment)
    assert status == -number and seconds < 50


def test_a_hang_up_ends_the_commands_tools_and_removes_its_files(stuck, cli, tmp_path):
    tools.package_folder("cocotb", "sim")
    cli("generate pn:m=2 -o core")
    (tmp_path / "scratch").mkdir()
    status, seconds = ends_with(
        signal.SIGHUP,
        ["-m", "circsense_cli", "check", "core", "--sim", "icarus", "--junit", "out.xml"],
        stuck,
        env=os.environ | {"TMPDIR": str(tmp_path / "scratch")},
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    )
    assert status == 130 and seconds < 50
    assert not list((tmp_path / "scratch").iterdir())
    assert "interrupted" in (tmp_path / "out.xml").read_text()


def test_a_tool_is_stopped_at_its_limit_which_can_be_raised(tmp_path, monkeypatch):
    with pytest.raises(ToolError, match=r"sleep did not finish in 0.2 s.*CIRCSENSE_TIME_SCALE"):
        tools.run(["sleep", "100"], tmp_path, seconds=0.2)
    monkeypatch.setenv("CIRCSENSE_TIME_SCALE", "500")
    assert tools.run(["sleep", "0.6"], tmp_path, seconds=0.2) == (0, "")
    monkeypatch.setenv("CIRCSENSE_TIME_SCALE", "soon")
    with pytest.raises(InputError, match="positive number"):
        tools.run(["true"], tmp_path)


def test_a_tool_that_advances_has_no_limit(tmp_path):
    assert tools.run(["sleep", "0.8"], tmp_path, seconds=0.3, advanced=lambda: True)[0] == 0
    with pytest.raises(ToolError, match="made no progress"):
        tools.run(["sleep", "100"], tmp_path, seconds=0.3, advanced=lambda: False)


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_shown_on_a_terminal_alone(monkeypatch, capsys, terminal):
    clock = iter(range(0, 1000, 10))
    monkeypatch.setattr("tqdm.std.time", lambda: next(clock))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert list(tracked("abc", "letters")) == ["a", "b", "c"]
    with counting(9, "clocks") as advance:
        advance(4)
    shown = capsys.readouterr().err
    assert ("1/3" in shown and "4/9" in shown) if terminal else not shown
