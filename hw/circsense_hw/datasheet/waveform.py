"""The timing diagram of one frame, drawn from the cycle model."""

from dataclasses import dataclass
from itertools import groupby

from circsense import Design
from circsense.stimulus.cycle import CycleModel

SIGNALS = (
    *("s_axis_tvalid", "s_axis_tready", "s_axis_tdata"),
    *("m_axis_tvalid", "m_axis_tready", "m_axis_tdata", "m_axis_tlast"),
)
# Up to this many columns the model is run through a whole frame.
MAX_COLUMNS = 1 << 20


@dataclass(frozen=True)
class Stretch:
    """Consecutive clocks from `start`. A bit is a bool; a bus is a label, or None when idle."""

    start: int
    values: list[tuple[bool | str | None, ...]]

    def runs(self, signal: int) -> list[tuple[int, int, bool | str | None]]:
        """Where each value of a signal begins and ends, in clocks from `start`."""
        found, position = [], 0
        for value, run in groupby(clock[signal] for clock in self.values):
            length = len(list(run))
            found.append((position, position + length, value))
            position += length
        return found


def one_frame(design: Design) -> list[Stretch]:
    """The clocks around a frame's first and last sample and word. The second word is stalled."""
    model, (rows, columns) = CycleModel(design), design.matrix.shape
    kept: dict[int, tuple[bool | str | None, ...]] = {}
    stalled, done = False, None
    while done is None or model.clock <= done:
        offering, ready, word = model.frames == 0, model.ready, model.word
        stall = word is not None and word.row == min(1, rows - 1) and not stalled
        stalled |= stall
        near_input = offering and ready and not 2 <= model.column < columns - 2
        near_output = word is not None and not 3 <= word.row < rows - 2
        after = model.clock - 1 in kept and (kept[model.clock - 1][0] or kept[model.clock - 1][3])
        wait = model.clocks_to_change()
        quiet = not (offering and ready) and word is None
        if near_input or near_output or (quiet and (after or wait == 1) and not offering):
            kept[model.clock] = (
                *(offering, ready, f"x{model.column}" if offering else None),
                *(word is not None, not stall, word and f"y{word.row}", bool(word and word.last)),
            )
        elif quiet and wait and wait > 2:
            model.wait(wait - 2)
        if word is not None and word.last and not stall:
            done = model.clock + 1
        model.tick(sample=0 if offering else None, output_ready=not stall)
    runs = (list(run) for _, run in groupby(enumerate(kept), lambda pair: pair[1] - pair[0]))
    return [Stretch(run[0][1], [kept[clock] for _, clock in run]) for run in runs]
