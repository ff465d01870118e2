"""The timing diagram of one frame, drawn from the cycle model."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from circsense import Design
from circsense.design.ports import ports
from circsense.stimulus.cycle import CycleModel, OfferedWord

Value = bool | str | None  # a bit is a bool; a bus is a label, or None when idle

_MAX_STEPS = 1 << 20  # transfers on both streams that the model is run through
_CHANNEL = "(its channel)"  # not a port: it follows from the sample's place in the stream


@dataclass(frozen=True)
class ClockSpan:
    """Consecutive clocks from `start`, with the value of every signal on each."""

    start: int
    values: list[dict[str, Value]]

    def runs(self, signal: str) -> list[tuple[int, int, Value]]:
        """Where each value of a signal begins and ends, in clocks from `start`."""
        found, position = [], 0
        for value, run in groupby(clock[signal] for clock in self.values):
            length = len(list(run))
            found.append((position, position + length, value))
            position += length
        return found


class _Clock(NamedTuple):
    number: int
    values: dict[str, Value]
    notable: bool


def signals(design: Design) -> list[str]:
    """Return the names of the signals that the diagram shows, from the top down."""
    sides = [port.name for port in ports(design) if port.name.endswith(("tuser", "tid"))]
    channel = [_CHANNEL] if design.channels > design.lanes else []
    return [
        *("s_axis_tvalid", "s_axis_tready", "s_axis_tdata", *channel),
        *("m_axis_tvalid", "m_axis_tready", "m_axis_tdata", "m_axis_tlast", *sides),
    ]


def one_frame(design: Design) -> list[ClockSpan]:
    """Return the clocks around the first and last transfers of each stream.

    The list is empty if the frame is too long to run through the model.
    """
    timing = design.timing
    if timing.transfers + timing.beats * design.channels > _MAX_STEPS:
        return []
    kept: dict[int, dict[str, Value]] = {}
    before: _Clock | None = None
    for clock in _clocks(design):
        if clock.notable or (before and before.notable):
            kept[clock.number] = clock.values
        if before and clock.notable and not before.values["m_axis_tvalid"]:
            kept[before.number] = before.values
        if before and clock.number in kept and before.number - 1 in kept:
            kept[before.number] = before.values  # a gap of one clock saves nothing
        before = clock
    numbers = sorted(kept)
    runs = (list(run) for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return [ClockSpan(run[0][1], [kept[number] for _, number in run]) for run in runs]


def wrapped(spans: list[ClockSpan], width: int) -> list[list[ClockSpan]]:
    """Break the spans into lines of `width` clocks. Cut a span only if no line could hold it."""
    lines: list[list[ClockSpan]] = []
    room = 0
    for span in spans:
        pieces = -(-len(span.values) // width)
        step = -(-len(span.values) // pieces)
        for at in range(0, len(span.values), step):
            piece = ClockSpan(span.start + at, span.values[at : at + step])
            if at or len(piece.values) > room:
                lines.append([])
                room = width
            lines[-1].append(piece)
            room -= len(piece.values)
    return lines


def _clocks(design: Design) -> Iterator[_Clock]:
    """Run one frame, stalling its second output transfer once. Skip the middle of long waits."""
    model, timing = CycleModel(design), design.timing
    period = design.sample_period
    offer_at = timing.startup if period else 0
    stalled, busy, sent = False, True, 0
    while busy or sent < timing.beats * design.channels:
        offered = not model.frames and model.clock >= offer_at
        taken, word = offered and model.ready, model.word
        stall = word is not None and word.row == min(1, timing.beats - 1) and not stalled
        at_ends = not 2 <= model.column < timing.transfers - 1
        notable = (taken and at_ends) or (word is not None and _is_notable(design, sent))
        values = _input(design, model.column, offered) | _output(design, word)
        values |= {"s_axis_tready": model.ready, "m_axis_tready": not stall}
        yield _Clock(model.clock, values, notable)
        stalled |= stall
        sent += word is not None and not stall
        if taken and period:
            offer_at = model.clock + period
        if not (busy or taken or word):
            waits = [model.clocks_to_change(), offer_at - model.clock if not model.frames else None]
            model.wait(max(0, min((wait for wait in waits if wait and wait > 0), default=0) - 2))
        busy = taken or word is not None
        model.tick(sample=0 if offered else None, output_ready=not stall)


def _is_notable(design: Design, beat: int) -> bool:
    """Show the first two output transfers, and the last of the first and last channels."""
    beats = design.timing.beats
    return beat < 2 or beat in (beats - 1, beats * design.channels - 1)


def _input(design: Design, transfer: int, offered: bool) -> dict[str, Value]:
    instant, channel = divmod(transfer * design.lanes, design.channels)
    return {
        "s_axis_tvalid": offered,
        "s_axis_tdata": f"x{instant}{'…' if design.lanes > 1 else ''}" if offered else None,
        _CHANNEL: str(channel) if offered else None,
    }


def _output(design: Design, word: OfferedWord | None) -> dict[str, Value]:
    scale = "scale" if word else None
    return {
        "m_axis_tvalid": word is not None,
        "m_axis_tdata": f"{'b' if design.packets else 'y'}{word.row}" if word else None,
        "m_axis_tlast": bool(word and word.last),
        "m_axis_tuser": scale if design.adaptive else bool(word and word.user),
        "m_axis_tid": str(word.id) if word else None,
    }
