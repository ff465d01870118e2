"""Sampling and recovering segments of the user's signal with one design."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Words
from ..design import Design
from ..recovery import prdn
from ..recovery.decoder import Decoder
from ..recovery.options import Options
from .samples import Segment

MAX_TRIED_COLUMNS = 1 << 14  # every candidate must decode frames this long


@dataclass(frozen=True, eq=False)
class Trial:
    """`pieces` holds each segment's first channel and its samples, and goes to a worker."""

    design: Design
    options: Options
    pieces: list[tuple[int, Words]]

    @staticmethod
    def on(design: Design, options: Options, signal: Words, chosen: list[Segment]) -> "Trial":
        return Trial(design, options, [(one.channels[0], one.of(signal)) for one in chosen])

    def error(self) -> float:
        """The mean PRDN of the segments, each of which is a whole number of frames."""
        decoder, found = Decoder(self.design, self.options), []
        for channel, samples in self.pieces:
            frames = np.split(samples, samples.shape[1] // self.design.matrix.columns, axis=1)
            decoded = [decoder((channel, list(self.design.sample(frame)))) for frame in frames]
            found.append(np.hstack([[frame.x for frame in together] for together in decoded]))
        return prdn(np.vstack([samples for _, samples in self.pieces]), np.vstack(found))
