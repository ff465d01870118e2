"""The one reader: a file of any format in, checked whole numbers out."""

import math
from collections.abc import Callable, Iterator
from decimal import ROUND_DOWN, Context
from os import PathLike
from pathlib import Path

import numpy as np

from ..common.arrays import Words
from ..common.errors import InputError
from ..common.limits import MAX_INPUT_BITS
from ..design import Design
from ..design.words import value_range
from .arrays import read_mat, read_npy, read_npz
from .readmemh import read_hex
from .source import BLOCK, Block, Channel, Source
from .text import read_text
from .wav import read_wav

_FORMATS: dict[str, Callable[[Source], Iterator[Block]]] = {
    ".npy": read_npy,
    ".npz": read_npz,
    ".mat": read_mat,
    ".wav": read_wav,
    ".hex": read_hex,
    ".mem": read_hex,
}


def read_frames(
    path: str | PathLike[str],
    design: Design,
    *,
    channel: Channel = None,
    scale: float | None = None,
) -> Iterator[Words]:
    """Stream a signal as K × N arrays. A short last frame is padded with zeros, with a warning."""
    source = Source(Path(path), channel, design.input_bits, design.input_signed)
    length = design.matrix.columns
    size = length * max(1, BLOCK // max(design.matrix.shape))
    held: list[Words] = []
    count = 0
    for samples in _samples(source, scale, *design.input_range):
        held.append(samples)
        count += len(samples)
        if count >= size:
            *full, rest = np.split(np.concatenate(held), range(size, count + 1, size))
            yield from (part.reshape(-1, length) for part in full)
            held, count = [rest], len(rest)
    if missing := -count % length:
        source.warn(
            f"the last frame has {length - missing} of {length} samples; "
            f"padded it with {missing} zeros"
        )
    if count:
        yield np.concatenate([*held, np.zeros(missing, np.int64)]).reshape(-1, length)


def read_signal(
    path: str | PathLike[str], *, channel: Channel = None, scale: float | None = None
) -> Words:
    """A whole signal, where there is no design yet. Samples must fit a signed 32-bit word."""
    source = Source(Path(path), channel)
    return np.concatenate(list(_samples(source, scale, *value_range(MAX_INPUT_BITS))))


def read_measurements(
    path: str | PathLike[str], design: Design, *, channel: Channel = None
) -> Words:
    """The K × M words of a file that has one frame per row, or is one stream of whole frames."""
    rows = design.matrix.rows
    source = Source(Path(path), channel, design.output_bits, frame=rows)
    low, high = value_range(design.output_bits)
    parts = []
    for values, place in _blocks(source):
        faults = {
            "is not a whole number": values % 1 != 0,
            f"is outside the {design.output_bits}-bit output's range of {low} to {high}": (
                (values < low) | (values > high)
            ),
        }
        if values.dtype.kind == "f":
            faults["is too large to be exact in floating point"] = abs(values) >= 2.0**53
        for fault, where in faults.items():
            if where.any():
                at = int(where.argmax())
                raise source.error(
                    f"{values[at]} {fault}; give the signed integers that this design's core or "
                    "`circsense sample` wrote",
                    place(at),
                )
        parts.append(values.astype(np.int64))
    words = np.concatenate(parts)
    if len(words) % rows:
        raise source.error(
            f"its {len(words)} words are not whole frames of {rows} ({len(words) % rows} are left "
            "over); check that it comes from this design, and cut it at the end of a frame"
        )
    return words.reshape(-1, rows)


def _blocks(source: Source) -> Iterator[Block]:
    """The file's numbers: at least one, and all finite."""
    if source.path.is_dir() or not source.path.exists():
        fault = "it is a folder" if source.path.is_dir() else "it does not exist"
        raise source.error(f"{fault}; name a file of numbers")
    empty = True
    for values, place in _FORMATS.get(source.path.suffix.lower(), read_text)(source):
        if values.dtype.kind not in "biuf":
            raise source.error(f"it holds {values.dtype} values; save real numbers")
        if values.dtype != np.uint64:
            values = values.astype(float if values.dtype.kind == "f" else np.int64, copy=False)
        if not (finite := np.isfinite(values)).all():
            at = int(finite.argmin())
            name = "NaN" if np.isnan(values[at]) else values[at]
            raise source.error(f"{name} is not a finite number; fill in or remove it", place(at))
        if len(values):
            empty = False
            yield Block(values, place)
    if empty:
        raise source.error("it is empty or holds no numbers; name a file of numbers")


def _samples(source: Source, scale: float | None, low: int, high: int) -> Iterator[Words]:
    if scale is not None and not (math.isfinite(scale) and scale):
        raise InputError(f"--scale must be a finite number other than 0, not {scale}")
    blocks = _blocks(source)
    least = greatest = 0.0
    for values, place in blocks:
        least, greatest = min(least, float(values.min())), max(greatest, float(values.max()))
        with np.errstate(over="ignore"):
            samples = np.rint(values * float(scale or 1))
        fractional = (samples != values) & (scale is None) & (values.dtype.kind == "f")
        if (bad := fractional | (samples < low) | (samples > high)).any():
            at = int(bad.argmax())
            fault = f"is outside the input's range of {low} to {high}"
            if fractional[at]:
                fault = "is not a whole number"
            elif scale is not None:
                fault = f"× {scale:g} {fault}"
            message, where = f"{values[at]} {fault}", place(at)
            for rest, _ in blocks:
                least, greatest = min(least, float(rest.min())), max(greatest, float(rest.max()))
            raise source.error(f"{message}; {_advice(least, greatest, low, high)}", where)
        yield samples.astype(np.int64)


def _advice(least: float, greatest: float, low: int, high: int) -> str:
    """The greatest scale, to three digits, that takes least … greatest into low … high."""
    limit = min(
        (bound / value for bound, value in ((low, least), (high, greatest)) if value), default=1.0
    )
    if not 0 < limit < math.inf:
        return (
            "no scale fits the file: add an offset, or generate a core with a wider, signed input"
        )
    scale = Context(prec=3, rounding=ROUND_DOWN).create_decimal(repr(limit))
    wider = ", or generate the core with more --input-bits" if limit < 1 else ""
    return f"--scale {float(scale):.12g} would fit the whole file{wider}"
