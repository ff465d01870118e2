"""A learned prior and its file, whose format docs/recovery.md describes."""

import errno
import hashlib
import io
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...common.arrays import Array
from ...common.atomic import replacing, require_output
from ...common.errors import InputError, Location, require_path
from ...common.limits import MAX_CHANNELS

FORMAT = 1
_ARRAYS = ("weights", "means", "covariances")
_MAX_COMPONENTS = _MAX_COEFFICIENTS = 128
_MAX_BYTES = 1 << 28
_FIX = "make it again with `circsense learn`"


@dataclass(frozen=True, kw_only=True, eq=False)
class Prior:
    """For each channel, a Gaussian mixture of the signal's patches. `circsense.learn` makes it.

    A patch of P samples is taken as its P − 1 orthonormal DCT-II coefficients after the constant.

    Attributes:
        weights: channels × components.
        means: channels × components × (P − 1), in LSB.
        covariances: channels × components × (P − 1) × (P − 1).
    """

    weights: Array
    means: Array
    covariances: Array

    @property
    def channels(self) -> int:
        return len(self.weights)

    @property
    def patch(self) -> int:
        return int(self.means.shape[2]) + 1

    def save(self, path: Location) -> None:
        arrays = {name: getattr(self, name).astype("<f8") for name in _ARRAYS}
        with replacing(require_path("a prior's file", path)) as stream:
            np.savez(stream, circsense_prior=FORMAT, sha256=_digest(arrays), **arrays)

    @staticmethod
    def load(path: Location) -> "Prior":
        file = require_path("a prior", path)
        if not file.is_file():
            fault = "is not a file" if file.exists() else "does not exist"
            raise InputError(f"the prior {file} {fault}; `circsense learn` writes one")
        stored = _read(file)
        version = stored.get("circsense_prior")
        if version is None or version.shape or version.dtype.kind not in "iu" or version < 1:
            raise InputError(f"{file} is not a prior, or is damaged; {_FIX}")
        if version > FORMAT:
            raise InputError(
                f"the prior {file} has format {version}, which is newer than this circsense reads "
                f"({FORMAT}); upgrade circsense, or {_FIX}"
            )
        if damage := _fault(stored):
            raise InputError(f"the prior {file} is damaged: {damage}; {_FIX}")
        return Prior(**{name: stored[name] for name in _ARRAYS})


def require_prior_output(path: Location, inputs: list[Location]) -> None:
    file = require_path("a prior's file", path)
    require_output(file, map(Path, inputs))
    if file.suffix.lower() != ".npz":
        raise InputError(f"a prior is a NumPy archive; end the name {file} with .npz")


def _read(file: Path) -> dict[str, Array]:
    """Return the arrays in the file that have the names of a prior's."""
    names = ("circsense_prior", "sha256", *_ARRAYS)
    with file.open("rb") as stream:
        try:
            archive = zipfile.ZipFile(stream)
            members = [m for m in archive.infolist() if m.filename.removesuffix(".npy") in names]
            if sum(member.file_size for member in members) > _MAX_BYTES:
                return {}
            return {
                Path(member.filename).stem: np.load(io.BytesIO(archive.read(member)))
                for member in members
            }
        except Exception as error:  # a changed byte raises any of a dozen kinds
            # A changed offset gives EINVAL. Any other error of the system is not the file's fault.
            if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
                raise
            if isinstance(error, MemoryError):
                raise
            raise InputError(f"{file} is not a prior, or is damaged; {_FIX}") from None


def _digest(arrays: dict[str, Array]) -> str:
    return hashlib.sha256(b"".join(arrays[name].tobytes() for name in _ARRAYS)).hexdigest()


def _fault(stored: dict[str, Array]) -> str | None:
    """Say what is wrong with the stored arrays, or return None if nothing is."""
    if missing := [name for name in ("sha256", *_ARRAYS) if name not in stored]:
        return f"it has no {missing[0]}"
    weights, means, covariances = arrays = [stored[name] for name in _ARRAYS]
    if any(array.dtype != "<f8" or not np.isfinite(array).all() for array in arrays):
        return "its values are not all finite numbers"
    if (
        means.ndim != 3
        or weights.shape != means.shape[:2]
        or covariances.shape != (*means.shape, means.shape[2])
        or not means.size
        or any(np.greater(means.shape, (MAX_CHANNELS, _MAX_COMPONENTS, _MAX_COEFFICIENTS)))
    ):
        return "its arrays do not fit together"
    if str(stored["sha256"]) != _digest(stored):
        return "its checksum does not match"
    if weights.min() <= 0 or np.linalg.eigvalsh(covariances).min() <= 0:
        return "it is not a probability distribution"
    return None
