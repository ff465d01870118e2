"""WFDB, EDF, BDF, MATLAB 7.3, Octave, long WAV and bare samples, as their own tools write them."""

import sys

import edfio
import h5py
import numpy as np
import pytest
import soundfile
import wfdb
from scipy.io import savemat

from circsense import Design, InputError, matrix
from circsense.files import read_frames, read_signal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LEADS = np.random.default_rng(0).integers(-2000, 2000, (3000, 3))
NAMES = ["MLII", "V1", "V5"]


def write_wfdb(folder, leads=LEADS, form="212"):
    scale = {"adc_gain": [200] * 3, "baseline": [24] * 3, "units": ["mV"] * 3}
    wfdb.wrsamp("r", 360, sig_name=NAMES, d_signal=leads, fmt=[form] * 3, write_dir=folder, **scale)
    return folder / "r.hea"


@pytest.mark.parametrize("form", ["212", "16", "24"])
def test_wfdb_gives_the_adcs_integers_by_lead(tmp_path, monkeypatch, form):
    monkeypatch.setattr("circsense.files.formats.recordings.physionet._STEP", 3003)
    path = write_wfdb(tmp_path, form=form)
    assert np.array_equal(read_signal(path, channel=["v5", "MLII", 2]), LEADS[:, [2, 0, 2]])
    with pytest.raises(InputError, match=r"3 leads.*0 'MLII'"):
        read_signal(path)


def test_a_wfdb_record_must_be_whole(tmp_path):
    leads = LEADS.copy()
    leads[7, 1] = -2048
    path, data = write_wfdb(tmp_path, leads), tmp_path / "r.dat"
    with pytest.raises(InputError, match=r"sample 7.*'V1' is marked as missing"):
        read_signal(path, channel="V1")
    for name in ("r.dat", "r"):
        with pytest.raises(InputError, match=r"its header, .*r\.hea"):
            read_signal(tmp_path / name)
    data.write_bytes(data.read_bytes()[:-300])
    with pytest.raises(InputError, match="cut short"):
        read_signal(path, channel=0)
    data.unlink()
    with pytest.raises(InputError, match=r"r\.dat is missing"):
        read_signal(path, channel=0)


