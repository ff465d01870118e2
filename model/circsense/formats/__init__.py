"""File formats: a path in, finite numbers out. Nothing here knows of matrices or designs."""

from collections.abc import Callable, Iterator

import numpy as np

from .arrays.matlab import read_mat
from .arrays.npy import read_npy, read_npz
from .recordings.wav import read_wav
from .source import Block, Source
from .text.delimited import read_text
from .text.readmemh import read_hex

_FORMATS: dict[str, Callable[[Source], Iterator[Block]]] = {
    ".npy": read_npy,
    ".npz": read_npz,
    ".mat": read_mat,
    ".wav": read_wav,
    ".hex": read_hex,
    ".mem": read_hex,
}


def require_file(source: Source) -> None:
    if source.path.is_dir() or not source.path.exists():
        fault = "it is a folder" if source.path.is_dir() else "it does not exist"
        raise source.error(f"{fault}; name a file of numbers")


def blocks(source: Source) -> Iterator[Block]:
    """The file's numbers: at least one, and all finite."""
    require_file(source)
    empty = True
    for values, place, bare in _FORMATS.get(source.path.suffix.lower(), read_text)(source):
        if values.dtype.kind not in "biuf":
            raise source.error(f"it holds {values.dtype} values; save real numbers")
        if values.dtype != np.uint64:
            values = values.astype(float if values.dtype.kind == "f" else np.int64, copy=False)
        if not (finite := np.isfinite(values)).all():
            at = int(finite.argmin())
            name = "NaN" if np.isnan(values[at]) else values[at]
            mend = "fill in or remove it"
            if bare > 1 and source.bits and not source.measured and np.isnan(values[at]):
                mend = (
                    "if `recover` wrote it for a lost frame, remove that frame's rows, or fill "
                    "them (numpy.nan_to_num) to keep time"
                )
            raise source.error(f"{name} is not a finite number; {mend}", place(at))
        if len(values):
            empty = False
            yield Block(values, place, bare)
    if empty:
        raise source.error("it is empty or holds no numbers; name a file of numbers")
