"""Frames, scales, measurements and written tables, whatever the format."""

import re

import numpy as np
import pytest

from circsense import Design, InputError, matrix
from circsense.files import read_frames, read_measurements, require_table_output, write_rows

DESIGN = Design(matrix("cyclic-devore:p=3,r=2"), output_bits=14)  # 9 × 18
WORDS = np.random.default_rng(0).integers(-8192, 8192, (4, 9))


def frames(folder, values, design=DESIGN, **options):
    np.savetxt(folder / "x.txt", values)
    return list(read_frames(folder / "x.txt", design, **options))


def test_a_long_signal_comes_in_chunks_and_its_last_frame_is_padded(tmp_path):
    signal = np.random.default_rng(0).integers(-2048, 2048, 18 * 8000 + 5)
    np.save(tmp_path / "x.npy", signal)
    with pytest.warns(UserWarning, match="5 of 18 samples.*13 zeros"):
        chunks = list(read_frames(tmp_path / "x.npy", DESIGN))
    assert len(chunks) > 1
    assert all(chunk.dtype == np.int64 for chunk in chunks)
    assert np.array_equal(np.concatenate(chunks), np.append(signal, [0] * 13).reshape(-1, 18))


@pytest.mark.filterwarnings("error")
def test_a_sample_is_the_rounded_product(tmp_path):
    values = [0.25, 0.75, -0.8, 1023.5, -1024, 0.2] * 3
    assert frames(tmp_path, values, scale=2)[0].tolist() == [[0, 2, -2, 2047, -2048, 0] * 3]


@pytest.mark.parametrize("peak", [0.3, -0.7, 1.5e-9, 2047.5, -2049, 1e30])
def test_the_scale_in_the_error_fits_and_nearly_fills_the_range(tmp_path, peak):
    values = [0, peak] + [peak / 2] * 16
    with pytest.raises(InputError, match="line 2") as error:
        frames(tmp_path, values)
    scale = float(re.search(r"--scale (\S+)", str(error.value))[1])
    assert abs(frames(tmp_path, values, scale=scale)[0]).max() > 2020


def test_no_scale_fits_negative_samples_to_an_unsigned_input(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*0 to 4095.*no scale"):
        frames(tmp_path, [4095, -1], Design(DESIGN.matrix, input_signed=False))


@pytest.mark.parametrize("scale", [0, float("nan"), float("inf")])
def test_a_scale_must_be_finite_and_not_zero(tmp_path, scale):
    with pytest.raises(InputError, match="--scale must"):
        frames(tmp_path, [1], scale=scale)


@pytest.mark.parametrize("name", ["y.csv", "y.npy"])
@pytest.mark.parametrize("shape", [(-1, 9), (-1, 1), (1, -1)])
@pytest.mark.parametrize("count", [1, 4])
def test_measurements_are_rows_of_frames_or_one_stream(tmp_path, name, shape, count):
    array = np.asfortranarray(WORDS[:count].reshape(shape))
    np.save(tmp_path / "y.npy", array)
    np.savetxt(tmp_path / "y.csv", array, delimiter=",")
    assert np.array_equal(read_measurements(tmp_path / name, DESIGN), WORDS[:count])


def test_measurements_come_from_a_capture(tmp_path):
    (tmp_path / "y.hex").write_text("".join(f"{word & 0xFFFF:04x}\n" for word in WORDS.flat))
    assert np.array_equal(read_measurements(tmp_path / "y.hex", DESIGN), WORDS)
    (tmp_path / "y.csv").write_text("tlast,tdata\n" + "".join(f"0,{w}\n" for w in WORDS.flat))
    assert np.array_equal(read_measurements(tmp_path / "y.csv", DESIGN, channel="tdata"), WORDS)


def test_wide_measurements_stay_exact(tmp_path):
    design = Design(matrix("pn:m=2"), output_bits=64)
    words = [-(2**63), 2**63 - 1, 2**53 + 1]
    for name, spell in (("y.txt", str), ("y.hex", lambda word: f"{word % 2**64:x}")):
        (tmp_path / name).write_text(" ".join(map(spell, words)))
        assert read_measurements(tmp_path / name, design).tolist() == [words]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n" * 10, "10 words are not whole frames of 9"),
        ("1,2,3\n" * 9, "3 columns.*would have 9"),
        ("1," * 8 + "1\n" + "1," * 7 + "1\n", "line [12]|would have 9"),
        ("1," * 8 + "1\n" + "1," * 8 + "nan\n", "line 2, value 9: NaN"),
        ("1\n" * 8 + "0.5\n", "line 9: 0.5 is not a whole"),
        ("1\n" * 8 + "8192\n", "line 9: 8192 is outside the 14-bit"),
    ],
)
def test_bad_measurements_are_refused(tmp_path, text, message):
    (tmp_path / "y.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_measurements(tmp_path / "y.csv", DESIGN)


@pytest.mark.parametrize("table", [WORDS, WORDS / 7e9, WORDS * np.exp(1j * WORDS)])
def test_numpy_reads_back_exactly_what_was_written(tmp_path, table):
    for name in ("t.csv", "t.npy"):
        write_rows(tmp_path / name, iter([np.asfortranarray(table[:3]), table[3:]] * 30))
    expected = np.tile(table, (30, 1))
    assert np.array_equal(np.load(tmp_path / "t.npy"), expected)
    assert np.array_equal(np.loadtxt(tmp_path / "t.csv", table.dtype, delimiter=","), expected)


def test_an_output_needs_a_known_extension_and_may_not_be_an_input(tmp_path):
    (tmp_path / "x.csv").touch()
    (tmp_path / "link.csv").symlink_to("x.csv")
    with pytest.raises(InputError, match=r"\.csv or \.npy"):
        require_table_output(tmp_path / "y.xlsx", [])
    with pytest.raises(InputError, match="overwritten"):
        require_table_output(tmp_path / "link.csv", [tmp_path / "x.csv"])
