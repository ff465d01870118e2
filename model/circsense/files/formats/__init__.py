"""File formats: a path in, finite numbers out. Nothing here knows of matrices or designs."""

from collections.abc import Callable, Iterator

import numpy as np

from .analysers.heading import find_export
from .analysers.samples import read_samples
from .arrays.matlab import read_mat
from .arrays.npy import read_npy, read_npz
from .arrays.octave import is_octave, read_octave
from .recordings.edf import read_edf
from .recordings.headerless import read_headerless
from .recordings.physionet import read_wfdb
from .recordings.wav import read_wav
from .source import BLOCK, Block, Source
from .text.delimited import read_text
from .text.encoding import binary_file_advice, is_text
from .text.readmemh import read_hex

Format = Callable[[Source], Iterator[Block]]

_FORMATS: dict[str, Format] = {
    ".npy": read_npy,
    ".npz": read_npz,
    ".mat": read_mat,
    ".wav": read_wav,
    ".rf64": read_wav,
    ".hea": read_wfdb,
    ".edf": read_edf,
    ".bdf": read_edf,
    ".hex": read_hex,
    ".mem": read_hex,
}
_TEXT = (".csv", ".tsv", ".txt")
_BINARY = (".bin", ".raw", ".pcm", ".dat")


def require_file(source: Source) -> None:
    if source.path.is_dir() or not source.path.exists():
        fault = "it is a folder" if source.path.is_dir() else "it does not exist"
        header = source.path.with_name(f"{source.path.name}.hea") if source.path.name else None
        advice = f"its header, {header}" if header and header.is_file() else "a file of numbers"
        raise source.error(f"{fault}; name {advice}")


def format_of(source: Source) -> Format | None:
    """The format that a file's name shows. Text may have any name."""
    return _FORMATS.get(source.path.suffix.lower())


def _read(source: Source) -> Iterator[Block]:
    named = format_of(source)
    if source.dtype is not None:
        if named or source.path.suffix.lower() in _TEXT:
            raise source.error("its name says that it is not bare samples; leave out --dtype")
        return read_headerless(source)
    if named:
        return named(source)
    if source.path.is_file():
        with source.path.open("rb") as stream:
            start = stream.read(BLOCK)
        if is_octave(start):
            return read_octave(source)
        if source.path.suffix.lower() in _BINARY and not _is_plain_text(start):
            raise source.error(f"it is not text; {binary_file_advice(source)}")
    export = find_export(source)
    return read_samples(export) if export else read_text(source)


def _is_plain_text(start: bytes) -> bool:
    """Small 16-bit samples look like UTF-16, so a name such as x.raw must be plainly text."""
    return is_text(start) and (b"\0" not in start or start[:2] in (b"\xff\xfe", b"\xfe\xff"))


def blocks(source: Source) -> Iterator[Block]:
    """The file's numbers: at least one, and all finite."""
    require_file(source)
    empty = True
    for values, place, plain_width in _read(source):
        if values.dtype.kind not in "biuf":
            raise source.error(f"it holds {values.dtype} values; save real numbers")
        if values.dtype != np.uint64:
            values = values.astype(float if values.dtype.kind == "f" else np.int64, copy=False)
        if not (finite := np.isfinite(values)).all():
            at = int(finite.argmin())
            name = "NaN" if np.isnan(values[at]) else values[at]
            advice = "fill in or remove it"
            if plain_width > 1 and source.bits and not source.measured and np.isnan(values[at]):
                advice = (
                    "if `recover` wrote it for a lost frame, remove that frame's rows, or fill "
                    "them (numpy.nan_to_num) to keep time"
                )
            raise source.error(f"{name} is not a finite number; {advice}", place(at))
        if len(values):
            empty = False
            yield Block(values, place, plain_width)
    if empty:
        raise source.error("it is empty or holds no numbers; name a file of numbers")
