"""The options of `recover`, checked, and the method that they choose."""

import numbers
import shlex
from dataclasses import dataclass
from typing import Any

from ..common.errors import InputError, Location, require_flag, require_type
from ..common.wording import counted
from ..design import Design
from .gaussian.method import GaussianMethod
from .gaussian.posterior import require_size
from .gaussian.prior import Prior
from .sparse import SparseMethod
from .tones import ToneMethod


@dataclass(frozen=True, kw_only=True)
class Options:
    basis: str = "identity"
    decoder: str | None = None
    sparsity: int | None = None
    noise: float = 0.0
    iq: bool = False
    prior: Prior | None = None
    prior_file: str = "prior.npz"

    @staticmethod
    def of(
        basis: str | None = None, prior: Prior | Location | None = None, **rest: Any
    ) -> "Options":
        """From `recover`'s arguments, where the prior may be a file and implies the basis."""
        if prior is not None and not isinstance(prior, Prior):
            prior, rest["prior_file"] = Prior.load(prior), str(prior)
        default = "identity" if prior is None else "smooth"
        return Options(basis=default if basis is None else basis, prior=prior, **rest)

    def __post_init__(self) -> None:
        require_type("the basis", self.basis, str, "a name, such as 'smooth'")
        real = isinstance(self.noise, numbers.Real) and not isinstance(self.noise, bool)
        if not real or not 0 <= self.noise <= 2.0**32:
            raise InputError(
                f"--noise is the input's noise in LSB rms: give 0 to 2^32, not {self.noise!r}"
            )
        if self.prior is not None and self.basis != "smooth":
            raise InputError(f"--prior takes the place of a basis; leave out --basis {self.basis}")
        if require_flag("iq", self.iq) and self.basis != "tones":
            raise InputError("--iq takes channels 0 and 1 as complex tones; add --basis tones")
        if self.decoder is not None and self.basis in ("smooth", "tones"):
            raise InputError(f"{self.flag} has its own decoder; leave out --decoder")
        if self.sparsity is not None and self.basis == "smooth":
            raise InputError("a smooth signal is not sparse; leave out --sparsity")

    @property
    def flag(self) -> str:
        return f"--basis {self.basis}" if self.prior is None else "--prior"

    @property
    def flags(self) -> str:
        """As the command line has them, for the options that `plan` takes."""
        flags = [self.flag]
        if self.prior is not None:
            flags.append(shlex.quote(self.prior_file))
        if self.noise:
            flags.append(f"--noise {self.noise:g}")
        if self.iq:
            flags.append("--iq")
        return " ".join(flags)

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
            require_size(matrix, self.flag)
            if self.prior is not None:
                _require_fit(self.prior, design)
            return GaussianMethod(noise, self.prior)
        return SparseMethod(matrix, self.basis, self.decoder, self.sparsity, noise)


def _require_fit(prior: Prior, design: Design) -> None:
    if prior.channels not in (1, design.channels):
        or_one = ", or from one for all" if design.channels > 1 else ""
        raise InputError(
            f"the prior has {prior.channels} channels and the design {design.channels}; learn from "
            f"{counted(design.channels, 'channel')}{or_one}"
        )
    if design.matrix.columns < prior.patch:
        raise InputError(
            f"the prior needs frames of at least {prior.patch} samples, and this design has "
            f"{design.matrix.columns}; use --basis smooth"
        )
