"""The files of radios, checked against plain NumPy and the sigmf package."""

import json

import numpy as np
import pytest
import sigmf

from circsense import Design, InputError, matrix
from circsense.files import read_signal
from circsense.files.signals import read_named_frames
from circsense.files.writer import require_signal_output, write_signal

PHI = matrix("pn:m=2")  # frames of 3 samples
PAIRS = np.random.default_rng(0).integers(0, 128, (600, 2))


def design(channels=2, **options):
    return Design(PHI, arch="serial", channels=channels, **options)


@pytest.mark.parametrize(
    ("suffix", "dtype", "offset"),
    [(".cu8", "u1", 128), (".cs8", "i1", -128), (".CS16", "<i2", -2000), (".cfile", "<f4", -5)],
)
def test_a_file_gives_its_own_integers_as_i_and_q(tmp_path, suffix, dtype, offset):
    (PAIRS + offset).astype(dtype).tofile(path := tmp_path / f"x{suffix}")
    assert np.array_equal(read_signal(path, channels=2), PAIRS + offset)
    assert np.array_equal(read_signal(path, channel="q"), PAIRS[:, 1] + offset)
    assert np.array_equal(read_signal(path, dtype=np.dtype(dtype)), PAIRS.ravel() + offset)
    with pytest.raises(InputError, match=r"2 channels.*0 'I', 1 'Q'.*--channels 2"):
        read_signal(path)


def test_a_capture_that_stopped_within_a_pair_loses_only_that_pair(tmp_path):
    (path := tmp_path / "x.cs16").write_bytes(PAIRS.astype("<i2").tobytes()[:-1])
    with pytest.warns(UserWarning, match="left out 3 bytes"):
        assert np.array_equal(read_signal(path, channels=2), PAIRS[:-1])


def test_unsigned_bytes_in_a_signed_design_name_the_flag_and_the_channels_have_names(tmp_path):
    (PAIRS + 100).astype("u1").tofile(path := tmp_path / "x.cu8")
    chunks, names = read_named_frames(path, design(input_bits=8))
    with pytest.raises(InputError, match="generate the core with --unsigned"):
        next(chunks)
    assert names == ["I", "Q"]


@pytest.mark.parametrize(
    ("options", "suffix", "dtype", "first", "silence"),
    [
        ({}, ".cs16", "<i2", [-3, 200, 2, -200, 127, 0], 0),
        ({}, ".cs8", "i1", [-3, 127, 2, -128, 127, 0], 0),
        ({}, ".cu8", "u1", [125, 255, 130, 0, 255, 128], 128),
        ({}, ".cf32", "<f4", [-2.75, 200, 2.25, -200, 127, 0], 0),
        ({"input_bits": 8, "input_signed": False}, ".cu8", "u1", [0, 200, 2, 0, 127, 0], 128),
        (
            {"input_bits": 8, "input_signed": False},
            ".cs8",
            "i1",
            [-128, 72, -126, -128, -1, -128],
            0,
        ),
        ({"input_signed": False}, ".cs16", "<i2", [-2051, -1848, -2046, -2248, -1921, -2048], 0),
    ],
)
def test_samples_are_rounded_clipped_and_offset_and_a_lost_frame_is_silence(
    tmp_path, recwarn, options, suffix, dtype, first, silence
):
    frames = [np.array([[-2.75, 2.25, 127], [200, -200, 0]]), np.full((2, 3), np.nan)]
    write_signal(path := tmp_path / f"x{suffix}", frames, design(**options))
    assert np.fromfile(path, dtype).tolist() == first + [silence] * 6
    notices = " ".join(str(notice.message) for notice in recwarn)
    assert "silence for 1 lost frame" in notices
    assert ("clipped 2 values" in notices) == suffix.endswith("8")


@pytest.mark.parametrize(
    ("channels", "options", "datatype"),
    [
        (2, {}, "ci16_le"),
        (2, {"input_bits": 8, "input_signed": False}, "cu8"),
        (1, {"input_bits": 24}, "ri32_le"),
        (3, {"input_bits": 8}, "ri8"),
    ],
)
def test_the_sigmf_package_validates_and_reads_what_was_written(
    tmp_path, channels, options, datatype
):
    signal = PAIRS.reshape(-1, channels)[:30]
    frames = signal.reshape(-1, 3, channels).transpose(0, 2, 1) + 0.2
    path = tmp_path / "x.sigmf-meta"
    write_signal(path, frames, design(channels, **options), sample_rate=250e3)
    recording = sigmf.fromfile(path, autoscale=False)
    recording.validate()
    assert recording.get_global_field("core:datatype") == datatype
    assert recording.get_global_field("core:sample_rate") == 250e3
    assert np.array_equal(recording.read_samples().view("f4").reshape(signal.shape), signal)
    assert np.array_equal(read_signal(tmp_path / "x.sigmf-data", channels=channels), signal)


