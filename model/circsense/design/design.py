"""`Design`: a matrix with the choices that make it a core, and the words that it computes."""

from functools import cached_property
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.arrays import Words
from ..common.errors import InputError, require_choice, require_flag, require_range, require_type
from ..common.limits import MAX_CHANNELS, MAX_INPUT_BITS, MAX_OUTPUT_BITS, MAX_SAMPLE_PERIOD
from ..matrices import Matrix
from . import design_json, packets
from .architectures import ARCHITECTURES
from .arguments import (
    DEFAULT_CLOCK_MHZ,
    generate_command,
    require_clock,
    require_frames,
    require_narrowing,
)
from .choice import MODEL_ONLY, choose, require_hardware
from .estimates import PARTS
from .identifiers import require_module_name
from .lanes import require_lanes
from .pipeline import Pipeline
from .timing import Timing
from .words import least_shifts, round_half_up, signed_bits, value_range


class Design:
    """One sampler, and the bit-exact model of what it computes.

    The core puts out one of three kinds of word:

    - By default a word is exactly y = Φx, in the least width that no input can overflow.
    - With `output_bits`, y is divided by 2^S, rounded half up and saturated. S is `output_shift`,
      which defaults to the least shift at which no input saturates.
    - With `output_bits` and `adaptive`, a word is Φ(x − x[0]) >> S. Each frame gets its own S: the
      least at which all of its words fit.

    >>> from circsense import matrix
    >>> design = Design(matrix("cyclic-devore:p=7,r=2"), input_bits=12)
    >>> design.arch, design.output_bits, design.cycles_per_frame
    ('ring', 18, 294)
    """

    def __init__(
        self,
        matrix: Matrix,
        *,
        arch: str = "auto",
        name: str = "sampler",
        input_bits: int = 12,
        input_signed: bool = True,
        output_bits: int | None = None,
        output_shift: int | None = None,
        reset: str = "high",
        adaptive: bool = False,
        packets: bool = False,
        channels: int = 1,
        lanes: int = 1,
        sample_period: int | None = None,
        target: str | None = None,
        clock_mhz: float = DEFAULT_CLOCK_MHZ,
    ) -> None:
        example = "a matrix, such as circsense.matrix('kasami:m=6')"
        self.matrix = require_type("a Design's first argument", matrix, Matrix, example)  # type: ignore[type-abstract]
        if matrix.dtype.kind != "i":
            require_hardware(matrix)
        self.name = require_module_name(name)
        self.reset = require_choice("reset polarity", reset, ["high", "low"])
        self.input_bits = require_range("--input-bits", input_bits, 1, MAX_INPUT_BITS)
        self.input_signed = require_flag("input_signed", input_signed)
        self.input_range = value_range(self.input_bits, self.input_signed)
        self.adaptive = require_flag("adaptive", adaptive)
        self.packets = require_flag("packets", packets)
        self.channels = require_range("--channels", channels, 1, MAX_CHANNELS)
        self.lanes = require_range("--lanes", lanes, 1, 1 << 16)
        require_lanes(matrix, self.channels, self.lanes)
        if sample_period is not None:
            sample_period = require_range("--sample-period", sample_period, 1, MAX_SAMPLE_PERIOD)
        self.sample_period = sample_period
        self.target = None if target is None else require_choice("target", target, PARTS)
        self.clock_mhz = require_clock(clock_mhz)
        self._size_words(output_bits, output_shift)
        self.arch = choose(self.pipeline, arch, self.target)

    def _size_words(self, bits: int | None, shift: int | None) -> None:
        require_narrowing(self.adaptive, bits, shift)
        self.rounded = bits is not None and not self.adaptive
        self.row_minima, self.row_maxima = self._row_extremes()
        extremes = np.array([self.row_minima.min(), self.row_maxima.max()])
        self.exact_bits = signed_bits(*extremes.tolist())
        self.output_bits = self.exact_bits
        if bits is not None:
            self.output_bits = require_range("--output-bits", bits, 1, MAX_OUTPUT_BITS)
        safe_shift = next(
            shift
            for shift in range(self.exact_bits + 1)
            if signed_bits(*round_half_up(extremes, shift).tolist()) <= self.output_bits
        )
        self.output_shift = safe_shift if self.rounded else 0
        if shift is not None:
            self.output_shift = require_range("--output-shift", shift, 0, self.exact_bits)
        self.can_saturate = self.rounded and self.output_shift < safe_shift
        # The greatest shift that an adaptive frame can have.
        self.max_shift = max(0, self.exact_bits - self.output_bits) if self.adaptive else 0

    def _row_extremes(self) -> tuple[Words, Words]:
        """Return the least and the greatest sum that each row can have, over all inputs."""
        sums = self.matrix @ np.ones(self.matrix.columns, np.int8)
        plus = (self.matrix.row_weights() + sums) // 2
        minus = plus - sums
        low, high = self.input_range
        if int(max(plus.max(), minus.max())) * (high - low) >> 61:
            raise InputError("the sums of this matrix pass 62 bits; use fewer --input-bits")
        if not self.adaptive:
            return plus * low - minus * high, plus * high - minus * low
        # An adaptive core subtracts x[0] from every sample, so column 0 adds nothing. The worst
        # case has x[0] at one end of the input range, and the samples whose entries have one sign
        # at the other end.
        first = self.matrix.take([0])[:, 0].astype(np.int64)
        reach = np.maximum(plus - np.maximum(first, 0), minus + np.minimum(first, 0)) * (high - low)
        return -reach, reach

    @staticmethod
    def load(folder: str | PathLike[str]) -> "Design":
        """Open the design that `circsense generate` stored in `folder`."""
        return design_json.load(folder, Design)[0]

    @cached_property
    def pipeline(self) -> Pipeline:
        packet = packets.PacketFormat(
            rows=self.matrix.rows,
            word_bits=self.output_bits,
            channels=self.channels,
            level_bits=self.input_bits if self.adaptive else 0,
            level_signed=self.input_signed,
        )
        return Pipeline(
            matrix=self.matrix,
            input_bits=self.input_bits,
            sum_bits=self.exact_bits,
            word_bits=self.output_bits,
            channels=self.channels,
            lanes=self.lanes,
            rounded=self.rounded,
            adaptive=self.adaptive,
            packet=packet if self.packets else None,
            sample_period=self.sample_period,
        )

    @property
    def has_core(self) -> bool:
        """Whether there is hardware. A matrix file that no core can compute has only the model."""
        return self.arch != MODEL_ONLY

    @cached_property
    def timing(self) -> Timing:
        if not self.has_core:
            raise InputError(
                "this design is the model alone and has no core, as its matrix does not fit a ROM "
                "of −1, 0 and 1; you can use it with `check --rtl`, `sample` and `recover`"
            )
        return ARCHITECTURES[self.arch].timing(self.pipeline)

    @property
    def cycles_per_frame(self) -> int:
        """The clocks from one frame of all channels to the next, when nothing stalls."""
        return self.timing.cycles_per_frame

    @property
    def latency(self) -> int:
        """The clocks from taking a frame's last sample to offering its first output."""
        return self.timing.port_latency

    @property
    def row_length(self) -> int:
        """The length of a row of measurements: M words, after a shift and a level if adaptive."""
        return self.matrix.rows + (2 if self.adaptive else 0)

    @property
    def frame_bits(self) -> int:
        """The bits that leave for one frame of one channel, with any shift, level and framing."""
        if self.pipeline.packet:
            return 8 * self.pipeline.packet.size
        scale = packets.SHIFT_BITS + self.input_bits if self.adaptive else 0
        return self.matrix.rows * self.output_bits + scale

    @property
    def bit_ratio(self) -> float:
        """How many times fewer bits leave than enter."""
        return self.matrix.columns * self.input_bits / self.frame_bits

    @cached_property
    def crc_seed(self) -> int:
        """The initial value of a packet's CRC, by which a decoder knows this design's packets."""
        keys = ("input_bits", "input_signed", "output_bits", "output_shift", "adaptive", "channels")
        return packets.crc_seed(self.matrix, {key: getattr(self, key) for key in keys})

    def command(self) -> str:
        """Return the `circsense generate` command that writes this design to a folder."""
        return generate_command(self)

    def sample(self, frames: ArrayLike) -> Words:
        """Return the measurements of one frame of N samples, or of K × N samples as K rows.

        Each frame belongs to one channel. A row holds the M words; if the design is adaptive, the
        shift and the level come before them.
        """
        return self.sample_flagged(frames)[0]

    def sample_flagged(self, frames: ArrayLike) -> tuple[Words, NDArray[np.bool_]]:
        """Return what `sample` does, and a flag for each value that says whether it saturated."""
        samples = require_frames(frames, self.matrix.columns, *self.input_range)
        if not self.adaptive:
            return self.quantise((self.matrix @ samples.T).T)
        level = samples[..., :1]
        sums = (self.matrix @ (samples - level).T).T
        shift = np.expand_dims(least_shifts(sums, self.output_bits), -1)
        rows = np.concatenate([shift, level, sums >> shift], axis=-1)
        return rows, np.zeros(rows.shape, bool)

    def quantise(self, exact: Words) -> tuple[Words, NDArray[np.bool_]]:
        """Apply the fixed shift to exact sums. Return the words, and which of them saturated."""
        rounded = round_half_up(exact, self.output_shift)
        words = np.clip(rounded, *value_range(self.output_bits))
        return words, words != rounded

    def pack(self, rows: ArrayLike, first: int = 0) -> bytes:
        """Return a packet for each row of measurements, as sent after `first` earlier packets."""
        if self.pipeline.packet is None:
            raise InputError("this design sends words, not packets; make it with --packets")
        values = np.atleast_2d(rows)
        if values.ndim != 2 or values.shape[1] != self.row_length or values.dtype.kind not in "iu":
            raise InputError(
                f"give rows of {self.row_length} whole numbers, as `sample` makes them"
            )
        return self.pipeline.packet.pack(values.astype(np.int64), first, self.crc_seed).tobytes()
