"""NumPy, MATLAB, WAV and hex files."""

import struct
import wave

import numpy as np
import pytest
from scipy.io import savemat, wavfile

from circsense import Design, InputError, matrix
from circsense.files import read_frames, read_signal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TABLE = np.random.default_rng(0).integers(-2000, 2000, (70_000, 3))
SIGNAL = TABLE[:, 1]


@pytest.mark.parametrize("dtype", ["<i2", ">i4", "f2", "f8"])
@pytest.mark.parametrize("shape", [(-1,), (-1, 1), (1, -1)])
def test_a_vector_of_any_type_is_a_signal(tmp_path, dtype, shape):
    np.save(tmp_path / "x.npy", SIGNAL.astype(dtype).reshape(shape))
    assert np.array_equal(read_signal(tmp_path / "x.npy"), SIGNAL)


@pytest.mark.parametrize("array", [TABLE, np.asfortranarray(TABLE), np.rec.fromarrays(TABLE.T)])
def test_a_table_needs_a_channel_and_must_be_whole(tmp_path, array):
    path = tmp_path / "x.npy"
    np.save(path, array)
    assert np.array_equal(read_signal(path, channel="1"), SIGNAL)
    with pytest.raises(InputError, match="3 columns"):
        read_signal(path)
    path.write_bytes(path.read_bytes()[:-8])
    with pytest.raises(InputError, match="cut short"):
        read_signal(path, channel=1)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([1, None]), "pickled"),
        (np.array([1j, 2]), "complex"),
        (np.array(["1", "2"]), "real numbers"),
        (np.zeros((2, 2, 2)), "shape"),
        (np.zeros(0), "no numbers"),
        (np.array([1, np.nan]), "index 1.*NaN"),
        (np.array([1, 2**64 - 1], np.uint64), "index 1.*range"),
    ],
)
def test_an_array_that_is_no_signal_is_refused(tmp_path, array, message):
    np.save(tmp_path / "x.npy", array)
    with pytest.raises(InputError, match=message):
        read_signal(tmp_path / "x.npy")


@pytest.mark.parametrize("name", ["x.npz", "x.mat"])
def test_a_channel_picks_a_variable_and_its_column(tmp_path, name):
    path = tmp_path / name
    save = savemat if name == "x.mat" else lambda path, arrays: np.savez_compressed(path, **arrays)
    save(path, {"fs": 360, "note": "rest", "ecg": SIGNAL})
    assert np.array_equal(read_signal(path), SIGNAL)
    save(path, {"leads": TABLE})
    assert np.array_equal(read_signal(path, channel=1), SIGNAL)
    save(path, {"leads": TABLE, "ecg": SIGNAL})
    for channel in ("ecg", 1, "leads:1"):
        assert np.array_equal(read_signal(path, channel=channel), SIGNAL)
    with pytest.raises(InputError, match=r"2 variables.*0 'leads', 1 'ecg'"):
        read_signal(path)
    with pytest.raises(InputError, match=r"3 columns.*leads:0"):
        read_signal(path, channel="leads")
    path.write_bytes(path.read_bytes()[:-999])
    with pytest.raises(InputError, match="cut short"):
        read_signal(path, channel="ecg")


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".mat", ".wav"])
@pytest.mark.parametrize("content", [b"", b"1\n2\n" * 99])
def test_a_file_that_is_not_what_its_name_says_is_refused(tmp_path, suffix, content):
    (path := tmp_path / f"x{suffix}").write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read_signal(path)


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_pcm_of_every_width_is_signed_and_must_be_whole(tmp_path, width):
    top = 1 << 8 * width - 1
    right = [-top, -1, 0, top - 1]
    stored = [value + 128 * (width == 1) for sample in right for value in (7, sample)]
    path = tmp_path / "x.WAV"
    with wave.open(str(path), "wb") as file:
        file.setparams((2, width, 8000, 0, "NONE", ""))
        file.writeframes(b"".join(v.to_bytes(width, "little", signed=width > 1) for v in stored))
    assert read_signal(path, channel=1).tolist() == right
    with pytest.raises(InputError, match="2 channels"):
        read_signal(path)
    path.write_bytes(path.read_bytes()[: -2 * width])
    with pytest.raises(InputError, match="cut short"):
        read_signal(path, channel=1)


def test_an_extensible_wav_with_other_chunks_is_read(tmp_path):
    pcm = bytes.fromhex("0100000000001000800000aa00389b71")
    description = struct.pack("<HHIIHHHHI", 0xFFFE, 1, 8000, 24000, 3, 24, 22, 24, 4) + pcm
    body = b"WAVEfmt \x28\0\0\0" + description + b"LIST\3\0\0\0abc\0"
    body += b"data\6\0\0\0\xfe\xff\xff\x00\x01\x00" + b"id3 \2\0\0\0ab"
    (tmp_path / "x.wav").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    assert read_signal(tmp_path / "x.wav").tolist() == [-2, 256]


def test_a_floating_point_wav_is_scaled(tmp_path):
    wavfile.write(tmp_path / "x.wav", 8000, (SIGNAL / 2048).astype(np.float32))
    assert np.array_equal(read_signal(tmp_path / "x.wav", scale=2048), SIGNAL)


def read_hex(folder, text, **options):
    (folder / "x.hex").write_text(text)
    design = Design(matrix("pn:m=2"), **options)
    return np.concatenate(list(read_frames(folder / "x.hex", design))).ravel().tolist()


@pytest.mark.parametrize(
    "text",
    [
        "1ff\n200\n3ff\n",
        "01FF 0200 03FF",
        "1ff e00 fff",
        "01ff\r\nfe00\r\nffff\r\n",
        "000001ff fffffe00 ffffffff",
        "// 0x00000000\n@0 1_ff /* 5\n6 */ 2_00// 7\n@0002\n3ff\n",
    ],
)
def test_hex_is_twos_complement_at_the_designs_width(tmp_path, text):
    assert read_hex(tmp_path, text, input_bits=10) == [511, -512, -1]


def test_unsigned_hex_has_no_sign(tmp_path):
    assert read_hex(tmp_path, "fff 800 0", input_signed=False) == [4095, 2048, 0]


def test_without_a_design_the_widest_hex_word_sets_the_sign(tmp_path):
    (tmp_path / "x.mem").write_text("f ff fff")
    with pytest.warns(UserWarning, match="12-bit"):
        assert read_signal(tmp_path / "x.mem").tolist() == [15, 255, -1]


def test_one_long_line_of_hex_is_read_whole(tmp_path):
    values = SIGNAL[:30_000].tolist()
    assert read_hex(tmp_path, " /**/".join(f"{v & 0xFFF:x}" for v in values)) == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\nxxx\n", "line 2.*unknown bits"),
        ("1\n0z1\n", "line 2.*unknown bits"),
        ("1\n0x1\n", "line 2.*unknown bits"),
        ("1\n-2\n", "line 2.*not hex"),
        ("1\n1000\n", "line 2.*12 bits"),
        ("1\nf7ff\n", "line 2.*12 bits"),
        ("ffff\n0900\n", "line 2.*too large"),
        ("1\n@5\n2\n", "line 2.*next address, @1"),
        ("1 /* 2\n3\n", "never closed"),
    ],
)
def test_bad_hex_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_hex(tmp_path, text)
