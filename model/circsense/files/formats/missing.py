"""Samples that a file marks as missing. Every format gives them as NaN, and this module decides.

By default a missing sample is an error. With `--missing hold`, the last good value of its channel
stands in for it.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.wording import counted
from .source import Block, Source

POLICIES = ("error", "hold")

_MAX_LEADING = 1 << 22  # the values that are held back until every channel has had a good one


def without_missing(source: Source, blocks: Iterator[Block]) -> Iterator[Block]:
    """Pass the blocks on, with no NaN or infinity in them."""
    for block in _held(source, blocks) if source.missing == "hold" else blocks:
        if not (finite := np.isfinite(block.values)).all():
            raise _not_finite(source, block, int(finite.argmin()), blocks)
        yield block


def _not_finite(source: Source, block: Block, at: int, rest: Iterator[Block]) -> InputError:
    value, place = block.values[at], block.place(at)
    is_nan = bool(np.isnan(value))
    if not is_nan or not source.is_signal:
        name = "NaN" if is_nan else value
        return source.error(f"{name} is not a finite number; fill in or remove it", place)
    if block.leads:
        fault = f"lead {block.leads[at % len(block.leads)]!r} is marked as missing"
    elif block.plain_width > 1 and source.bits:
        fault = "NaN, which `recover` writes for a lost frame, marks a missing value"
    else:
        fault = "NaN marks a missing value"
    # The rest of a live input may be long in coming, so its gap is not followed to the end.
    length, ended = _gap(block, at, source.count or 1, iter([]) if source.input.live else rest)
    size = counted(length, "sample") if ended else f"at least {counted(length, 'sample')}"
    return source.error(
        f"{fault}, and the gap is {size} long; give --missing hold to repeat the last good value "
        "over every gap",
        place,
    )


def _gap(block: Block, at: int, channels: int, rest: Iterator[Block]) -> tuple[int, bool]:
    """Count a channel's missing samples from `at` on, and tell whether a good one followed."""
    length = 0
    later = (other.values[at % channels :: channels] for other in rest)
    with suppress(InputError):  # a fault further on must not hide this one
        for values in chain([block.values[at::channels]], later):
            if not (missing := np.isnan(values)).all():
                return length + int(missing.argmin()), True
            length += len(values)
    return length, False


def _held(source: Source, blocks: Iterator[Block]) -> Iterator[Block]:
    channels = source.count or 1
    last, started = _first_good_values(source, blocks, channels)
    leading = np.isnan(started[0].values[:channels]).any() if started else False
    was_missing = np.zeros(channels, bool)
    count, gaps, first = 0, 0, ""
    for block in chain(started, blocks):
        table = block.values.reshape(-1, channels)
        missing = np.isnan(table)
        if missing.any():
            first = first or block.place(int(missing.argmax()))
            count += int(missing.sum())
            gaps += int((missing & ~np.vstack([was_missing, missing[:-1]])).sum())
            # Row 0 is `last`. Each entry takes the latest row of its column that is not missing.
            rows = np.where(missing, 0, np.arange(1, len(table) + 1)[:, None])
            table = np.take_along_axis(np.vstack([last, table]), np.maximum.accumulate(rows), 0)
        last, was_missing = table[-1], missing[-1]
        yield block._replace(values=table.ravel())
    if count:
        start = "; a gap at the very start got the first good value" if leading else ""
        source.warn(
            f"held the last good value over {counted(count, 'missing sample')} in "
            f"{counted(gaps, 'gap')}, first at {first}{start}"
        )


def _first_good_values(
    source: Source, blocks: Iterator[Block], channels: int
) -> tuple[Array, list[Block]]:
    """Read until each channel has had a good value. Return those values, and the blocks read."""
    first = np.full(channels, np.nan)
    read: list[Block] = []
    size = 0
    for block in blocks:
        read.append(block)
        size += len(block.values)
        table = block.values.reshape(-1, channels)
        earliest = table[np.isnan(table).argmin(axis=0), np.arange(channels)]
        first = np.where(np.isnan(first), earliest, first)
        if not np.isnan(first).any() or size > _MAX_LEADING:
            break
    if read and np.isnan(first).any():
        channel = int(np.isnan(first).argmax())
        name = f"lead {read[0].leads[channel]!r}" if read[0].leads else f"channel {channel}"
        raise source.error(
            f"{name} has no good value to hold in its first {counted(size // channels, 'sample')}; "
            "choose another with --channel"
        )
    return first, read
