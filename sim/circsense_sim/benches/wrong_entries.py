"""Finding which entries of a sampler's matrix are wrong, from its words alone."""

from collections.abc import Awaitable, Callable

import numpy as np

from circsense import Design
from circsense.stimulus.frames import Frames

_MAX_LINES = 20
_MAX_PROBES = 150


async def wrong_entries(
    design: Design, measure: Callable[[Frames], Awaitable[Frames]], rng: np.random.Generator
) -> list[str]:
    """Return lines that name the wrong entries. `measure` gives the sampler's words for a frame.

    An impulse in every column would take N² clocks. So runs of columns are tried at once, and only
    those that go wrong are halved, down to single impulses.
    """
    columns = design.matrix.columns
    height = design.input_range[1] or design.input_range[0]

    async def wrong(frame: Frames) -> bool:
        return bool(np.any(await measure(frame) != design.sample(frame)))

    if await wrong(np.zeros(columns, np.int64)):
        return ["a frame of zeros gives words that are not zero: look for an offset"]
    lines: list[str] = []
    runs = [(0, columns)]
    for _ in range(_MAX_PROBES):
        if not runs or len(lines) >= _MAX_LINES:
            break
        start, stop = runs.pop()
        frame = np.zeros(columns, np.int64)
        frame[start:stop] = height
        if stop - start == 1:
            lines += _describe(design, start, height, await measure(frame))
            continue
        # Two wrong entries can cancel on a flat run, and noise can miss one: try both.
        noisy = rng.integers(*design.input_range, columns, endpoint=True) * (frame != 0)
        if await wrong(noisy) or await wrong(frame):
            middle = (start + stop) // 2
            runs += [(middle, stop), (start, middle)]
    if not lines:
        hidden = " that the output shift lets through" if design.output_shift else ""
        return [
            f"impulses show no wrong entry{hidden}: look for an overflow, a sign extension, "
            "or state that stalls, resets or the previous frame disturb"
        ]
    if runs or len(lines) > _MAX_LINES:
        return [*lines[:_MAX_LINES], "and perhaps more"]
    return lines


def _describe(design: Design, column: int, height: int, words: Frames) -> list[str]:
    entries = design.matrix.take([column])[:, 0].tolist()
    lines = []

    def response(entry: int) -> int:
        return int(design.quantise(np.array(entry * height))[0])

    for row, (entry, word) in enumerate(zip(entries, words.tolist(), strict=True)):
        if word != response(entry):
            likely = [0, 1, -1]
            if not design.rounded and word.bit_length() < 62:
                likely.append(word // height)
            found = next((_signed(e) for e in likely if response(e) == word), None)
            got = found or f"the word {word} for an impulse of {height}"
            lines.append(f"row {row}, column {column}: expected {_signed(entry)}, got {got}")
    return lines


def _signed(entry: int) -> str:
    return f"{entry:+d}" if entry else "0"
