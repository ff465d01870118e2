"""Trying a design on the user's signal: sampling and recovering some segments of it."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common.arrays import Array, Words
from ..common.errors import Location
from ..common.workers import mapped
from ..design import Design
from ..recovery import Prior, prdn
from ..recovery.bases import GENERAL
from ..recovery.decoder import Decoder, Job
from ..recovery.options import IQ_BASES, Options
from .samples import Segment

MAX_TRIED_COLUMNS = 1 << 14  # every candidate must decode frames this long


@dataclass(frozen=True, eq=False)
class Trial:
    """One design and the samples to try it on, in a form that can be sent to a worker process.

    Attributes:
        chosen: the segments on which the error is measured. Each is a whole number of frames.
        pools: the samples of each pool of frames that those segments touch. A pool is one frame,
            except with `bands`, where it is the frames that `recover` would decode together.
    """

    design: Design
    options: Options
    chosen: list[Segment]
    pools: dict[Segment, Words]

    @staticmethod
    def on(design: Design, options: Options, signal: Words, chosen: list[Segment]) -> "Trial":
        columns = design.matrix.columns
        size, end = options.frames_together * columns, len(signal) // columns * columns
        pools = [
            Segment(segment.channels, start, min(size, end - start))
            for segment in chosen
            for start in range(segment.start // size * size, segment.start + segment.length, size)
        ]
        return Trial(design, options, chosen, {pool: pool.of(signal) for pool in pools})

    def error(self) -> float:
        """Return the mean PRDN of the chosen segments."""
        decoder = Decoder(self.design, self.options)
        recovered = {pool: self._recovered(decoder, pool) for pool in self.pools}
        return prdn(self._chosen_of(self.pools), self._chosen_of(recovered))

    def _recovered(self, decoder: Decoder, pool: Segment) -> Array:
        samples = self.pools[pool]
        frames = samples.reshape(len(samples), -1, self.design.matrix.columns)
        rows = [self.design.sample(channel) for channel in frames]
        # A segment of I and Q may also be tried with a method that takes one channel at a time.
        together = [rows] if self.options.iq else [[channel] for channel in rows]
        found = []
        for channel, group in zip(pool.channels, together, strict=False):
            decoded = decoder(Job(channel, [list(frame) for frame in zip(*group, strict=True)]))
            found.append(np.hstack([[frame.x for frame in each] for each in decoded]))
        return np.vstack(found)

    def _chosen_of(self, pools: dict[Segment, Array]) -> Array:
        """Cut the chosen segments out of the pools, with a row for each channel of each."""
        rows = []
        for segment in self.chosen:
            parts = [
                samples[:, max(segment.start - pool.start, 0) : segment.end - pool.start]
                for pool, samples in sorted(pools.items(), key=lambda item: item[0].start)
                if pool.channels == segment.channels and pool.start < segment.end
            ]
            rows.append(np.hstack(parts))
        return np.vstack(rows)


def decoding_choices(
    basis: str | None, prior: Prior | Location | None, *, otherwise: str | None = None, **rest: Any
) -> list[Options]:
    """Return the ways to recover a signal that these keywords of `recover` leave open.

    A basis, a prior or a pool settles the method. Without them it is the basis `otherwise` or, if
    that is None, any of the general ones. `iq` is then kept for those that can use it.
    """
    if basis is None and prior is None:
        basis = otherwise if rest.get("pool") is None else "bands"
    if basis is not None or prior is not None:
        return [Options.of(basis, prior, **rest)]
    common = Options.of("tones", **rest)
    return [replace(common, basis=name, iq=common.iq and name in IQ_BASES) for name in GENERAL]


def best_options(
    design: Design, choices: list[Options], signal: Words, chosen: list[Segment]
) -> tuple[Options, float]:
    """Return the choice with the least error on the chosen segments, and the seconds it took."""
    results = []
    for options in choices:
        start = time.perf_counter()
        # `mapped` limits the linear algebra to one thread, as it is in every other trial.
        (error,) = mapped(Trial.error, [Trial.on(design, options, signal, chosen)])
        results.append((error, options, time.perf_counter() - start))
    return min(results, key=lambda result: result[0])[1:]
