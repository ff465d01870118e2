"""`circsense sample`."""

import resource
from pathlib import Path

import numpy as np
import pytest

import reference
from circsense import Design, matrix
from circsense.design import design_json
from circsense_cli.main import main

SIGNAL = np.random.default_rng(0).integers(-2048, 2048, 40)
U = 2 * reference.lfsr(0x13, 15, 15) - 1
PHI = np.array([np.roll(U, j) for j in range(15)]).T
EXACT = np.append(SIGNAL, [0] * 5).reshape(3, 15) @ PHI.T


def make_core(files=(), **options):
    design = Design(matrix("pn:m=4"), **options)
    Path("core/design.json").write_text(design_json.dumps(design, dict.fromkeys(files, "")))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("core").mkdir()
    make_core()
    np.savetxt("x.csv", SIGNAL, "%d")


def test_each_frame_becomes_a_row_and_the_padding_is_noticed(capsys):
    assert main(["sample", "core", "x.csv", "-o", "y.csv"]) == 0
    assert np.array_equal(np.loadtxt("y.csv", int, delimiter=","), EXACT)
    out, err = capsys.readouterr()
    assert "3 frames of 15 words" in out
    assert "padded it with 5 zeros" in err
    assert "saturated" not in err


def test_channel_and_scale_pick_and_scale_a_column():
    np.savetxt("mv.csv", np.c_[range(40), SIGNAL / 200], delimiter=",", header="t,mV")
    assert main(["sample", "core", "mv.csv", "-o", "y.npy", "--channel=mV", "--scale=200"]) == 0
    assert np.array_equal(np.load("y.npy"), EXACT)


def test_saturated_words_are_counted(capsys):
    make_core(output_bits=13, output_shift=0)
    clipped = np.clip(EXACT, -4096, 4095)
    assert main(["sample", "core", "x.csv", "-o", "y.npy"]) == 0
    assert np.array_equal(np.load("y.npy"), clipped)
    assert f" {np.sum(clipped != EXACT)} of 45 words saturated" in capsys.readouterr().err


def test_a_late_fault_leaves_the_old_output_and_nothing_else(capsys):
    Path("x.csv").write_text("1\n" * 100_000 + "2048\n")
    Path("y.csv").write_text("old")
    assert main(["sample", "core", "x.csv", "-o", "y.csv"]) == 2
    assert "line 100001: 2048 is outside" in capsys.readouterr().err
    assert Path("y.csv").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["core", "x.csv", "y.csv"]


@pytest.mark.parametrize("output", ["core/../x.csv", "core/design.json", "core/vectors.csv"])
def test_no_input_is_overwritten(capsys, output):
    make_core(files=["vectors.csv"])
    Path("core/vectors.csv").write_text("kept")
    before = Path(output).read_bytes()
    assert main(["sample", "core", "x.csv", "-o", output]) == 2
    assert "is an input" in capsys.readouterr().err
    assert Path(output).read_bytes() == before


@pytest.mark.parametrize("output", ["own.bin", "link.bin"])
@pytest.mark.parametrize("header", ["own.hea", "whole.hea"])
def test_no_file_that_a_wfdb_header_names_is_overwritten(capsys, header, output):
    make_core(packets=True)
    SIGNAL.astype("<i2").tofile("own.bin")
    Path("link.bin").symlink_to("own.bin")
    Path("own.hea").write_text("# a note\nown 1 360 40\nown.bin 16 200 12 0 0 0 0 ECG\n")
    Path("whole.hea").write_text("whole/2 1 360 80\nown 40\nown 40\n")
    assert main(["sample", "core", header, "-o", output]) == 2
    assert f"{output} is an input" in capsys.readouterr().err
    assert np.array_equal(np.fromfile("own.bin", "<i2"), SIGNAL)


def test_standard_input_and_output_work_and_a_redirected_file_is_safe(capsys, monkeypatch):
    with Path("x.csv").open() as redirected:
        monkeypatch.setattr("sys.stdin", redirected)
        assert main(["sample", "core", "-", "-o", "x.csv"]) == 2
        assert "x.csv is an input" in capsys.readouterr().err
        assert main(["sample", "core", "-", "-o", "-"]) == 0
    out, err = capsys.readouterr()
    assert np.array_equal(np.loadtxt(out.splitlines(), int, delimiter=","), EXACT)
    assert "wrote 3 frames" in err and not Path("-").exists()


@pytest.mark.parametrize(
    ("signal", "output", "place"),
    [("x.npz", "y.csv", "a temporary file in "), ("x.npy", "y.csv", "y.csv: ")],
)
def test_a_full_disk_is_reported_as_such_and_the_input_is_not_blamed(capsys, signal, output, place):
    np.savez_compressed("x.npz", x=np.ones(30_000))
    np.save("x.npy", np.ones(30_000))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (8192, limits[1]))
    try:
        status = main(["sample", "core", signal, "-o", output])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    err = capsys.readouterr().err
    assert status == 2 and f"error: {place}" in err and "File too large" in err
    assert "damaged" not in err and not Path(output).exists()


@pytest.mark.parametrize(("signal", "message"), [("no.csv", "not exist"), ("core", "a folder")])
def test_a_signal_must_be_a_file(capsys, signal, message):
    assert main(["sample", "core", signal, "-o", "new/y.csv"]) == 2
    assert message in capsys.readouterr().err
    assert not Path("new").exists()


def test_words_that_use_few_of_their_bits_are_pointed_out(capsys):
    make_core(input_bits=24, output_bits=12)
    assert main(["sample", "core", "x.csv", "-o", "y.csv"]) == 0
    assert "use only 1 of their 12 bits" in capsys.readouterr().err
