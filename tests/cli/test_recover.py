"""`circsense recover`."""

from pathlib import Path

import numpy as np
import pytest

from circsense import Design, matrix
from circsense.design import record
from circsense_cli.main import main

X = np.zeros((3, 64), int)
X[[0, 1], [5, 60]] = 1000, -7


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("core").mkdir()
    design = Design(matrix("kasami:m=4"))
    Path("core/design.json").write_text(record.dumps(design, {}))
    np.savetxt("y.csv", X @ design.matrix.dense().T, "%d", ",")


def test_each_frame_becomes_a_row_of_samples(capsys):
    assert main(["recover", "core", "y.csv", "-o", "x.csv"]) == 0
    assert np.array_equal(np.loadtxt("x.csv", delimiter=","), X)
    assert capsys.readouterr() == (
        "x.csv: 3 frames of 64 samples\nEstimated error (PRDN): median 0.0%\n",
        "",
    )
    assert main(["recover", "core", "y.csv", "-o", "x.npy", "--decoder=sp", "--sparsity=1"]) == 0
    assert np.array_equal(np.load("x.npy"), X)


def test_a_basis_on_an_unscrambled_design_is_warned_of(capsys):
    assert main(["recover", "core", "y.csv", "-o", "x.csv", "--basis", "haar"]) == 0
    assert "warning: the design is not scrambled" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("core y.csv -o y.csv", "overwritten"),
        ("core y.csv -o x.csv --sparsity 16", "from 1 to 15"),
        ("core y.csv -o x.csv --basis db0", "unknown basis"),
        ("core y.csv -o x.csv --decoder lasso", "unknown decoder"),
        ("missing y.csv -o x.csv", "does not exist"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, capsys):
    before = Path("y.csv").read_bytes()
    assert main(["recover", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["core", "y.csv"]
    assert Path("y.csv").read_bytes() == before
