"""The options of `recover`, checked, and the method that they choose."""

import math
import numbers
from dataclasses import dataclass

from ..common.errors import InputError, require_flag, require_type
from ..design import Design
from .gaussian.method import GaussianMethod
from .gaussian.posterior import require_size
from .strategy import SparseMethod
from .tones import ToneMethod


@dataclass(frozen=True, kw_only=True)
class Options:
    basis: str = "identity"
    decoder: str | None = None
    sparsity: int | None = None
    noise: float = 0.0
    iq: bool = False

    def __post_init__(self) -> None:
        require_type("the basis", self.basis, str, "a name, such as 'smooth'")
        real = isinstance(self.noise, numbers.Real) and not isinstance(self.noise, bool)
        if not real or not 0 <= self.noise <= 2.0**32 or math.isnan(self.noise):
            raise InputError(
                f"--noise is the input's noise in LSB rms: give 0 to 2^32, not {self.noise!r}"
            )
        if require_flag("iq", self.iq) and self.basis != "tones":
            raise InputError("--iq takes channels 0 and 1 as complex tones; add --basis tones")
        if self.decoder is not None and self.basis in ("smooth", "tones"):
            raise InputError(f"--basis {self.basis} has its own decoder; leave out --decoder")
        if self.sparsity is not None and self.basis == "smooth":
            raise InputError("a smooth signal is not sparse; leave out --sparsity")

    def method(self, design: Design) -> GaussianMethod | SparseMethod | ToneMethod:
        matrix, noise = design.matrix, float(self.noise)
        if self.iq and design.channels < 2:
            raise InputError(
                "--iq takes channels 0 and 1 as I and Q, but this design has one channel; "
                "generate it with --channels 2"
            )
        if self.basis == "tones":
            return ToneMethod(matrix, self.sparsity, noise)
        if self.basis == "smooth":
            require_size(matrix, "--basis smooth")
            return GaussianMethod(noise)
        return SparseMethod(matrix, self.basis, self.decoder, self.sparsity, noise)
