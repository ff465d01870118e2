"""What every core is put through."""

import numpy as np

from .. import Design, InputError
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
    count = _LEAST_FRAMES + own_frames
    return (
        count * design.matrix.columns <= MAX_SAMPLES
        and count * design.cycles_per_frame <= MAX_CLOCKS
    )


def require_size(design: Design, own_frames: int = 0) -> None:
    if not fits(design, own_frames):
        mend = "a shorter --input file" if own_frames else "a design with fewer --columns"
        raise InputError(
            f"{_LEAST_FRAMES + own_frames} frames of this design are past the check's limits of "
            f"{MAX_SAMPLES} samples and {MAX_CLOCKS} clocks; use {mend}"
        )


def build(
    design: Design, *, seed: int = 0, own: Frames | None = None, clocks: int | None = None
) -> Vectors:
    """The vectors for a design. The user's `own` frames, if any, are the first to come out."""
    require_size(design, 0 if own is None else len(own))
    rng = np.random.default_rng(seed)
    driver = Driver(design, seed)
    # The frames that fit in a sixteenth of the time.
    share = max(1, (clocks or DEFAULT_CLOCKS) // 16 // design.cycles_per_frame)

    def send(batch: Frames) -> None:
        driver.send(batch.ravel().tolist())

    driver.scene("power-up")
    driver.reset()
    if own is not None:
        driver.scene("the input file")
        send(own)
    driver.scene("impulses")
    send(frames.impulses(design, 2 * share - 1, rng))

    driver.scene("extreme frames under very long back-pressure")
    driver.drain()
    batch = frames.extremes(design, 4 * share - 2, rng)
    filler = frames.noise(design, max(0, design.timing.depth + 1 - len(batch)), rng)
    _stall_until_full(driver, design, np.vstack([batch, filler]))

    driver.scene("random frames, idle input and short back-pressure", offer=0.7, accept=0.6)
    send(frames.noise(design, share, rng))
    if share > 1:
        for name, offer, accept in [("sparse input", 0.3, 1.0), ("a slow receiver", 1.0, 0.15)]:
            driver.scene(f"random frames and {name}", offer=offer, accept=accept)
            send(frames.noise(design, share // 2, rng))
        driver.scene("random frames back to back")
        send(frames.noise(design, share, rng))
    driver.drain()

    _resets(driver, design, rng, extra=share - 1)
    driver.scene("no further input")
    driver.run(design.latency + design.matrix.rows + 8)
    return driver.vectors()


def _stall_until_full(driver: Driver, design: Design, batch: Frames) -> None:
    """Take no output until the core has refused input for longer than any of its own delays."""
    model, timing = driver.model, design.timing
    driver.queue(batch.ravel().tolist())
    driver.accept = 0.0
    driver.until(lambda: model.in_flight == timing.depth and model.column == timing.columns - 1)
    driver.run(2 * (timing.latency + timing.rows) + min(timing.cycles_per_frame, 5000) + 300)
    driver.accept = 1.0
    driver.send()


def _resets(driver: Driver, design: Design, rng: np.random.Generator, *, extra: int) -> None:
    """Resets at chosen moments and at `extra` random ones. A whole frame follows each."""
    model, (rows, columns) = driver.model, design.matrix.shape

    def queue_frames(count: int) -> None:
        driver.queue(frames.noise(design, count, rng).ravel().tolist())

    def recover() -> None:
        driver.reset()
        queue_frames(1)
        driver.send()

    driver.scene("a reset in mid-frame")
    queue_frames(1)
    driver.until(lambda: model.column >= columns // 2)
    recover()
    driver.drain()

    driver.scene("a reset in mid-read-out")
    queue_frames(2)
    driver.until(lambda: model.word and model.word.row >= rows // 2)
    recover()

    for k in range(extra):
        driver.drain()
        driver.scene("a reset at a random moment", offer=0.9, accept=(1.0, 0.5, 0.0)[k % 3])
        queue_frames(3)
        if k % 2:  # soon after a frame's end, while the pipelines are fullest
            driver.until(lambda: model.in_flight)
            driver.run(int(rng.integers(design.latency + 2)))
        else:
            driver.run(int(rng.integers(2 * design.cycles_per_frame)))
        driver.accept = 1.0
        recover()
    driver.drain()
