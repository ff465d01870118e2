"""The timing diagram of one frame, drawn from the cycle model."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from circsense import Design
from circsense.design.ports import ports
from circsense.stimulus.cycle import CycleModel, Word

Value = bool | str | None  # a bit is a bool; a bus is a label, or None when idle

_MAX_STEPS = 1 << 20  # transfers on both streams that the model is run through
_CHANNEL = "(its channel)"  # no port, but the place of a sample in the stream


@dataclass(frozen=True)
class Stretch:
    """Consecutive clocks from `start`."""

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
    sides = [port.name for port in ports(design) if port.name.endswith(("tuser", "tid"))]
    return [
        *("s_axis_tvalid", "s_axis_tready", "s_axis_tdata"),
        *[_CHANNEL] * (design.channels > design.lanes),
        *("m_axis_tvalid", "m_axis_tready", "m_axis_tdata", "m_axis_tlast", *sides),
    ]


def one_frame(design: Design) -> list[Stretch]:
    """The clocks around the first and last transfers of each stream; none if the frame is huge."""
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
    return [Stretch(run[0][1], [kept[number] for _, number in run]) for run in runs]


def wrapped(stretches: list[Stretch], width: int) -> list[list[Stretch]]:
    """Lines of at most `width` clocks. A stretch is cut only if it is longer than a line."""
    lines: list[list[Stretch]] = []
    room = 0
    for stretch in stretches:
        pieces = -(-len(stretch.values) // width)
        step = -(-len(stretch.values) // pieces)
        for at in range(0, len(stretch.values), step):
            piece = Stretch(stretch.start + at, stretch.values[at : at + step])
            if at or len(piece.values) > room:
                lines.append([])
                room = width
            lines[-1].append(piece)
            room -= len(piece.values)
    return lines


def _clocks(design: Design) -> Iterator[_Clock]:
    """One frame, whose second beat is stalled once. The middle of each long wait is left out."""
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
    """The first two beats of the frame, and the last of its first and of its last channel."""
    beats = design.timing.beats
    return beat < 2 or beat in (beats - 1, beats * design.channels - 1)


def _input(design: Design, transfer: int, offered: bool) -> dict[str, Value]:
    instant, channel = divmod(transfer * design.lanes, design.channels)
    return {
        "s_axis_tvalid": offered,
        "s_axis_tdata": f"x{instant}{'…' * (design.lanes > 1)}" if offered else None,
        _CHANNEL: str(channel) if offered else None,
    }


def _output(design: Design, word: Word | None) -> dict[str, Value]:
    scale = "scale" if word else None
    return {
        "m_axis_tvalid": word is not None,
        "m_axis_tdata": f"{'b' if design.packets else 'y'}{word.row}" if word else None,
        "m_axis_tlast": bool(word and word.last),
        "m_axis_tuser": scale if design.adaptive else bool(word and word.user),
        "m_axis_tid": str(word.id) if word else None,
    }
