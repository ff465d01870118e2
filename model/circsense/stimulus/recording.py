"""Running the stimulus on a generated core's cycle model, and writing down every clock."""

from array import array
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..common.errors import InputError
from ..design import Design
from ..design.words import bus_bits
from .contract import Contract
from .cycle import CycleModel
from .driver import Driver, Drives
from .frames import FrameMaker, Frames
from .scenarios import Stimulus
from .source import Field, InputBus, NumericSource
from .vectors import EITHER, Step, Vectors, limbs

DEFAULT_CLOCKS = 20_000  # short frames are repeated until the stimulus is about this long
MAX_SAMPLES = 1 << 22
MAX_CLOCKS = 1 << 29
COUNTED_FRAMES = 8  # the limits count this many frames, besides the user's own


def fits(design: Design, own_frames: int = 0) -> bool:
    """Tell whether a check is within the limits. `own_frames` counts each channel's separately."""
    count = COUNTED_FRAMES + own_frames // design.channels
    return (
        count * design.matrix.columns * design.channels <= MAX_SAMPLES
        and count * design.cycles_per_frame <= MAX_CLOCKS
    )


def require_size(design: Design, own_frames: int = 0) -> None:
    if not fits(design, own_frames):
        fix = "a shorter --input file" if own_frames else "a design with fewer --columns"
        raise InputError(
            f"{COUNTED_FRAMES + own_frames // design.channels} frames of this design are past the "
            f"check's limits of {MAX_SAMPLES} samples and {MAX_CLOCKS} clocks; use {fix}"
        )


def stimulus_for(design: Design, clocks: int, own: Frames | None = None) -> Stimulus:
    """Return the stimulus for any sampler of this design."""
    shifts = -(-(design.max_shift + 1) // design.channels)
    return Stimulus(
        clocks=clocks,
        channels=design.channels,
        own_frames=0 if own is None else len(own) // design.channels,
        sized_frames=shifts if design.adaptive else 0,
    )


def build(
    design: Design,
    *,
    seed: int = 0,
    own: Frames | None = None,
    clocks: int | None = None,
    legacy: bool = False,
) -> Vectors:
    """Return the vectors for a generated core. Any `own` frames are the first to come out.

    `legacy` is for the Verilog of a format 1 folder, whose `s_axis_tready` may be high in a reset.
    """
    require_size(design, 0 if own is None else len(own))
    stimulus = stimulus_for(design, clocks or DEFAULT_CLOCKS, own)
    if design.sample_period is not None:
        stimulus = replace(stimulus, timing=design.timing)
    return record(design, stimulus.run, seed=seed, own=own, legacy=legacy)


def record(
    design: Design,
    sequence: Callable[[Driver], Drives],
    *,
    seed: int = 0,
    own: Frames | None = None,
    legacy: bool = False,
) -> Vectors:
    """Return the vectors for any sequence of drives."""
    timing, lane = design.timing, bus_bits(design.input_bits)
    contract = Contract(transfers=timing.transfers, beats=timing.beats * design.channels)
    driver, model = Driver(contract, patience=MAX_CLOCKS, seed=seed), CycleModel(design)
    fields = [Field(k * lane, lane) for k in range(design.lanes)]
    bus, make = (
        InputBus(fields=fields, sample_bits=design.input_bits),
        FrameMaker(design, seed, own),
    )
    source = NumericSource(driver, bus, lambda _: make(driver.pattern))
    table = array("q")
    scenarios: dict[str, int] = {}
    origins: list[str] = []
    for drive in sequence(driver):
        ready, word = model.ready and not drive.reset, model.word
        clocks = min(drive.longest(ready, word is not None), model.clocks_to_change() or MAX_CLOCKS)
        data, *more_data = limbs(source.data(drive), lane * design.lanes)
        payload, row = (0, 0, 0, 0), 0
        if word is not None:
            value = word.value - 256 if design.packets and word.value >= 128 else word.value
            payload, row = (value, word.last, word.user, word.id), word.row
        table.extend((clocks, drive.reset, drive.valid, data, drive.ready))
        table.extend((EITHER if drive.reset and legacy else ready, word is not None, *payload))
        scenario = scenarios.setdefault(driver.scenario, len(scenarios))
        table.extend((scenario, model.frames - model.in_flight, row, *more_data))
        model.wait(clocks - 1)
        samples = source.samples() if drive.valid else None
        model.tick(sample=samples, output_ready=drive.ready, reset=drive.reset)
        if model.frames > len(origins):
            origins.append(driver.scenario)
        driver.observe(drive, clocks, ready, word is not None)
    width = len(Step._fields) + len(limbs(0, bus.width)) - 1
    steps = np.frombuffer(table, np.int64).reshape(-1, width)
    beat = "byte" if design.packets else "row"
    return Vectors(steps, list(scenarios), origins, seed, design.channels, beat)