def test_wfdb_is_given_only_plain_local_paths(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(wfdb, "rdheader", lambda name, **_: asked.append(name))
    monkeypatch.chdir(tmp_path)
    for name in ("s3:/bucket/r.hea", "a::b/r.hea"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch()
        with pytest.raises(InputError, match="has no '::'" if "::" in name else "not a WFDB"):
            read_signal(name.replace(":/", "://"))
    assert asked == [str(tmp_path / "s3:/bucket/r")]


def test_a_missing_library_names_its_extra(tmp_path, monkeypatch):
    path = write_wfdb(tmp_path)
    monkeypatch.setitem(sys.modules, "wfdb", None)
    with pytest.raises(InputError, match=r"`captures` extra"):
        read_signal(path, channel=0)


@pytest.mark.parametrize(
    ("name", "kind", "lead", "values"),
    [
        ("r.edf", edfio.Edf, edfio.EdfSignal, LEADS.astype(np.int16)),
        ("r.BDF", edfio.Bdf, edfio.BdfSignal, LEADS.astype(np.int32) * 4000),
    ],
)
def test_edf_and_bdf_give_the_adcs_integers_by_lead(
    tmp_path, monkeypatch, name, kind, lead, values
):
    monkeypatch.setattr("circsense.files.formats.recordings.edf.BLOCK", 700)
    columns = zip([values[:, 0], values[:, 1], values[::2, 2]], [250, 250, 125], NAMES, strict=True)
    leads = [
        lead.from_digital(x.copy(), rate, label=n, physical_range=(-1, 1)) for x, rate, n in columns
    ]
    path = tmp_path / name
    kind(leads, data_record_duration=0.4, annotations=[edfio.EdfAnnotation(1, None, "a")]).write(
        path
    )
    assert np.array_equal(read_signal(path, channel=["V1", "MLII"]), values[:, [1, 0]])
    with pytest.raises(InputError, match="differ in rate"):
        read_signal(path, channel=["V1", "V5"])
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="cut short"):
        read_signal(path, channel="V1")


def test_matlab_7_3_is_read_with_its_axes_turned_back(tmp_path):
    path = tmp_path / "x.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        file["leads"], file["ecg"], file["fs"] = LEADS.T * 1.0, LEADS[:, :1].T, [[360.0]]
        file["note"] = np.array([[104], [105]], np.uint16)
        file["note"].attrs["MATLAB_class"] = np.bytes_("char")
    assert np.array_equal(read_signal(path, channel=["leads:2", "ecg"]), LEADS[:, [2, 0]])
    with pytest.raises(InputError, match="2 variables"):
        read_signal(path)


OCTAVE = """# Created by Octave 9.2.0
# name: fs
# type: scalar
360


# name: info
# type: scalar struct
# ndims: 2
 1 1
# length: 1
# name: x
# type: matrix
# rows: 1
# columns: 2
 8 9


# name: table
# type: matrix
# rows: 3
# columns: 2
 1 -4
 2 5
 3 6


# name: raw
# type: int16 matrix
# ndims: 2
 3 2
  1
  2
  3
  -4
  5
  6


# name: ramp
# type: double_range
# base, limit, increment
-4 5 4
"""


@pytest.mark.parametrize("name", ["x.mat", "x.txt"])
def test_octaves_text_has_variables_as_matlabs_files_do(tmp_path, name):
    (tmp_path / name).write_text(OCTAVE)
    found = read_signal(tmp_path / name, channel=["table:1", "raw:1", "ramp"])
    assert found.T.tolist() == [[-4, 5, 6], [-4, 5, 6], [-4, 0, 4]]
    with pytest.raises(InputError, match=r"4 variables.*'info\.x'"):
        read_signal(tmp_path / name)


@pytest.mark.parametrize("name", ["c.npy", "f.npy", "x.npz", "x.mat", "x.csv"])
def test_channels_may_be_rows(tmp_path, name):
    path, rows = tmp_path / name, LEADS.T.copy("F" if name == "f.npy" else "C")
    savers = {
        ".npy": np.save,
        ".npz": np.savez_compressed,
        ".mat": lambda path, rows: savemat(path, {"val": rows}),
        ".csv": lambda path, rows: np.savetxt(path, rows, "%d", ","),
    }
    savers[path.suffix](path, rows)
    with pytest.warns(UserWarning, match="rows are read as the channels"):
        assert np.array_equal(read_signal(path, channel=[2, 0]), LEADS[:, [2, 0]])
    assert np.array_equal(read_signal(path, channels=3), LEADS)


def test_rf64_is_read_and_must_be_whole(tmp_path):
    path = tmp_path / "x.wav"
    soundfile.write(path, LEADS.astype(np.int16), 8000, format="RF64")
    assert np.array_equal(read_signal(path, channels=3), LEADS)
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(InputError, match="cut short"):
        read_signal(path, channels=3)


@pytest.mark.parametrize("size", [0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF, 0])
def test_a_wav_that_was_written_to_a_pipe_runs_to_its_end(tmp_path, size):
    path = tmp_path / "x.wav"
    soundfile.write(path, LEADS[:, 0].astype(np.int16), 8000)
    whole = path.read_bytes()
    riff, data = (min(n, 0xFFFFFFFF).to_bytes(4, "little") for n in (size + 36, size))
    path.write_bytes(whole[:4] + riff + whole[8:40] + data + whole[44:])
    assert np.array_equal(read_signal(path), LEADS[:, 0])
    if size:
        path.write_bytes(whole[:40] + data + whole[44:])
        assert np.array_equal(read_signal(path), LEADS[:, 0])


@pytest.mark.parametrize(
    ("dtype", "size", "order"),
    [
        ("int16", 2, "little"),
        (">i2", 2, "big"),
        ("s24le", 3, "little"),
        ("int24be", 3, "big"),
        ("i4", 4, "little"),
    ],
)
def test_bare_samples_are_read_as_their_stated_type(tmp_path, dtype, size, order):
    path = tmp_path / "x.raw"
    path.write_bytes(b"".join(v.to_bytes(size, order, signed=True) for v in LEADS.ravel().tolist()))
    assert np.array_equal(read_signal(path, dtype=dtype), LEADS.ravel())
    assert np.array_equal(read_signal(path, dtype=f"3x{dtype}", channel=1), LEADS[:, 1])
    design = Design(matrix("pn:m=2"), arch="serial", channels=3)
    assert np.array_equal(next(read_frames(path, design, dtype=dtype))[:3], LEADS[:3].T)


@pytest.mark.parametrize(
    ("dtype", "message"),
    [
        (None, "--dtype int16"),
        ("int12", "not a sample type"),
        (7, "not a sample type"),
        ("int32", "6 bytes"),
    ],
)
def test_bare_samples_need_a_type_that_fits(tmp_path, dtype, message):
    np.array([49, 10, 50], np.int16).tofile(tmp_path / "x.bin")  # it is "1\n2" in UTF-16
    with pytest.raises(InputError, match=message):
        read_signal(tmp_path / "x.bin", dtype=dtype)


def test_arrays_in_structs_and_cells_are_listed_and_read(tmp_path):
    path, x = tmp_path / "x.mat", LEADS[:, 0]
    runs = np.array([(x,), (-x,)], [("v", object)])
    cells = np.array(["note", x + 1], object)
    savemat(path, {"rec": {"fs": 360, "in": {"ecg": x}}, "runs": runs, "c": cells, "t": x * 0})
    with pytest.raises(
        InputError, match=r"0 't', 1 'rec\.in\.ecg', 2 'runs\(1\)\.v', .* 4 'c\{2\}'"
    ):
        read_signal(path)
    found = read_signal(path, channel=["rec.in.ecg", "runs(2).v", "c{2}"])
    assert np.array_equal(found.T, [x, -x, x + 1])


def test_matlab_7_3_has_structs_cells_and_complex_numbers_too(tmp_path):
    path, compound = tmp_path / "x.mat", [("real", "<i2"), ("imag", "<i2")]
    with h5py.File(path, "w", userblock_size=512) as file:
        file["rec/z"] = np.array([list(map(tuple, LEADS[:, :2]))], compound)
        file["#refs#/a"] = LEADS[:, 2:].T
        file["c"] = np.array([[file["#refs#/a"].ref]], h5py.ref_dtype)
    assert np.array_equal(read_signal(path, channel="rec.z", channels=2), LEADS[:, :2])
    assert np.array_equal(read_signal(path, channel=["rec.z:Q", "c{1}"]), LEADS[:, 1:])
    with pytest.raises(InputError, match=r"'c\{1\}' is not a complex vector"):
        read_signal(path, channel="c{1}", channels=2)


def test_a_variable_that_cannot_be_read_is_not_passed_over_in_silence(tmp_path):
    np.savez(tmp_path / "x.npz", t=[0, 1], rec={"ecg": [5, 6]})
    with h5py.File(tmp_path / "x.mat", "w", userblock_size=512) as file:
        file["t"], file["rec"] = [[0, 1]], np.ones((1, 6), np.uint32)
        file["rec"].attrs.update(MATLAB_class=np.bytes_("table"), MATLAB_object_decode=3)
    for name, kind in ("x.npz", "pickled object"), ("x.mat", "table"):
        with pytest.warns(UserWarning, match=f"'rec', a {kind}, which cannot be read"):
            assert read_signal(tmp_path / name).tolist() == [0, 1]
