"""What every core is put through."""

import numpy as np

from ..common.errors import InputError
from ..design import Design
from . import frames
from .driver import Driver
from .frames import Frames
from .vectors import Vectors

# Short frames are repeated until the stimulus is about this long. Long ones come about eight times.
DEFAULT_CLOCKS = 20_000
MAX_SAMPLES = 1 << 22
MAX_CLOCKS = 1 << 29
_LEAST_FRAMES = 8


def fits(design: Design, own_frames: int = 0) -> bool:
    """`own_frames` counts those of each channel apart."""
    count = _LEAST_FRAMES + own_frames // design.channels
    return (
        count * design.matrix.columns * design.channels <= MAX_SAMPLES
        and count * design.cycles_per_frame <= MAX_CLOCKS
    )


def require_size(design: Design, own_frames: int = 0) -> None:
    if not fits(design, own_frames):
        mend = "a shorter --input file" if own_frames else "a design with fewer --columns"
        raise InputError(
            f"{_LEAST_FRAMES + own_frames // design.channels} frames of this design are past the "
            f"check's limits of {MAX_SAMPLES} samples and {MAX_CLOCKS} clocks; use {mend}"
        )


def build(
    design: Design,
    *,
    seed: int = 0,
    own: Frames | None = None,
    clocks: int | None = None,
    legacy: bool = False,
) -> Vectors:
    """The vectors for a design. The user's `own` frames, if any, are the first to come out.

    `legacy` is for the Verilog of a format 1 folder, whose `s_axis_tready` may be high in a reset.
    """
    require_size(design, 0 if own is None else len(own))
    rng = np.random.default_rng(seed)
    driver = Driver(design, seed, legacy=legacy)
    clocks = clocks or DEFAULT_CLOCKS
    # The frames that fit in a sixteenth of the time.
    share = max(1, clocks // 16 // design.cycles_per_frame)

    driver.scene("power-up")
    driver.reset()
    if own is not None:
        driver.scene("the input file")
        driver.send(own)
    driver.scene("impulses")
    driver.send(frames.impulses(design, 2 * share - 1, rng))

    driver.scene("extreme frames under very long back-pressure")
    driver.drain()
    _stall_until_full(driver, design, frames.extremes(design, 4 * share - 2, rng), rng)

    driver.scene("random frames, idle input and short back-pressure", offer=0.7, accept=0.6)
    driver.send(frames.noise(design, share, rng))
    if design.adaptive:
        driver.scene("frames of every size", accept=0.9)
        driver.send(frames.every_shift(design, 3 * share - (design.channels > 1), rng))
    if share > 1:
        for name, offer, accept in [("sparse input", 0.3, 1.0), ("a slow receiver", 1.0, 0.15)]:
            driver.scene(f"random frames and {name}", offer=offer, accept=accept)
            driver.send(frames.noise(design, share // 2, rng))
        driver.scene("random frames back to back")
        driver.send(frames.noise(design, share, rng))
    driver.drain()
    if design.sample_period is not None:
        _never_wait(driver, design, rng, clocks)

    _resets(driver, design, rng, extra=share - 1)
    driver.scene("no further input")
    driver.run(design.latency + design.timing.output_clocks + 8)
    driver.scene("a long reset, with a sample on offer")
    driver.queue(frames.noise(design, 1, rng))
    driver.reset(3)
    driver.run(4)
    return driver.vectors()


def _stall_until_full(
    driver: Driver, design: Design, batch: Frames, rng: np.random.Generator
) -> None:
    """Take no output until the core has refused input for longer than any of its own delays."""
    timing = design.timing
    held = timing.depth + 1 + -(-timing.fifo // timing.transfers)
    driver.queue(batch)
    driver.queue(frames.noise(design, max(0, held - len(batch) // design.channels), rng))
    driver.accept = 0.0
    driver.until(lambda: driver.model.full)
    own_delays = 2 * (timing.latency + timing.output_clocks) + min(timing.cycles_per_frame, 5000)
    driver.run(own_delays + 300)
    # The core is still full while each channel's last beat waits, and must not take it for gone.
    for _ in range(design.channels):
        driver.accept = 1.0
        driver.until(lambda: driver.model.word and driver.model.word.last)
        driver.accept = 0.0
        driver.run(6)
        driver.accept = 1.0
        driver.run(1)
    driver.send()


def _never_wait(driver: Driver, design: Design, rng: np.random.Generator, clocks: int) -> None:
    """Samples at the shortest period, and then with jitter.

    Where frames at that pace would take long, only the stretch around a frame's end has it: that
    is where a backlog builds up.
    """
    model, timing = driver.model, design.timing
    period = timing.shortest_period
    stretch = max(clocks // 8 // period, 2 * timing.fifo + 2 * timing.channels + 4)
    count = -(-stretch // timing.transfers) + timing.depth * (stretch >= timing.transfers)
    driver.queue(frames.noise(design, 2 * count + 1, rng))
    for name, jitter in [("at its shortest period", 0), ("with jitter", period)]:
        driver.scene(f"a source that never waits, {name}")
        paced = count * timing.transfers
        if stretch < timing.transfers:
            paced = stretch
            driver.until(lambda: model.column == timing.transfers - stretch // 2)
        driver.offer = 0.0
        driver.until(lambda: not model.in_flight and not model.backlog)
        driver.run(timing.frame_pause + timing.block_pause + 1)
        late = rng.integers(jitter + 1, size=paced) * (rng.random(paced) < 0.3)
        driver.pace((period + late).tolist())
    driver.send()
    driver.drain()


def _resets(driver: Driver, design: Design, rng: np.random.Generator, *, extra: int) -> None:
    """Resets at chosen moments and at `extra` random ones. A whole frame follows each."""
    model, timing = driver.model, design.timing

    def recover() -> None:
        driver.reset()
        driver.send(frames.noise(design, 1, rng))

    driver.scene("a reset in mid-frame")
    driver.queue(frames.noise(design, 1, rng))
    driver.until(lambda: model.column >= timing.transfers // 2)
    recover()
    driver.drain()

    driver.scene("a reset in mid-read-out")
    driver.queue(frames.noise(design, 2, rng))
    driver.until(lambda: model.word and model.word.row >= timing.beats // 2)
    recover()

    for k in range(extra):
        driver.drain()
        driver.scene("a reset at a random moment", offer=0.9, accept=(1.0, 0.5, 0.0)[k % 3])
        driver.queue(frames.noise(design, 3, rng))
        if k % 2:  # soon after a frame's end, while the pipelines are fullest
            driver.until(lambda: model.in_flight)
            driver.run(int(rng.integers(design.latency + 2)))
        else:
            driver.run(int(rng.integers(2 * design.cycles_per_frame)))
        driver.accept = 1.0
        recover()
    driver.drain()
