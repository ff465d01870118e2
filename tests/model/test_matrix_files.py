"""A file of integers as a matrix."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

import circsense
from circsense import Design, InputError, analyze, matrix
from circsense.design import folder as design_folder
from circsense.files import write_matrix

RANDOM = np.random.default_rng(0)
TABLE = RANDOM.integers(-3, 4, (30, 60)) * RANDOM.integers(1, 30, 60)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(entries, **options):
    np.save("phi.npy", entries)
    return matrix("phi.npy", **options)


@pytest.mark.parametrize("name", ["a.npy", "a b.CSV", "a.mat"])
@pytest.mark.parametrize("shape", [(30, 60), (60, 30), (1, 5), (5, 1), (1, 1), (2, 2)])
def test_a_written_matrix_reads_back_in_its_shape(name, shape):
    entries = TABLE.ravel()[: shape[0] * shape[1]].reshape(shape)
    write_matrix(name, saved(entries))
    assert np.array_equal(matrix(Path(name)).dense(), entries)


def test_a_sparse_or_floating_matlab_matrix_is_read():
    for entries in (TABLE * 1.0, csc_array(TABLE * 1.0)):
        savemat("a.mat", {"x": np.arange(5), "Phi": entries})
        assert np.array_equal(matrix("a.mat").dense(), TABLE)


@pytest.mark.parametrize("entry_bits", [1, 12, 31])
@pytest.mark.parametrize("sample_bits", [12, 32, 62])
def test_products_are_exact(entry_bits, sample_bits):
    entries = RANDOM.integers(1 - 2**entry_bits, 2**entry_bits, (5, 40))
    x = RANDOM.integers(-(2**sample_bits), 2**sample_bits, 40)
    phi, exact = saved(entries), entries.astype(object)
    assert (phi @ x).tolist() == (exact @ x.astype(object)).tolist()
    assert phi.adjoint(x[:5]).tolist() == (exact.T @ x[:5].astype(object)).tolist()


def test_the_model_is_exact_up_to_its_widest_sums():
    entries = RANDOM.integers(-(2**24), 2**24, (5, 40))
    frame = RANDOM.integers(-(2**31), 2**31, 40)
    words = Design(saved(entries), input_bits=32).sample(frame)
    assert words.dtype == np.int64
    assert words.tolist() == (entries.astype(object) @ frame.astype(object)).tolist()


@pytest.mark.parametrize("decoder", ["omp", "matching_pursuit", "subspace_pursuit"])
@pytest.mark.parametrize("as_operator", [False, True])
def test_decoders_rank_columns_by_direction_and_not_by_length(decoder, as_operator):
    entries = matrix("kasami:m=6").dense() * RANDOM.integers(1, 50, 512)
    entries[:, 0] = 0
    x = np.zeros(512)
    x[np.abs(entries[0]).argsort()[1:4]] = 5, -7, 9  # on the shortest columns
    operator = saved(entries).operator() if as_operator else saved(entries)
    assert np.allclose(getattr(circsense, decoder)(operator, operator @ x, 3).x, x)


def test_unequal_norms_keep_only_the_guarantees_that_hold():
    analysis = analyze(saved(TABLE))
    unit = TABLE / np.linalg.norm(TABLE, axis=0)
    assert analysis.coherence == pytest.approx(np.abs(unit.T @ unit - np.eye(60)).max())
    assert "unit-norm" in analysis["rip_order"].name
    for key in ("instance_optimality", "strip_group", "strip_coherence"):
        assert analysis[key].status == "does not apply"


def test_a_zero_column_leaves_no_guarantee():
    analysis = analyze(saved(np.c_[np.eye(4), np.zeros(4)]))
    assert analysis.guaranteed_sparsity == 0
    assert analysis["rip_constant"].status == "does not apply"
    assert "1 sample is never measured" in analysis["coherence"].source


def test_a_familys_file_has_the_familys_figures():
    analysis = analyze(saved(matrix("kasami:m=6").dense()))
    assert (analysis["coherence"].text, analysis.guaranteed_sparsity) == ("9/63 = 0.1429", 3)
    assert len({figure.name for figure in analysis.figures}) == len(analysis.figures)


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        (np.eye(2) / 2, "not a whole number"),
        (np.eye(2) * 1j, "real numbers"),
        (np.eye(2) * np.nan, "NaN"),
        (np.zeros((2, 2)), "all zeros"),
        (np.ones((2, 2, 2)), "shape"),
        (np.eye(2) * 2**31, "limit"),
        (np.full((1, 9000), 2**31 - 1), "limit"),
        (np.ones((70_000, 1)), "limit"),
    ],
)
def test_a_table_that_is_no_matrix_is_refused(entries, message):
    with pytest.raises(InputError, match=message):
        saved(entries)


def test_a_ragged_or_missing_file_is_refused():
    Path("a.csv").write_text("1,0,1\n0,1,1,1\n1,1,0\n")
    for name, message in ("a.csv", "line 2"), ("b.csv", "does not exist"):
        with pytest.raises(InputError, match=message):
            matrix(name)


def test_a_folder_keeps_its_own_copy_under_the_checksum():
    design = Design(saved(TABLE, columns=50, scramble=True))
    assert not design.has_core
    design_folder.write(Path("core"), design, {})
    Path("phi.npy").unlink()
    shutil.move("core", "moved")
    assert np.array_equal(Design.load("moved").matrix.dense(), design.matrix.dense())
    np.save("moved/design_matrix.npy", -TABLE)
    with pytest.raises(InputError, match=r"damaged.*design_matrix\.npy is not the matrix"):
        Design.load("moved")


@pytest.mark.parametrize("name", ["my phi.npy", "-é$(x)'.npy", 'a\n`b * "100%"\\.npy'])
def test_any_path_is_one_plain_line_that_names_the_same_file(name):
    np.save(name, TABLE)
    command = Design(matrix(name)).command()
    assert command.isprintable() and not set(matrix(name).spec) & set('"`*\\')
    assert np.array_equal(matrix(shlex.split(command)[2]).dense(), TABLE)


def test_a_headers_command_finds_the_copy_in_its_folder(cli, monkeypatch):
    design_folder.write(Path("core"), Design(saved(TABLE)), {})
    monkeypatch.chdir("core")
    assert cli("matrix phi.npy -o again.npy").status == 0
    assert np.array_equal(np.load("again.npy"), TABLE)
