"""The `sample` command: run a signal through a core's model and write what the core would send."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..common.arrays import Words
from ..common.atomic import replacing, require_outputs
from ..common.errors import InputError, Location, require_path
from ..common.wording import counted
from ..design import Design
from ..design.stored import StoredDesign
from ..design.words import signed_bits
from .captures.byte_logs import RAW_SUFFIX
from .request import Channels
from .signals import read_frames
from .writer import require_table_output, write_rows

_SPARE_BITS = 4


@dataclass(frozen=True, kw_only=True)
class Sampled:
    """What `sample_file` wrote.

    Attributes:
        frames: the number of frames in each of the design's channels.
        packets: whether the file holds the core's bytes, and not rows.
        saturated: how many words were clipped.
    """

    path: Path
    design: Design
    frames: int
    packets: bool
    saturated: int


def sample_file(
    design: Design | Location,
    signal: Location,
    output: Location,
    *,
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
    missing: str | None = None,
    baud: int | None = None,
) -> Sampled:
    """Stream a signal through a design, or the design in a folder, with the bit-exact model.

    A .csv or .npy output gets a row for each frame of each channel, and a .bin the core's packets.
    The output `-` is CSV on standard output. The keywords are those of `read_frames`.
    """
    signal, output = require_path("the signal", signal), require_path("the output", output)
    inputs = [signal]
    if not isinstance(design, Design):
        stored = StoredDesign.load(design)
        design, inputs = stored.design, [*inputs, *stored.paths]
    packets = _wants_packets(design, output, inputs)
    usage = _WordUsage(design)
    frames = read_frames(
        signal, design, channel=channel, scale=scale, dtype=dtype, missing=missing, baud=baud
    )
    if packets:
        with replacing(output) as stream:
            for rows in usage.sample(frames):
                stream.write(design.pack(rows, usage.rows - len(rows)))
    else:
        write_rows(output, usage.sample(frames))
    usage.warn()
    return Sampled(
        path=output,
        design=design,
        frames=usage.rows // design.channels,
        packets=packets,
        saturated=usage.saturated,
    )


def _wants_packets(design: Design, output: Path, inputs: list[Path]) -> bool:
    require_outputs([output], inputs)
    if output.suffix.lower() != RAW_SUFFIX:
        also = f", or {RAW_SUFFIX} for packets" if design.packets else ""
        require_table_output(output, also=also)
        return False
    if not design.packets:
        raise InputError(
            f"{output} would hold packets, and this design sends words; generate it with "
            "--packets, or end the name with .csv or .npy"
        )
    return True


@dataclass
class _WordUsage:
    """Samples frames, and counts the words that saturate or waste bits, to warn of them later."""

    design: Design
    rows: int = 0
    saturated: int = 0
    peak: int = 0
    blank: int = 0  # frames that are not silent, but whose words are all zero

    def sample(self, chunks: Iterator[Words]) -> Iterator[Words]:
        for frames in chunks:
            rows, flags = self.design.sample_flagged(frames)
            self.rows += len(rows)
            self.saturated += int(flags.sum())
            self.peak = max(self.peak, int(np.abs(rows).max()))
            self.blank += int(np.sum(frames.any(axis=1) & ~rows.any(axis=1)))
            yield rows

    def warn(self) -> None:
        design, bits = self.design, self.design.output_bits
        if not design.rounded:
            return
        adaptive = "--adaptive finds each frame's shift itself"
        used = signed_bits(0, self.peak)
        spare = min(bits - used, design.output_shift)
        notices = []
        if self.saturated:
            notices.append(
                f"{self.saturated} of {counted(self.rows * design.matrix.rows, 'word')} saturated; "
                "scale the signal down, or generate the core with a larger --output-shift; "
                f"{adaptive}"
            )
        if self.blank and design.output_shift:
            notices.append(
                f"every word is zero in {self.blank} of {counted(self.rows, 'frame')}, as the "
                f"shift of {design.output_shift} leaves nothing of them; generate the core with "
                "--adaptive, or with a smaller --output-shift"
            )
        if spare >= _SPARE_BITS and (self.peak or self.blank):
            notices.append(
                f"the words use only {used} of their {bits} bits; for signals like this, "
                f"--output-shift {design.output_shift - spare + 1} loses less, and {adaptive}"
            )
        for notice in notices:
            warnings.warn(notice, stacklevel=3)
