"""Recordings whose headers disagree with their contents, and WFDB's less common layouts."""

import struct

import numpy as np
import pytest
import soundfile

from circsense import InputError
from circsense.files import read_signal

SIGNAL = np.random.default_rng(0).integers(-2000, 2000, 60)
PCM = SIGNAL.astype("<i2").tobytes()
TAG = b"LIST\x0e\0\0\0INFOISFT\2\0\0\0a\0"


@pytest.fixture
def read(tmp_path, recwarn):
    """Gives a file's samples and its notices."""

    def read(name, content=None, **options):
        if content is not None:
            (tmp_path / name).write_bytes(content)
        samples = read_signal(tmp_path / name, **options).tolist()
        return samples, " ".join(str(n.message) for n in recwarn if n.category is UserWarning)

    return read


def wav(stated, after=b"", riff_is_stale=True):
    body = b"WAVEfmt \x10\0\0\0" + struct.pack("<HHIIHH", 1, 1, 8000, 16000, 2, 16)
    body += b"data" + struct.pack("<I", stated) + PCM + after
    return b"RIFF" + struct.pack("<I", 36 + stated if riff_is_stale else len(body)) + body


@pytest.mark.parametrize("stated", [0, 2, 50, 118])
@pytest.mark.parametrize("after", [b"", TAG])
@pytest.mark.parametrize("riff_is_stale", [True, False])
def test_a_wav_with_a_stale_length_is_read_to_its_end(read, stated, after, riff_is_stale):
    samples, notices = read("x.wav", wav(stated, after, riff_is_stale))
    assert samples == SIGNAL.tolist()
    assert f"stale: it counts {stated // 2} sample" in notices and "holds 60" in notices


@pytest.mark.parametrize(
    ("after", "notice"),
    [
        (TAG, ""),
        (b"abcd\1\0\0\0x\0" + TAG[:-5], ""),
        (b"ID3\3\0\0\0\0\0\x08" + b"x" * 8, ""),
        (b"TAG" + b"x" * 125, ""),
        (bytes(512), "left out 512 bytes of zeros"),
        (wav(120), "a second recording follows"),
    ],
    ids=["list", "unknown", "id3v2", "id3v1", "padding", "second"],
)
def test_what_follows_a_whole_wav_is_not_samples(read, after, notice):
    samples, notices = read("x.wav", wav(120, after))
    assert samples == SIGNAL.tolist()
    assert notice in notices and bool(notices) == bool(notice)


@pytest.mark.parametrize("name", ["x.flac", "x.raw", "x"])
def test_flac_is_decoded_under_any_name_and_never_read_as_bare_samples(read, tmp_path, name):
    soundfile.write(tmp_path / name, SIGNAL.astype("i4") << 8, 8000, "PCM_24", format="FLAC")
    assert read(name) == (SIGNAL.tolist(), "")
    with pytest.raises(InputError, match="it is a FLAC file, not bare samples"):
        read(name, dtype="int16")


@pytest.mark.parametrize(
    ("start", "kind"), [(b"OggS\0", "Ogg"), (b"\x1f\x8b\x08\0", "gzip"), (b"ID3\4\0", "MP3")]
)
@pytest.mark.parametrize("dtype", [None, "uint8"])
def test_another_compressed_file_is_named(read, start, kind, dtype):
    with pytest.raises(InputError, match=f"{kind}.*not read; (convert|unpack)"):
        read("x.dat", start + PCM, dtype=dtype)


