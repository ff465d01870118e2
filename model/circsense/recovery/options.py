"""The options of `recover`, checked, and the method that they choose."""

import numbers
import shlex
from dataclasses import dataclass
from typing import Any

from ..common.errors import InputError, Location, require_flag, require_range, require_type
from ..common.wording import counted
from ..design import Design
from .bands.method import BandMethod
from .bases import NAMED, make_basis
from .gaussian.method import GaussianMethod
from .gaussian.posterior import require_size
from .gaussian.prior import Prior
from .sparse import SparseMethod
from .tones import ToneMethod

DEFAULT_POOL, MAX_POOL = 8, 256
IQ_BASES = ("tones", "bands")  # the methods that can take I and Q as one complex signal


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `recover` that choose and tune a method. `prior_file` is for messages."""

    basis: str = "identity"
    decoder: str | None = None
    sparsity: int | None = None
    noise: float = 0.0
    iq: bool = False
    pool: int | None = None
    prior: Prior | None = None
    prior_file: str = "prior.npz"

    @staticmethod
    def of(
        basis: str | None = None, prior: Prior | Location | None = None, **rest: Any
    ) -> "Options":
        """Take the arguments of `recover`, where the prior may be a file and implies the basis."""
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
        if self.basis not in NAMED:
            make_basis(self.basis, 2)  # a misspelt name is reported before what follows from it
        if require_flag("iq", self.iq) and self.basis not in IQ_BASES:
            raise InputError(
                "--iq takes channels 0 and 1 as one complex signal; add --basis tones for steady "
                "tones, or --basis bands for modulated carriers"
            )
        if self.decoder is not None and self.basis in ("smooth", "tones", "bands"):
            raise InputError(f"{self.flag} has its own decoder; leave out --decoder")
        if self.sparsity is not None and self.basis in ("smooth", "bands"):
            raise InputError(f"{self.flag} does not count nonzeros; leave out --sparsity")
        if self.pool is not None:
            require_range("--pool", self.pool, 1, MAX_POOL)
            if self.basis != "bands":
                raise InputError("--pool lets frames share a spectrum; it needs --basis bands")

    @property
    def frames_together(self) -> int:
        """The most consecutive frames that are decoded as one job."""
        return int(self.pool or DEFAULT_POOL) if self.basis == "bands" else 1

    def channel_groups(self, channels: int) -> list[range]:
        """Divide the channels into those that are decoded together: I and Q, and each other one."""
        first = 2 if self.iq else 1
        return [range(first), *(range(k, k + 1) for k in range(first, channels))]

    @property
    def flag(self) -> str:
        """The flag that chose the method."""
        return f"--basis {self.basis}" if self.prior is None else "--prior"

    @property
    def flags(self) -> str:
        """The flags for `recover`, of the options that `plan` and `report` take."""
        flags = [self.flag]
        if self.prior is not None:
            flags.append(shlex.quote(self.prior_file))
        if self.noise:
            flags.append(f"--noise {self.noise:g}")
        if self.iq:
            flags.append("--iq")
        if self.pool is not None:
            flags.append(f"--pool {self.pool}")
        return " ".join(flags)

    def require_channels(self, design: Design) -> None:
        if self.iq and design.channels < 2:
            raise InputError(
                "--iq takes channels 0 and 1 as I and Q, but this design has one channel; "
                "generate it with --channels 2"
            )

    def method(self, design: Design) -> BandMethod | GaussianMethod | SparseMethod | ToneMethod:
        """Return the method for these options, or raise an error if it cannot decode the design."""
        matrix, noise = design.matrix, float(self.noise)
        self.require_channels(design)
        if self.basis == "tones":
            return ToneMethod(matrix, self.sparsity, noise)
        if self.basis == "bands":
            require_size(matrix, self.flag, instead="tones")
            return BandMethod(noise)
        if self.basis == "smooth":
            require_size(matrix, self.flag, instead="db4")
            if self.prior is not None:
                _require_matching_prior(self.prior, design)
            return GaussianMethod(noise, self.prior)
        return SparseMethod(matrix, self.basis, self.decoder, self.sparsity, noise)


def _require_matching_prior(prior: Prior, design: Design) -> None:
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
