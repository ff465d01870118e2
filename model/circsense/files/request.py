"""Checks of the readers' arguments: the design and the chosen channels."""

import numbers
from collections.abc import Sequence

from ..common.errors import InputError, require_type
from ..common.limits import MAX_CHANNELS
from ..common.wording import counted
from ..design import Design
from .formats.source import Channel

Channels = Channel | Sequence[Channel] | None


def require_design(design: object) -> Design:
    return require_type("the design", design, Design, "a Design, such as Design.load('core')")


def chosen(channel: Channels) -> tuple[Channel, ...]:
    """Turn the `channel` argument, which is a name, a number or a list of them, into a tuple."""
    if channel is None:
        return ()
    several = channel if isinstance(channel, list | tuple | range) else [channel]
    if not several or not all(isinstance(one, str | numbers.Integral) for one in several):
        raise InputError(f"channel must be a name, a number or a list of them, not {channel!r:.60}")
    return tuple(one if isinstance(one, str) else int(one) for one in several)  # type: ignore[arg-type]


def one_for_each(channel: Channels, count: int, *, designed: bool = True) -> None:
    """Check that the user chose either no column or one for each of `count` channels.

    `designed` says whether the count comes from a design or from --channels, for the error.
    """
    channels = chosen(channel)
    if len(channels) in (0, count):
        return
    other = f", or {'generate the core with' if designed else 'give'} --channels {len(channels)}"
    wanted = f"the design has {counted(count, 'channel')}" if designed else f"--channels is {count}"
    raise InputError(
        f"--channel is given {_times(len(channels))}, but {wanted}; give it {_times(count)}"
        f"{other if len(channels) <= MAX_CHANNELS else ''}"
    )


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")