def edf(count, after=b"", pad=b" ", onsets=None):
    """Six records of ten samples. With `onsets` it is EDF+D, and has a note in Latin-1."""
    labels, lengths = (["ECG", "EDF Annotations"], [10, 16]) if onsets else (["ECG"], [10])
    fields = [(0, 8), ("", 160), ("01.01.24", 8), ("00.00.00", 8), (256 * (1 + len(labels)), 8)]
    fields += [("EDF+D" if onsets else "", 44), (count, 8), (1, 8), (len(labels), 4)]
    fields += [(label, 16) for label in labels] + [("", 200 * len(labels))]
    fields += [(length, 8) for length in lengths] + [("", 32 * len(labels))]
    notes = [f"+{t}\x14\x14caf\xe9\x14".encode("latin-1").ljust(32, b"\0") for t in onsets or ()]
    records = [PCM[20 * k : 20 * k + 20] + (notes[k] if onsets else b"") for k in range(6)]
    return b"".join([*(str(v).encode().ljust(n, pad) for v, n in fields), *records, after])


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (edf(6, pad=b"\0"), ""),
        (edf(6, onsets=[0.5, 1.5, 2.5, 3.5, 4.5, 5.5]), ""),
        (edf(6, onsets=[0, 1, 2, 7, 8, 9]), "has gaps"),
        (edf(4), "counts 4 records, but the file has room for 6; read all 6"),
        (edf(6, b"junk"), "left out 4 bytes"),
        (edf(-1, b"part"), "not closed, so its header has no length; read 6 records, and left out"),
    ],
    ids=["nul", "continuous", "gaps", "undercounted", "trailing", "unclosed"],
)
@pytest.mark.parametrize("name", ["x.edf", "x.rec"])
def test_an_edf_gives_its_whole_records_and_says_where_its_header_differs(
    read, name, content, notice
):
    samples, notices = read(name, content)
    assert samples == SIGNAL.tolist()
    assert notice in notices and bool(notices) == bool(notice)


@pytest.fixture
def record(tmp_path):
    """Writes a WFDB record. Each lead is its name and the start of its line: format and gain."""

    def record(name, table, leads, dtype="<i2", length=None):
        np.asarray(table).astype(dtype).tofile(tmp_path / f"{name}.dat")
        lines = [f"{name}.dat {form} 12 0 0 0 0 {lead}\n" for lead, form in leads.items()]
        first = f"{name} {len(leads)} 360 {length or len(table)}\n"
        (tmp_path / f"{name}.hea").write_text("".join([first, *lines]))

    return record


def test_wfdb_format_61_is_big_endian_even_with_several_samples_an_instant(read, record):
    record("r", SIGNAL.reshape(-1, 3), {"A": "61 7.3(-11)", "B": "61x2 200"}, ">i2")
    assert read("r.hea", channel="A") == (SIGNAL[::3].tolist(), "")
    assert read("r.hea", channel="B")[0] == SIGNAL.reshape(-1, 3)[:, 1:].ravel().tolist()


def test_a_skew_aligns_the_leads_and_shortens_the_record(read, record, monkeypatch):
    monkeypatch.setattr("circsense.files.formats.recordings.physionet._STEP", 14)
    table = SIGNAL.reshape(-1, 2)
    record("r", table, {"A": "16 200", "B": "16:3 200"})
    assert read("r.hea", channel="A") == (table[:, 0].tolist(), "")
    samples, notices = read("r.hea", channels=2)
    assert samples == np.c_[table[:-3, 0], table[3:, 1]].tolist()
    assert "a skew of 3" in notices and "leaves 27 samples" in notices


def test_samples_past_a_wfdb_headers_length_get_a_notice(read, record):
    record("r", SIGNAL, {"A": "16 200"}, length=50)
    samples, notices = read("r.hea")
    assert samples == SIGNAL[:50].tolist() and "left out 20 bytes of r.dat" in notices


def test_segments_are_joined_by_lead_with_their_gaps_and_changes_of_gain(read, record, tmp_path):
    record("s1", [[1, 10], [2, 20]], {"A": "16 200", "B": "16 200"})
    record("s2", [[30], [40]], {"B": "61 100"}, ">i2")
    record("s3", [[50, 5]], {"B": "16 100", "A": "16 200"})
    (tmp_path / "l.hea").write_text("l 2 360 0\n~ 0 200 12 0 0 0 0 A\n~ 0 200 12 0 0 0 0 B\n")
    header = b"r/5 2 360 6\nl 0\ns1 2\ns2 2\n~ 1\ns3 1\n"
    with pytest.raises(InputError, match=r"sample 2 .*'A' is marked as missing.* 3 samples long"):
        read("r.hea", header, channel="A")
    samples, notices = read("r.hea", channels=2, missing="hold")
    assert np.transpose(samples).tolist() == [[1, 2, 2, 2, 2, 5], [10, 20, 30, 40, 40, 50]]
    assert "'B' the gain changes from 200 to 100 at sample 2, where s2.hea" in notices


def test_a_lack_of_memory_is_not_called_damage(read, monkeypatch):
    def exhausted(_):
        raise MemoryError

    monkeypatch.setattr("scipy.io.loadmat", exhausted)
    with pytest.raises(InputError, match="not enough memory"):
        read("x.mat", b"MATLAB 5.0")
