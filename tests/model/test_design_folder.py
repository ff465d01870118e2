"""design.json, and the promise that a folder is replaced whole or not at all."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import reference
from circsense import Design, InputError, matrix
from circsense.design import folder as design_folder

FORMAT_1 = Path(__file__).parent.parent / "fixtures" / "format-1"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    design = Design(matrix("kasami:m=4"), name="old")
    design_folder.write(tmp_path / "core", design, {"old.v": "one", "shared.sdc": "two"})
    return tmp_path / "core"


def rewrite(folder):
    design = Design(matrix("pn:m=3"), name="fresh")
    design_folder.write(folder, design, {"new.v": "three", "shared.sdc": "four"})


def test_a_format_1_design_and_its_measurements_open_unchanged(cli):
    """The fixture is what users have stored. Never regenerate it."""
    design = Design.load(FORMAT_1)
    assert (design.name, design.arch, design.reset) == ("stored", "walsh", "low")
    assert (design.cycles_per_frame, design.latency) == (256, 197)
    x = np.loadtxt(FORMAT_1 / "x.csv", dtype=int).reshape(-1, 200)
    phi = reference.code(0x43, 0xD, 200) * reference.scramble(200)
    stored = np.loadtxt(FORMAT_1 / "y.csv", delimiter=",", dtype=int)
    assert np.array_equal(stored, (x @ phi.T + 1) >> 1)
    assert np.array_equal(design.sample(x), stored)
    for name in ("y.csv", "y.npy"):
        assert cli(f"recover '{FORMAT_1}' '{FORMAT_1 / name}' -o x.npy").status == 0
        assert np.abs(np.load("x.npy") - x).max() < 2  # a step of the shifted words
    assert cli(f"sample '{FORMAT_1}' '{FORMAT_1}/x.csv' -o y.csv").status == 0
    assert Path("y.csv").read_text() == (FORMAT_1 / "y.csv").read_text()


def test_a_stored_design_opens_without_galois():
    code = (
        "import sys, circsense; circsense.Design.load(sys.argv[1]); print('galois' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, FORMAT_1]).strip() == b"False"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 3}, "format 3, newer.*upgrade"),
        ({"format": "1"}, "damaged.*format"),
        ({"format": 0}, "damaged.*format"),
        ({"rows": 16}, "damaged.*'rows' is 16"),
        ({"columns": None}, "damaged.*'columns'"),
        ({"scramble": 1}, "damaged.*'scramble'"),
        ({"output_bits": 9}, "damaged.*'output_bits'"),
        ({"matrix": "kasami:m=5"}, "damaged.*even"),
        ({"name": "../x"}, "damaged.*identifier"),
        ({"polynomials": {"poly": 31, "mask": 7}}, "damaged.*polynomials"),
        ({"polynomials": {"poly": 19, "mask": 5}}, "damaged.*polynomials"),
        ({"polynomials": {"poly": "x"}}, "damaged.*polynomial"),
        ({"scramble": True}, "damaged"),
        ({"polynomials": {"poly": 25, "mask": 7}}, "damaged.*checksum"),
        ({"files": {"../x": ""}}, "damaged.*outside"),
    ],
)
def test_a_damaged_or_newer_design_is_named(folder, change, message):
    path = folder / "design.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=message):
        Design.load(folder)


@pytest.mark.parametrize("text", [b"", b"[]", b'{"format": 1', b"\xff\xfe\x00", b"[" * 100_000])
def test_what_is_not_a_json_object_is_damaged(folder, text):
    (folder / "design.json").write_bytes(text)
    with pytest.raises(InputError, match="damaged"):
        Design.load(folder)


def test_a_new_design_replaces_the_old_files_and_keeps_the_users(folder):
    (folder / "notes.txt").write_text("mine")
    rewrite(folder)
    found = contents(folder)
    assert set(found) == {"design.json", "new.v", "shared.sdc", "notes.txt"}
    assert (found["shared.sdc"], found["notes.txt"]) == (b"four", b"mine")


@pytest.mark.parametrize("name", ["new.v", "shared.sdc", "design.json"])
def test_a_file_that_the_user_wrote_or_edited_is_not_overwritten(folder, name):
    (folder / name).write_text("mine")
    before = contents(folder)
    with pytest.raises(InputError, match="not written by circsense"):
        rewrite(folder)
    assert contents(folder) == before


@pytest.mark.parametrize("method", ["write_bytes", "replace"])
@pytest.mark.parametrize("survivors", range(3))
def test_a_failure_at_any_step_leaves_the_earlier_design_whole(
    folder, monkeypatch, method, survivors
):
    before, real, calls = contents(folder), getattr(Path, method), iter(range(99))

    def failing(*arguments):
        if next(calls) == survivors * (2 if method == "replace" else 1):
            raise OSError("disk full")
        return real(*arguments)

    monkeypatch.setattr(Path, method, failing)
    with pytest.raises(OSError, match="disk full"):
        rewrite(folder)
    assert contents(folder) == before


def test_ctrl_c_waits_until_the_files_are_in_place(folder, monkeypatch):
    real = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *a: (os.kill(os.getpid(), signal.SIGINT), real(*a)))
    with pytest.raises(KeyboardInterrupt):
        rewrite(folder)
    assert set(contents(folder)) == {"design.json", "new.v", "shared.sdc"}
