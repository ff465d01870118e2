"""A matrix with the choices that make it a core: widths, options, architecture, name."""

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

    A word is y = Φx, in the least safe width. With `output_bits` it is saturate((y + half of 2^S)
    >> S), where S is `output_shift` and defaults to the least that cannot saturate. With `adaptive`
    too, it is Φ(x − x[0]) >> S, for the least S that fits this frame.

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
        sums = self.matrix @ np.ones(self.matrix.columns, np.int8)
        plus = (self.matrix.row_weights() + sums) // 2
        minus = plus - sums
        low, high = self.input_range
        if int(max(plus.max(), minus.max())) * (high - low) >> 61:
            raise InputError("the sums of this matrix pass 62 bits; use fewer --input-bits")
        if not self.adaptive:
            return plus * low - minus * high, plus * high - minus * low
        # Less the level, x[0] has the weight that brings the row's sum to 0.
        first = self.matrix.take([0])[:, 0].astype(np.int64)
        reach = np.maximum(plus - np.maximum(first, 0), minus + np.minimum(first, 0)) * (high - low)
        return -reach, reach

    @staticmethod
    def load(folder: str | PathLike[str]) -> "Design":
        """The design that `circsense generate` stored in `folder`."""
        return design_json.load(folder, Design)[0]

    @cached_property
    def pipeline(self) -> Pipeline:
        packet = packets.PacketFormat(
            rows=self.matrix.rows,
            word_bits=self.output_bits,
            channels=self.channels,
            level_bits=self.input_bits * self.adaptive,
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
        """False for a matrix file that gets the model alone."""
        return self.arch != MODEL_ONLY

    @cached_property
    def timing(self) -> Timing:
        if not self.has_core:
            raise InputError(
                "this design is the model alone and has no core, as its matrix does not fit a ROM "
                "of −1, 0 and 1; it serves `check --rtl`, `sample` and `recover`"
            )
        return ARCHITECTURES[self.arch].timing(self.pipeline)

    @property
    def cycles_per_frame(self) -> int:
        """Clocks from one frame of all channels to the next in steady state, without stalls."""
        return self.timing.cycles_per_frame

    @property
    def latency(self) -> int:
        """Clocks from the one that takes a frame's last sample to the first that offers output."""
        return self.timing.port_latency

    @property
    def row_length(self) -> int:
        """The values in a row of measurements: M words, after any shift and level."""
        return self.matrix.rows + 2 * self.adaptive

    @property
    def frame_bits(self) -> int:
        """The bits that leave for one frame of one channel, with any scale and framing."""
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
        """The first value of a packet's CRC register. It depends on what the words mean."""
        keys = ("input_bits", "input_signed", "output_bits", "output_shift", "adaptive", "channels")
        return packets.crc_seed(self.matrix, {key: getattr(self, key) for key in keys})

    def command(self) -> str:
        """The `circsense generate` command for this design, into a folder of its name."""
        return generate_command(self)

    def sample(self, frames: ArrayLike) -> Words:
        """A row of measurements for a frame of N samples, or K rows for K × N.

        A frame is one channel's. A row is the M words, after the shift and the level if adaptive.
        """
        return self.sample_flagged(frames)[0]

    def sample_flagged(self, frames: ArrayLike) -> tuple[Words, NDArray[np.bool_]]:
        """`sample`, and for each value whether it saturated."""
        samples = require_frames(frames, self.matrix.columns, *self.input_range)
        if not self.adaptive:
            return self.quantise((self.matrix @ samples.T).T)
        level = samples[..., :1]
        sums = (self.matrix @ (samples - level).T).T
        shift = np.expand_dims(least_shifts(sums, self.output_bits), -1)
        rows = np.concatenate([shift, level, sums >> shift], axis=-1)
        return rows, np.zeros(rows.shape, bool)

    def quantise(self, exact: Words) -> tuple[Words, NDArray[np.bool_]]:
        """The words for exact values of y under the fixed shift, and which of them saturated."""
        rounded = round_half_up(exact, self.output_shift)
        words = np.clip(rounded, *value_range(self.output_bits))
        return words, words != rounded

    def pack(self, rows: ArrayLike, first: int = 0) -> bytes:
        """The packets for rows of measurements, after `first` others since the reset."""
        if self.pipeline.packet is None:
            raise InputError("this design sends words, not packets; make it with --packets")
        values = np.atleast_2d(rows)
        if values.ndim != 2 or values.shape[1] != self.row_length or values.dtype.kind not in "iu":
            raise InputError(
                f"give rows of {self.row_length} whole numbers, as `sample` makes them"
            )
        return self.pipeline.packet.pack(values.astype(np.int64), first, self.crc_seed).tobytes()
