"""`circsense recover`."""

import json
from pathlib import Path

import matplotlib
import numpy as np
import pytest

from circsense import Design, matrix, prdn
from circsense.design import design_json
from circsense.plots.overview import Outline
from circsense_cli.main import main
from signals import adaptive, carriers, heartbeats, iq_frames, noisy

X = np.zeros((3, 64), int)
X[[0, 1], [5, 60]] = 1000, -7


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("core").mkdir()
    design = Design(matrix("kasami:m=4"))
    Path("core/design.json").write_text(design_json.dumps(design, {}))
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
        ("core y.csv -o x.csv --prior y.csv", "not a prior"),
        ("core y.csv -o x.csv --plot x.bmp", ".png, .svg or .pdf"),
        ("core y.csv -o x.csv --noise inf", "--noise"),
        ("missing y.csv -o x.csv", "does not exist"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, capsys):
    before = Path("y.csv").read_bytes()
    assert main(["recover", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["core", "y.csv"]
    assert Path("y.csv").read_bytes() == before


def store(design):
    Path("core/design.json").write_text(design_json.dumps(design, {}))
    return design


def test_channels_become_columns_and_a_lost_packet_keeps_its_time(cli):
    design = store(adaptive(channels=2, packets=True))
    signal = np.column_stack([heartbeats(1536, seed) for seed in (0, 1)])
    packets = design.pack(
        design.sample(signal.reshape(3, 512, 2).transpose(0, 2, 1).reshape(6, 512))
    )
    size = len(packets) // 6
    Path("y.bin").write_bytes(packets[: 3 * size + 9] + packets[4 * size :])
    ran = cli("recover core y.bin -o x.csv --basis smooth --json --plot x.svg")
    found, told = (
        np.loadtxt("x.csv", delimiter=","),
        json.loads(ran.out, parse_constant=pytest.fail),
    )
    assert np.isnan(found[512:1024, 1]).all() and np.isnan(found).sum() == 512
    assert prdn(signal[1024:].T, found[1024:].T) < 5
    assert [e and e < 10 for e in told["estimated_prdn"]] == [True, True, True, None, True, True]
    assert "<svg" in Path("x.svg").read_text()


def test_a_prior_is_learned_from_the_columns_of_a_file_and_used(cli):
    design = store(adaptive(channels=2))
    signal = np.column_stack([heartbeats(1024), -heartbeats(1024)])
    np.savetxt("leads.csv", signal, "%d", ",")
    np.savetxt("y.csv", design.sample(signal[:512].T), "%d", ",")
    assert cli("learn leads.csv -o p.npz").out == "p.npz: a prior for 2 channels\n"
    assert cli("learn leads.csv --channel 1 -o q.npz").out == "q.npz: a prior for 1 channel\n"
    assert cli("recover core y.csv -o x.npy --prior p.npz").status == 0
    assert prdn(signal[:512].T, np.load("x.npy").T) < 3
    Path("leads.csv").write_text(Path("leads.csv").read_text() + "3,x\n")
    assert "line 1025" in cli("learn leads.csv -o p.npz").err
    assert "overwritten" in cli("learn p.npz -o p.npz").err


def test_a_fault_late_in_the_file_leaves_neither_output(cli):
    Path("y.csv").write_text(Path("y.csv").read_text() + "1,2\n")
    ran = cli("recover core y.csv -o x.csv --plot x.png")
    assert ran.status == 2 and "line 4: it has 2 cells" in ran.err
    assert sorted(path.name for path in Path().iterdir()) == ["core", "y.csv"]


def test_a_long_signal_is_plotted_from_the_bounds_of_its_runs():
    signal, outline = np.random.default_rng(0).normal(size=(2, 40_000)), Outline()
    for frames in np.split(signal, 40, axis=1):
        outline.add(frames)
    runs = signal.T.reshape(-1, outline.step, 2)
    assert np.array_equal(outline.low[: len(runs)], runs.min(axis=1))
    assert np.array_equal(outline.high[: len(runs)], runs.max(axis=1))


def test_packets_are_not_suspected_of_being_misaligned(capsys):
    design = Design(matrix("kasami:m=4", scramble=True), packets=True)
    Path("core/design.json").write_text(design_json.dumps(design, {}))
    rows = design.sample(np.random.default_rng(0).integers(-999, 999, (3, 64)))
    Path("y.bin").write_bytes(bytes(design.pack(rows[:1], 0)) + bytes(design.pack(rows[2:], 2)))
    command = ["recover", "core", "y.bin", "-o", "x.csv", "--basis", "smooth"]
    assert main(command) == 0
    said = capsys.readouterr().err
    assert "in 2 of 2 frames" in said and "another design" not in said
    assert main([*command, "--channel", "1"]) == 2


def test_a_radio_signal_is_written_with_its_rate_and_drawn_as_a_spectrogram(cli, monkeypatch):
    monkeypatch.setitem(matplotlib.rcParams, "svg.fonttype", "none")
    design = store(adaptive("kasami:m=6", 256, channels=2, packets=True))
    frames = noisy(iq_frames(carriers(1024, [0.2]), 256), 1)
    Path("y.bin").write_bytes(design.pack(design.sample(frames)))
    flags = "--basis bands --iq --sample-rate 2e6 --plot x.svg"
    assert cli(f"recover core y.bin -o x.sigmf-meta {flags}").status == 0
    assert json.loads(Path("x.sigmf-meta").read_text())["global"]["core:sample_rate"] == 2e6
    found = np.fromfile("x.sigmf-data", "<i2").reshape(-1, 2) @ [1, 1j]
    assert prdn(frames, iq_frames(found, 256)) < 2
    assert all(text in Path("x.svg").read_text() for text in ("500 kHz", "400 µs", "I and Q"))
