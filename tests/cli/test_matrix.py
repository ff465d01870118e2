"""`circsense matrix`."""

import hashlib

import numpy as np
import pytest
from scipy.io import loadmat

import reference
from circsense_cli.main import main

LOADERS = {
    "phi.npy": np.load,
    "phi.csv": lambda path: np.loadtxt(path, complex, delimiter=","),
    "phi.mat": lambda path: loadmat(path)["phi"],
}


def written(path, *arguments):
    assert main(["matrix", *arguments, "-o", str(path)]) == 0
    return LOADERS[path.name](path)


@pytest.mark.parametrize("name", LOADERS)
def test_every_format_holds_the_known_entries(tmp_path, name):
    phi = written(tmp_path / name, "kasami:m=6")
    assert phi.shape == (63, 512)
    digest = hashlib.sha256(phi.real.astype(np.int8).tobytes()).hexdigest()
    assert digest.startswith("2802192e33fe9bb0")


@pytest.mark.parametrize("name", LOADERS)
def test_complex_entries_are_kept(tmp_path, name):
    t, (a, b) = np.arange(5)[:, None], np.divmod(np.arange(25), 5)
    chirps = np.exp(2j * np.pi * (a * t**2 + b * t) / 5)
    assert np.allclose(written(tmp_path / name, "fzc:p=5"), chirps, rtol=0, atol=1e-12)


def test_columns_and_scramble_apply(tmp_path):
    u = 2 * reference.lfsr(0x13, 15, 15) - 1
    expected = np.array([np.roll(u, j) for j in range(9)]).T * reference.scramble(9)[:9]
    phi = written(tmp_path / "phi.npy", "pn:m=4", "--columns", "9", "--scramble")
    assert np.array_equal(phi, expected)


def test_a_bad_extension_is_refused_before_the_matrix_is_made(tmp_path, capsys):
    assert main(["matrix", "no-such-family", "-o", str(tmp_path / "phi.txt")]) == 2
    assert ".npy, .csv or .mat" in capsys.readouterr().err
    assert not any(tmp_path.iterdir())
