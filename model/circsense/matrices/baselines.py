"""Seeded random matrices to compare the deterministic ones with. They have no hardware.

They draw from NumPy's `RandomState`, whose stream is frozen, so a seed always gives the same
matrix.
"""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..algebra.hadamard import fwht, hadamard_entries
from ..common.arrays import Array, chunks
from ..common.errors import InputError
from ..common.limits import MAX_RANDOM_ENTRIES, MAX_ROWS
from .base import Matrix
from .fourier import PartialFourier
from .spec import MatrixSpec

_MAX_LENGTH = 1 << 22
_MAX_GRAM_WORK = 1 << 36


def _shape_and_source(spec: MatrixSpec) -> tuple[int, int, np.random.RandomState]:
    return (
        spec.integer("rows", 1, MAX_ROWS),
        spec.integer("columns", 1, _MAX_LENGTH),
        np.random.RandomState(spec.integer("seed", 0, (1 << 32) - 1, default=0)),
    )


class _Stored(Matrix):
    """A matrix of independent random entries, with each column scaled to the norm √M."""

    required_keys = ("rows", "columns")
    optional_keys = ("seed",)

    def __init__(self, spec: MatrixSpec) -> None:
        rows, columns, self._source = _shape_and_source(spec)
        spec.integer("columns", 1, MAX_RANDOM_ENTRIES // rows)
        super().__init__(spec, rows=rows, available=columns, norm=math.sqrt(rows))

    @abstractmethod
    def _draw(self, shape: tuple[int, int]) -> Array: ...

    @cached_property
    def _transposed(self) -> Array:
        columns = self._draw((self.columns, self.rows))
        return columns * (self.norm / np.linalg.norm(columns, axis=1, keepdims=True))

    @property
    def product_work(self) -> int:
        return self.rows * self.columns

    def _entries(self, indices: NDArray[np.int64]) -> Array:
        return self._transposed[indices].T.astype(self.dtype)

    def _product(self, frames: Array) -> Array:
        return frames @ self._transposed

    def _adjoint(self, words: Array) -> Array:
        return (words.conj() @ self._transposed.T).conj()

    def coherence(self) -> float:
        if self.rows * self.columns**2 > _MAX_GRAM_WORK or self.columns > 1 << 16:
            fit = min(math.isqrt(_MAX_GRAM_WORK // self.rows), 1 << 16)
            raise InputError(
                f"the exact coherence of {self.spec} is past the work limit; "
                f"use --columns {fit} or fewer"
            )
        largest = 0.0
        for part in chunks(self.columns, self.columns):
            products = self._transposed[part].conj() @ self._transposed[part.start :].T
            np.fill_diagonal(products, 0)
            largest = max(largest, np.abs(products).max())
        return float(largest) / self.rows


class Gaussian(_Stored):
    family = "gaussian"
    example = "gaussian:rows=63,columns=512,seed=0"
    dtype = np.dtype(np.float64)

    def _draw(self, shape: tuple[int, int]) -> Array:
        return self._source.standard_normal(shape)


class ComplexGaussian(_Stored):
    family = "complex-gaussian"
    example = "complex-gaussian:rows=169,columns=677,seed=0"
    dtype = np.dtype(np.complex128)

    def _draw(self, shape: tuple[int, int]) -> Array:
        return self._source.standard_normal((*shape, 2)) @ np.array([1, 1j])


class Bernoulli(_Stored):
    family = "bernoulli"
    example = "bernoulli:rows=63,columns=512,seed=0"

    def _draw(self, shape: tuple[int, int]) -> Array:
        return np.where(self._source.random_sample(shape) < 0.5, -1.0, 1.0)


class RandomFourier(PartialFourier):
    """Randomly chosen, distinct rows of the DFT of length `columns`."""

    family = "random-fourier"
    required_keys = ("rows", "columns")
    optional_keys = ("seed",)
    example = "random-fourier:rows=169,columns=677,seed=0"

    def __init__(self, spec: MatrixSpec) -> None:
        rows, n, source = _shape_and_source(spec)
        spec.integer("rows", 1, n)
        super().__init__(spec, n=n, frequencies=np.sort(source.permutation(n)[:rows]))


class RandomHadamard(Matrix):
    """Randomly chosen, distinct rows of the smallest Walsh-Hadamard matrix with enough columns."""

    family = "random-hadamard"
    required_keys = ("rows", "columns")
    optional_keys = ("seed",)
    example = "random-hadamard:rows=63,columns=512,seed=0"

    def __init__(self, spec: MatrixSpec) -> None:
        rows, columns, source = _shape_and_source(spec)
        self._order = 1 << (columns - 1).bit_length()
        spec.integer("rows", 1, self._order)
        super().__init__(spec, rows=rows, available=columns, norm=math.sqrt(rows))
        self._bins = np.sort(source.permutation(self._order)[:rows])

    def _entries(self, indices: NDArray[np.int64]) -> Array:
        return hadamard_entries(self._bins, indices)

    def _product(self, frames: Array) -> Array:
        return fwht(np.pad(frames, [(0, 0), (0, self._order - self.columns)]))[:, self._bins]

    def _spectra(self, words: Array) -> Array:
        by_bin = np.zeros((len(words), self._order))
        by_bin[:, self._bins] = words
        return fwht(by_bin)

    def _adjoint(self, words: Array) -> Array:
        return self._spectra(words)[:, : self.columns]

    def coherence(self) -> float:
        # The inner product of columns i and j is the sum of the entries of column i XOR j.
        sums = self._spectra(np.ones((1, self.rows)))[0, 1 : 1 << (self.columns - 1).bit_length()]
        return float(np.abs(sums).max(initial=0)) / self.rows

    def columns_form_group(self) -> bool:
        return not self.scramble and self.columns.bit_count() == 1
