"""The bases in which a signal may be sparse. Each transform works along the first axis."""

import difflib

import numpy as np

from ..common.arrays import Array
from ..common.errors import InputError

# The names that `--basis` takes besides wavelets. The last three are methods without a `Basis`.
NAMED = ("identity", "dct", "smooth", "tones", "bands")
# `plan` and `report` choose among these. A signal that suits any basis usually suits one of them.
GENERAL = ("smooth", "tones", "bands", "identity")


class Basis:
    """A basis Ψ, in which a frame is x = Ψc with `size` values in c. This is the identity."""

    weights: Array | None = None  # of the coefficients in the ℓ1 norm

    def __init__(self, length: int) -> None:
        self.length = self.size = length

    @property
    def is_identity(self) -> bool:
        return type(self) is Basis

    def synthesize(self, coefficients: Array) -> Array:
        return coefficients

    def adjoint(self, samples: Array) -> Array:
        return samples


class Cosine(Basis):
    """The orthonormal DCT-II."""

    def synthesize(self, coefficients: Array) -> Array:
        from scipy import fft

        return fft.idct(coefficients, norm="ortho", axis=0)

    def adjoint(self, samples: Array) -> Array:
        from scipy import fft

        return fft.dct(samples, norm="ortho", axis=0)


class Wavelet(Basis):
    """A periodic wavelet basis.

    Its length is the frame's, rounded up so that every level can halve it, and the samples beyond
    the frame are cut off. The ℓ1 weight doubles at each finer level, where a natural signal has
    less energy.
    """

    def __init__(self, length: int, name: str) -> None:
        import pywt

        super().__init__(length)
        self._wavelet = pywt.Wavelet(name)
        # For a biorthogonal wavelet the adjoint is not the inverse: it uses the synthesis filters.
        self._dual = pywt.Wavelet(filter_bank=self._wavelet.inverse_filter_bank)
        self._levels = max(1, pywt.dwt_max_level(length, self._wavelet.dec_len))
        coarsest = -(-length >> self._levels)
        self.size = coarsest << self._levels
        scales = 1 << np.arange(self._levels)
        self._starts = coarsest * scales
        self.weights = np.concatenate([np.ones(coarsest), np.repeat(scales, self._starts)])

    def synthesize(self, coefficients: Array) -> Array:
        import pywt

        samples, *details = np.split(coefficients, self._starts)
        for detail in details:
            samples = pywt.idwt(samples, detail, self._wavelet, "periodization", axis=0)
        return samples[: self.length]

    def adjoint(self, samples: Array) -> Array:
        import pywt

        coefficients = np.zeros((self.size, *samples.shape[1:]))
        coefficients[: self.length] = samples
        for start in self._starts[::-1]:
            coefficients[:start], coefficients[start : 2 * start] = pywt.dwt(
                coefficients[: 2 * start], self._dual, "periodization", axis=0
            )
        return coefficients


def make_basis(name: str, length: int) -> Basis:
    """Return the sparse basis of this name, or raise an error that lists the choices."""
    if name == "identity":
        return Basis(length)
    if name == "dct":
        return Cosine(length)

    import pywt

    wavelets = pywt.wavelist(kind="discrete")
    if name in wavelets:
        return Wavelet(length, name)
    close = difflib.get_close_matches(str(name).lower(), [*NAMED, *wavelets], n=1)
    raise InputError(
        f"unknown basis {name!r}: {f'did you mean {close[0]!r}? Choose' if close else 'choose'} "
        f"{', '.join(NAMED)}, or a discrete wavelet of PyWavelets such as haar, db4 or bior4.4"
    )