def write_sigmf(folder, data, captures=(), **fields):
    (folder / fields.get("dataset", "x.sigmf-data")).write_bytes(data)
    named = [{f"core:{key}": value for key, value in part.items()} for part in (fields, *captures)]
    (folder / "x.sigmf-meta").write_text(json.dumps({"global": named[0], "captures": named[1:]}))
    return folder / "x.sigmf-meta"


@pytest.mark.parametrize(
    ("datatype", "dtype", "scale"),
    [("ci16_be", ">i2", -9), ("cu32_le", "<u4", 16_000_001), ("cf64_le", "<f8", 1)],
)
def test_sigmf_of_any_type_and_several_channels_is_exact(tmp_path, datatype, dtype, scale):
    values = (PAIRS * scale).reshape(-1, 4)
    path = write_sigmf(tmp_path, values.astype(dtype).tobytes(), datatype=datatype, num_channels=2)
    assert np.array_equal(read_signal(path, channel=["I1", "Q1"]), values[:, 2:])


def test_headers_in_a_sigmf_dataset_are_no_samples_and_a_retuning_gets_a_notice(tmp_path):
    first, second = (part.astype("i1").tobytes() for part in (PAIRS[:100], PAIRS[100:]))
    captures = [
        {"sample_start": 0, "header_bytes": 3, "frequency": 433e6},
        {"sample_start": 100, "header_bytes": 5, "frequency": 868e6},
    ]
    data = b"abc" + first + b"defgh" + second + b"end"
    path = write_sigmf(tmp_path, data, captures, datatype="ci8", dataset="x.bin", trailing_bytes=3)
    with pytest.warns(UserWarning, match="jumps at sample 100"):
        assert np.array_equal(read_signal(path, channels=2), PAIRS)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"datatype": "ci12_le"}, "'ci12_le', is not one of SigMF's"),
        ({"datatype": "ri8", "metadata_only": True}, "metadata only"),
        ({"datatype": "ri8", "num_channels": "two"}, "not SigMF metadata"),
    ],
)
def test_bad_sigmf_metadata_is_named(tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        read_signal(write_sigmf(tmp_path, b"1234", **fields))


def test_an_output_that_cannot_be_written_is_refused_before_any_work(tmp_path):
    meta = write_sigmf(tmp_path, b"12", datatype="ci8", dataset="own.cs8")
    (tmp_path / "y.sigmf-data").touch()
    for name, channels, options, message in [
        ("x.cu8", 1, {}, "would hold I and Q, but the design has 1 channel"),
        ("x.wav", 2, {}, r"\.csv or \.npy.*\.cu8"),
        ("x.cs8", 2, {"sample_rate": -1}, "--sample-rate must"),
        ("own.cs8", 2, {"inputs": [meta]}, "own.cs8 is an input"),
        ("y.sigmf-meta", 2, {"inputs": [tmp_path / "y.sigmf-data"]}, "y.sigmf-data is an input"),
    ]:
        with pytest.raises(InputError, match=message):
            require_signal_output(tmp_path / name, design(channels), **options)


@pytest.mark.parametrize("name", ["x.csv", "x.npy", "x.cs16", "x.sigmf-meta"])
@pytest.mark.parametrize("live", [True, False])
def test_a_live_file_is_valid_after_every_frame_and_another_appears_only_whole(
    tmp_path, name, live
):
    path = tmp_path / name
    path.write_text("old")

    def frames():
        assert path.read_text() == "old"
        for count in (3, 6):
            yield PAIRS[count - 3 : count].T * 1.0
            if live:
                assert np.array_equal(read_signal(path, channels=2), PAIRS[:count])
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_signal(path, frames(), design(), live=live)
    if live:
        assert np.array_equal(read_signal(path, channels=2), PAIRS[:6])
    else:
        assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
