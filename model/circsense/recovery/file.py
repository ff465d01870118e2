"""`recover_file`: decoding a file or a live capture into a file, a frame at a time."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from ..common.arrays import Array
from ..common.atomic import replacing, require_outputs
from ..common.errors import InputError, Location, require_path
from ..common.progress import counting
from ..design import Design
from ..design.stored import StoredDesign
from ..files.inputs import open_input
from ..files.measurements import holds_packets, stream_measurements, with_pauses
from ..files.writer import require_signal_output, write_signal
from .decoder import Frame
from .diagnostics import POOR_PRDN, FrameStatistics
from .display import running_display
from .gaussian.prior import Prior
from .options import Options
from .stream import decoded


@dataclass(frozen=True, kw_only=True, eq=False)
class RecoveredFile:
    """What `recover_file` wrote.

    Attributes:
        frames: the number of frames of each channel, lost ones included.
        samples: the number of samples in a frame.
        estimated_prdn: the error of each row of words, in percent. It is NaN for a lost one.
        converged, iterations, residual: as in the result of `recover`.
        ending: how a live capture ended, such as "on an interrupt". It is None for a plain file.
    """

    path: Path
    frames: int
    channels: int
    samples: int
    estimated_prdn: Array
    converged: bool
    iterations: int
    residual: float
    ending: str | None = None

    @property
    def lost(self) -> int:
        """The number of rows that the capture lost."""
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
    sample_rate: float | None = None,
    baud: int | None = None,
    keep: Location | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> RecoveredFile:
    """Decode a file of words, or a capture of packets, in the same memory whatever its length.

    A pipe, a FIFO or a serial port is a live capture. Each of its frames is written as soon as it
    is decoded, and an interrupt or an unplugged device ends it as the end of the input does.

    Args:
        design: a design, or its folder.
        words: the file or device to read, or "-" for standard input.
        output: a .csv, .npy or radio file, or "-" for CSV on standard output. A table has one row
            for each frame. With several channels, it has a row for each instant instead.
        channel: the column of `words` to read.
        plot: a .png, .svg or .pdf file to draw.
        sample_rate: each channel's rate in Hz, for the plot's axes and for SigMF.
        baud: the rate to set a serial port to.
        keep: a file in which to save the input's bytes as they came.
        progress: whether to show on standard error how the work is going.

    The other keywords are those of `recover`.
    """
    source, target = require_path("the words", words), require_path("the output", output)
    picture = None if plot is None else _require_plot_name(require_path("the plot", plot))
    copy = None if keep is None else require_path("the file to keep", keep)
    inputs = [source, Path(prior)] if isinstance(prior, str | PathLike) else [source]
    if not isinstance(design, Design):
        stored = StoredDesign.load(require_path("a design, or its folder,", design))
        design, inputs = stored.design, [*inputs, *stored.paths]
    require_signal_output(target, design, inputs, sample_rate=sample_rate)
    require_outputs([target, picture, copy], inputs)
    options = Options.of(
        basis, prior, decoder=decoder, sparsity=sparsity, noise=noise, iq=iq, pool=pool
    )
    options.method(design)  # a design that it cannot decode is refused before a port is opened

    statistics = FrameStatistics(design, options)
    with ExitStack() as stack:
        drawing = None if picture is None else _Drawing(stack, picture, options)
        with (
            open_input(source, baud=baud, keep=copy) as capture,
            running_display(statistics.so_far, progress and capture.live),
            counting(None, "frame", progress and not capture.live) as advance,
        ):
            statistics.verified = holds_packets(capture, design, channel)
            chunks = stream_measurements(capture, design, channel=channel)
            if capture.live:
                chunks = with_pauses(chunks, design)
            stream = decoded(design, options, chunks, statistics, jobs=jobs, live=capture.live)
            try:
                with closing(stream):
                    frames = _as_arrays(stream, drawing, advance)
                    write_signal(target, frames, design, sample_rate=sample_rate, live=capture.live)
            except KeyboardInterrupt:
                # The first interrupt only ends a live input. This is the second.
                if not (capture.live and len(statistics.estimated_prdn)):
                    raise
                dropped = "the frames that were still waiting were not decoded"
                for message in (dropped, *statistics.warnings()):
                    warnings.warn(message, stacklevel=2)
        if drawing is not None:
            drawing.write(statistics.estimated_prdn, sample_rate)

    return RecoveredFile(
        path=target,
        frames=len(statistics.estimated_prdn) // design.channels,
        channels=design.channels,
        samples=design.matrix.columns,
        estimated_prdn=statistics.estimated_prdn,
        converged=statistics.converged,
        iterations=statistics.iterations,
        residual=statistics.residual,
        ending=capture.ending.value if capture.live and capture.ending else None,
    )


def _as_arrays(
    stream: Iterable[list[Frame]], drawing: "_Drawing | None", advance: Callable[[int], object]
) -> Iterator[Array]:
    """Yield one frame of every channel as channels × N, and add it to the plot and the count."""
    for frames in stream:
        samples = np.array([frame.x for frame in frames])
        if drawing is not None:
            drawing.summary.add(samples)
        yield samples
        advance(1)


def _require_plot_name(path: Path) -> Path:
    from ..plots.signals import FORMATS

    if path.suffix.lower()[1:] not in FORMATS:
        raise InputError(f"cannot tell the format of {path}; end its name with .png, .svg or .pdf")
    return path


class _Drawing:
    """The plot of `--plot`: a spectrogram for `bands`, and otherwise the waveform.

    Its file is opened on `stack` at once, so that a bad path is found before any work.
    """

    def __init__(self, stack: ExitStack, path: Path, options: Options) -> None:
        from ..plots.overview import Outline
        from ..plots.spectrogram import Spectrogram

        self._stream, self._format = stack.enter_context(replacing(path)), path.suffix.lower()[1:]
        self.summary = Spectrogram(iq=options.iq) if options.basis == "bands" else Outline()

    def write(self, estimates: Array, sample_rate: float | None) -> None:
        from ..plots import rendered

        figure = self.summary.figure(estimates, POOR_PRDN, sample_rate)
        self._stream.write(rendered(figure, self._format))
