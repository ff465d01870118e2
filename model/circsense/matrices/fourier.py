"""The base of the matrices that consist of some rows of the DFT. They have no hardware."""

import math

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Array
from .base import Matrix
from .spec import MatrixSpec


class PartialFourier(Matrix):
    """Row t of column j is exp(−2πi·d·j/n), d being the t-th of `frequencies`."""

    dtype = np.dtype(np.complex128)

    def __init__(self, spec: MatrixSpec, *, n: int, frequencies: NDArray[np.int64]) -> None:
        rows = len(frequencies)
        super().__init__(spec, rows=rows, available=n, norm=math.sqrt(rows))
        self.frequencies = frequencies

    def _entries(self, indices: NDArray[np.int64]) -> Array:
        n = self.available
        return np.exp(-2j * np.pi / n * (np.outer(self.frequencies, indices) % n))

    def _product(self, frames: Array) -> Array:
        return np.fft.fft(frames, self.available)[:, self.frequencies]

    def _adjoint(self, words: Array) -> Array:
        spectra = np.zeros((len(words), self.available), complex)
        spectra[:, self.frequencies] = words
        return np.fft.ifft(spectra, norm="forward")[:, : self.columns]

    def coherence(self) -> float:
        # An inner product depends only on how far apart the two columns are. So it is enough to
        # take each with column 0, which is all ones.
        products = self._adjoint(np.ones((1, self.rows)))[0, 1:]
        return float(np.abs(products).max(initial=0)) / self.rows

    def columns_form_group(self) -> bool:
        return not self.scramble and self.columns == self.available
