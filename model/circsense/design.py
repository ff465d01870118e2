"""A matrix with the choices that make it a core: widths, rounding, architecture, name."""

from os import PathLike

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .architectures import ARCHITECTURES, choose
from .errors import InputError, require_choice, require_range
from .identifiers import require_module_name
from .limits import MAX_INPUT_BITS, MAX_OUTPUT_BITS
from .matrices import Matrix

Words = NDArray[np.int64]


def value_range(bits: int, signed: bool = True) -> tuple[int, int]:
    """The least and the greatest value of a word."""
    return (-(1 << bits - 1), (1 << bits - 1) - 1) if signed else (0, (1 << bits) - 1)


def signed_bits(low: int, high: int) -> int:
    """The least two's-complement width that holds low … high."""
    return 1 + max(max(high, 0).bit_length(), max(~low, 0).bit_length())


class Design:
    """One sampler, and the bit-exact model of what it computes.

    With `output_bits` a word is saturate((y + half of 2^S) >> S), where S is `output_shift` and
    defaults to the least that cannot saturate. Without it a word is y, in the least safe width.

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
    ) -> None:
        self.matrix = matrix
        self.name = require_module_name(name)
        self.arch = choose(matrix, arch)
        self.reset = require_choice("reset polarity", reset, ["high", "low"])
        self.input_bits = require_range("--input-bits", input_bits, 1, MAX_INPUT_BITS)
        self.input_signed = bool(input_signed)
        self.input_range = value_range(self.input_bits, self.input_signed)
        self.rounded = output_bits is not None
        if output_shift is not None and not self.rounded:
            raise InputError("--output-shift needs --output-bits; give both, or neither")

        self.row_minima, self.row_maxima = self._row_extremes()
        extremes = np.array([self.row_minima.min(), self.row_maxima.max()])
        self.exact_bits = signed_bits(*extremes.tolist())
        self.output_bits = self.exact_bits
        if output_bits is not None:
            self.output_bits = require_range("--output-bits", output_bits, 1, MAX_OUTPUT_BITS)
        safe_shift = next(
            shift
            for shift in range(self.exact_bits + 1)
            if signed_bits(*_round(extremes, shift).tolist()) <= self.output_bits
        )
        self.output_shift = safe_shift
        if output_shift is not None:
            self.output_shift = require_range("--output-shift", output_shift, 0, self.exact_bits)
        self.can_saturate = self.output_shift < safe_shift
        self.timing = ARCHITECTURES[self.arch].timing(matrix, rounded=self.rounded)

    @staticmethod
    def load(folder: str | PathLike[str]) -> "Design":
        """The design that `circsense generate` stored in `folder`."""
        from .design_file import load

        return load(folder).design

    @property
    def cycles_per_frame(self) -> int:
        """Clocks from one frame to the next in steady state, without stalls."""
        return self.timing.cycles_per_frame

    @property
    def latency(self) -> int:
        """Clocks from the one that takes a frame's last sample to the first that offers y[0]."""
        return self.timing.latency

    def command(self) -> str:
        """The `circsense generate` command for this design, into a folder of its name."""
        phi = self.matrix
        options = [
            (phi.columns < phi.available, f"--columns {phi.columns}"),
            (phi.scramble, "--scramble"),
            (True, f"--arch {self.arch} --name {self.name} --input-bits {self.input_bits}"),
            (not self.input_signed, "--unsigned"),
            (self.rounded, f"--output-bits {self.output_bits} --output-shift {self.output_shift}"),
            (self.reset == "low", "--reset low"),
        ]
        chosen = " ".join(text for wanted, text in options if wanted)
        return f"circsense generate {phi.spec} -o {self.name} {chosen}"

    def _row_extremes(self) -> tuple[Words, Words]:
        sums = self.matrix @ np.ones(self.matrix.columns, np.int8)
        plus = (self.matrix.row_weights() + sums) // 2
        minus = plus - sums
        low, high = self.input_range
        return plus * low - minus * high, plus * high - minus * low

    def sample(self, frames: ArrayLike) -> Words:
        """The core's output words: M for a frame of N samples, K × M for K × N."""
        return self.sample_flagged(frames)[0]

    def sample_flagged(self, frames: ArrayLike) -> tuple[Words, NDArray[np.bool_]]:
        """`sample`, and for each word whether it saturated (the core's `m_axis_tuser`)."""
        samples = np.asarray(frames)
        if samples.ndim not in (1, 2) or samples.shape[-1] != self.matrix.columns:
            raise InputError(
                f"a frame has {self.matrix.columns} samples, but the array's shape is "
                f"{samples.shape}; give one frame, or one frame per row"
            )
        if samples.dtype.kind not in "biuf" or np.any(samples != np.round(samples)):
            raise InputError("samples must be whole numbers; scale and round them first")
        low, high = self.input_range
        if len(outside := np.flatnonzero((samples < low) | (samples > high))):
            raise InputError(
                f"sample {outside[0]} is {samples.flat[outside[0]]}, outside the input's range of "
                f"{low} to {high}; scale the signal or widen --input-bits"
            )
        return self.quantise((self.matrix @ samples.astype(np.int64).T).T)

    def quantise(self, exact: Words) -> tuple[Words, NDArray[np.bool_]]:
        """The words for exact values of y, and which of them saturated."""
        rounded = _round(exact, self.output_shift)
        words = np.clip(rounded, *value_range(self.output_bits))
        return words, words != rounded


def _round(values: Words, shift: int) -> Words:
    return (values + (1 << shift >> 1)) >> shift
