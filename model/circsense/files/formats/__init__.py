"""The file formats. `blocks` works out an input's format and yields its numbers.

Nothing here knows of matrices or designs. `source` defines what a format is given and returns.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np

from .analysers.heading import find_export
from .analysers.samples import read_samples
from .arrays.matlab import read_mat
from .arrays.npy import read_npy, read_npz
from .arrays.octave import OCTAVE_START, read_octave
from .missing import without_missing
from .recordings.audio import read_audio
from .recordings.edf import read_edf
from .recordings.headerless import read_headerless
from .recordings.physionet import read_wfdb
from .recordings.radio import RADIO_TYPES, read_iq, read_sigmf
from .source import Block, Source
from .text.delimited import read_text
from .text.encoding import binary_file_advice, is_text
from .text.readmemh import read_hex

Format = Callable[[Source], Iterator[Block]]

_BY_SUFFIX: dict[str, Format] = {
    ".npy": read_npy,
    ".npz": read_npz,
    ".mat": read_mat,
    ".wav": read_audio,
    ".rf64": read_audio,
    ".flac": read_audio,
    ".hea": read_wfdb,
    ".edf": read_edf,
    ".bdf": read_edf,
    ".hex": read_hex,
    ".mem": read_hex,
    ".sigmf-meta": read_sigmf,
    ".sigmf-data": read_sigmf,
    **dict.fromkeys(RADIO_TYPES, read_iq),
}
# A pipe has no extension, so these formats are also known by how they start.
_BY_CONTENT: list[tuple[bytes, str, Format]] = [
    (rb"\x93NUMPY", "a .npy file", read_npy),
    (rb"PK\x03\x04.{26}[^\0]{1,200}?\.npy", "a .npz file", read_npz),
    (rb"MATLAB \d.{118}(IM|MI)", "a MATLAB file", read_mat),
    (OCTAVE_START.pattern, "Octave's text", read_octave),
    (rb"(RIF[FX]|RF64).{4}WAVE", "a WAV file", read_audio),
    (rb"fLaC[\0\x80]", "a FLAC file", read_audio),
    (rb"0[ \0]{7}.{160}(\d\d.){2}\d{4}(.\d\d){2}|\xffBIOSEMI", "an EDF or BDF file", read_edf),
]
# These are not read. They are named, so that nobody takes their bytes for bare samples.
_AS_WAV = "convert it to WAV"
_UNPACK = "unpack it first"
_UNSUPPORTED = [
    (rb"OggS\0", "an Ogg file", _AS_WAV),
    (rb"ID3[\x02-\x04]\0", "an MP3 file", _AS_WAV),
    (rb".{4}ftyp", "an MP4 or M4A file", _AS_WAV),
    (rb"FORM.{4}AIF[FC]", "an AIFF file", _AS_WAV),
    (rb"caff\0\x01|\.snd\0|riff\x2e\x91", "a CAF, AU or W64 file", _AS_WAV),
    (rb"\x1f\x8b\x08[\0-\x1f]", "compressed with gzip", _UNPACK),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf", "a compressed file", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar or SigMF archive", _UNPACK),
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "a workbook or an archive", "save the sheet as CSV"),
    (rb"\x89HDF\r\n", "an HDF5 file", "save the signal as .npy, or in MATLAB as .mat"),
    (rb"Octave-1-[LB]", "in Octave's binary format", "save it with `save -v7`"),
    (rb"TDSm|PAR1\x15", "a TDMS or Parquet file", "export the signal as CSV"),
]
_TEXT = (".csv", ".tsv", ".txt")
_BINARY = (".bin", ".raw", ".pcm", ".dat")
MAGIC_BYTES = 16  # a binary format is known by this much of its start
_LAYOUT_LINES = 250  # the layout of a text is known by this many lines


def blocks(source: Source) -> Iterator[Block]:
    """Yield the input's numbers. There is at least one, and all are finite."""
    empty = True
    for block in without_missing(source, _real_blocks(source)):
        empty = False
        yield block
    if empty and source.input.live:
        raise source.error("it ended before any number arrived; check what is sent to it")
    if empty:
        raise source.error("it is empty or holds no numbers; name a file of numbers")


def format_of(source: Source) -> Format | None:
    """Find the format that an input's extension or first bytes show. Tables of text have none."""
    if named := _BY_SUFFIX.get(source.path.suffix.lower()):
        return named
    head = source.input.head()
    return next((read for start, _, read in _BY_CONTENT if re.match(start, head, re.S)), None)


def _real_blocks(source: Source) -> Iterator[Block]:
    """Yield the blocks that are not empty, with their values as 64-bit integers or floats."""
    for block in _reader(source):
        values = block.values
        if values.dtype.kind == "c" and not source.measured and source.count:
            raise source.error(
                "it holds complex values; give them to a design with --channels 2, which reads "
                "them as I and Q, or save real numbers"
            )
        if values.dtype.kind not in "biuf":
            raise source.error(f"it holds {values.dtype} values; save real numbers")
        if values.dtype != np.uint64:
            values = values.astype(float if values.dtype.kind == "f" else np.int64, copy=False)
        if len(values):
            yield block._replace(values=values)


def _reader(source: Source) -> Iterator[Block]:
    suffix = source.path.suffix.lower()
    lines = 0 if source.dtype is not None else _LAYOUT_LINES
    head = source.input.head(
        lambda head: len(head) >= MAGIC_BYTES and (head.count(b"\n") >= lines or not is_text(head))
    )
    read = format_of(source)
    if read in (None, read_iq):
        _refuse_unsupported(source, head)
    if source.dtype is not None:
        _require_bare_samples(source, head)
        return read_headerless(source)
    if read:
        return read(source)
    if suffix in _BINARY and not _is_plain_text(head):
        raise source.error(f"it is not text; {binary_file_advice(source)}")
    export = find_export(source)
    return read_samples(export) if export else read_text(source)


def _refuse_unsupported(source: Source, head: bytes) -> None:
    for start, kind, advice in _UNSUPPORTED:
        # A signature that is not at the very start could be an ordinary word in a text.
        if re.match(start, head, re.S) and not (start.startswith(b".") and is_text(head)):
            raise source.error(f"it is {kind}, which is not read; {advice}")


def _require_bare_samples(source: Source, head: bytes) -> None:
    """Refuse --dtype for a file with a header, whose bytes would be read as samples."""
    for start, kind, _ in _BY_CONTENT:
        if re.match(start, head, re.S):
            raise source.error(f"it is {kind}, not bare samples; leave out --dtype")
    suffix = source.path.suffix.lower()
    is_bare = suffix in (*RADIO_TYPES, ".sigmf-data")
    if suffix in _TEXT or (suffix in _BY_SUFFIX and not is_bare):
        raise source.error("its name says that it is not bare samples; leave out --dtype")


def _is_plain_text(head: bytes) -> bool:
    """Small 16-bit samples look like UTF-16, so a file such as x.raw needs a byte-order mark."""
    return is_text(head) and (b"\0" not in head or head[:2] in (b"\xff\xfe", b"\xfe\xff"))
