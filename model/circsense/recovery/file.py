"""`recover_file`: what the `recover` command does, in the same memory for a file of any length."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from ..common.arrays import Array
from ..common.atomic import replacing, require_output
from ..common.errors import InputError, Location, require_path
from ..common.progress import counting
from ..design import Design
from ..design.stored import StoredDesign
from ..files import require_table_output, stream_measurements, write_rows
from ..files.captures.byte_logs import RAW_SUFFIX
from .decoder import Frame
from .diagnostics import POOR_PRDN, FrameStatistics
from .gaussian.prior import Prior
from .options import Options
from .stream import decoded


@dataclass(frozen=True, kw_only=True, eq=False)
class RecoveredFile:
    """What `recover_file` wrote.

    Attributes:
        frames: of each channel, lost ones included.
        samples: in a frame.
        estimated_prdn: for each row of words, in percent; NaN for a lost one.
        converged, iterations, residual: as in the result of `recover`.
    """

    path: Path
    frames: int
    channels: int
    samples: int
    estimated_prdn: Array
    converged: bool
    iterations: int
    residual: float

    @property
    def lost(self) -> int:
        """The rows that the capture lost."""
        return int(np.isnan(self.estimated_prdn).sum())

    @property
    def median_prdn(self) -> float:
        return float(np.nanmedian(self.estimated_prdn))


def recover_file(
    design: Design | Location,
    words: Location,
    output: Location,
    *,
    basis: str | None = None,
    decoder: str | None = None,
    sparsity: int | None = None,
    prior: Prior | Location | None = None,
    noise: float = 0.0,
    iq: bool = False,
    pool: int | None = None,
    channel: str | int | None = None,
    plot: Location | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> RecoveredFile:
    """Decode a file of measurements, or a capture of packets, into a .csv or .npy file.

    `design` may be its folder. The output has one row a frame; for several channels, one row an
    instant and one column a channel. `channel` names the column of `words` to read, and `plot` a
    .png, .svg or .pdf file to draw. The other options are those of `recover`.
    """
    source, target = require_path("the words", words), require_path("the output", output)
    inputs = [source, Path(prior)] if isinstance(prior, str | PathLike) else [source]
    if not isinstance(design, Design):
        stored = StoredDesign.load(require_path("a design, or its folder,", design))
        design, inputs = stored.design, [*inputs, *stored.paths]
    require_table_output(target, inputs)
    picture = None if plot is None else _require_plot(require_path("the plot", plot), inputs)
    options = Options.of(
        basis, prior, decoder=decoder, sparsity=sparsity, noise=noise, iq=iq, pool=pool
    )
    chunks = stream_measurements(source, design, channel=channel)
    statistics = FrameStatistics(
        design, options, verified=design.packets and source.suffix.lower() == RAW_SUFFIX
    )
    with (
        counting(None, "frame", progress) as advance,
        closing(decoded(design, options, chunks, statistics, jobs=jobs)) as frames,
    ):
        sets = _sets(frames, advance)
        if picture is not None:
            sets = _plotted(sets, statistics, picture)
        write_rows(target, sets if design.channels == 1 else (x.T for x in sets))
    return RecoveredFile(
        path=target,
        frames=len(statistics.estimated_prdn) // design.channels,
        channels=design.channels,
        samples=design.matrix.columns,
        estimated_prdn=statistics.estimated_prdn,
        converged=statistics.converged,
        iterations=statistics.iterations,
        residual=statistics.residual,
    )


def _require_plot(path: Path, inputs: list[Path]) -> Path:
    from ..plots.signals import FORMATS

    require_output(path, inputs)
    if path.suffix.lower()[1:] not in FORMATS:
        raise InputError(f"cannot tell the format of {path}; end its name with .png, .svg or .pdf")
    return path


def _sets(stream: Iterable[list[Frame]], advance: Callable[[int], object]) -> Iterator[Array]:
    """One frame of every channel, as channels × N."""
    for frames in stream:
        yield np.array([frame.x for frame in frames])
        advance(1)


def _plotted(sets: Iterator[Array], statistics: FrameStatistics, path: Path) -> Iterator[Array]:
    """Pass the frames on. The plot is written before they end, so if it fails nothing is left."""
    from ..plots import rendered
    from ..plots.overview import Outline

    outline = Outline()
    with replacing(path) as stream:
        for frames in sets:
            outline.add(frames)
            yield frames
        figure = outline.figure(statistics.estimated_prdn, POOR_PRDN, None)
        stream.write(rendered(figure, path.suffix.lower()[1:]))
