"""The sparse matrices whose columns are graphs of polynomials over GF(q)."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra import fields
from ..common.arrays import Array, chunks
from .base import Matrix
from .spec import MatrixSpec

_MAX_KEPT_NONZEROS = 1 << 24


class GraphMatrix(Matrix):
    """A q² × N matrix with q nonzeros, each ±1, in every column."""

    def __init__(self, spec: MatrixSpec, *, q: int, r: int, available: int) -> None:
        super().__init__(spec, rows=q * q, available=available, norm=math.sqrt(q))
        self.q = q
        self.r = r
        prime, exponent = fields.PRIME_POWERS[q]
        if exponent > 1:
            spec.polynomials["modulus"] = fields.default_modulus(prime, exponent)

    @abstractmethod
    def _nonzeros(self, indices: NDArray[np.int64]) -> tuple[Array, Array]:
        """Return the rows and the signs of the chosen columns' nonzeros, each len(indices) × q."""

    def _graphs(self, polynomials: NDArray[np.int64]) -> Array:
        """Return the row x·q + Q(x) for each polynomial Q (first axis) and each x (second axis)."""
        add, multiply = fields.tables(self.q)
        x = np.arange(self.q)
        values = np.zeros((len(polynomials), self.q), np.intp)
        for power in range(self._degree(int(polynomials.max(initial=0))), -1, -1):
            values = add[multiply[values, x], (polynomials // self.q**power % self.q)[:, None]]
        return x * self.q + values

    def _degree(self, polynomial: int) -> int:
        """Return the degree of a polynomial that is given as an integer. A constant has 0."""
        return next(d for d in range(self.q + 1) if polynomial < self.q ** (d + 1))

    @property
    def product_work(self) -> int:
        return self.columns * self.q

    def row_weights(self) -> Array:
        return sum(
            (np.bincount(part.indices, minlength=self.rows) for _, part in self._parts()),
            np.zeros(self.rows, np.int64),
        )

    def _sparse(self, indices: NDArray[np.int64]) -> Any:
        from scipy.sparse import csc_array

        rows, signs = self._nonzeros(indices)
        starts = np.arange(len(indices) + 1) * self.q
        return csc_array(
            (signs.ravel().astype(float), rows.ravel(), starts), (self.rows, len(indices))
        )

    @cached_property
    def _kept(self) -> Any:
        return self._sparse(np.arange(self.columns))

    def _parts(self) -> Iterator[tuple[slice, Any]]:
        """Yield runs of columns as sparse arrays. A small matrix is one run, and is cached."""
        if self.columns * self.q <= _MAX_KEPT_NONZEROS:
            yield slice(None), self._kept
        else:
            for part in chunks(self.columns, self.q):
                yield part, self._sparse(np.arange(part.start, part.stop))

    def _entries(self, indices: NDArray[np.int64]) -> Array:
        rows, signs = self._nonzeros(indices)
        entries = np.zeros((self.rows, len(indices)), np.int8)
        entries[rows, np.arange(len(indices))[:, None]] = signs
        return entries

    def _product(self, frames: Array) -> Array:
        words = np.zeros((len(frames), self.rows))
        for columns, part in self._parts():
            words += (part @ frames[:, columns].T).T
        return words

    def _adjoint(self, words: Array) -> Array:
        frames = np.empty((len(words), self.columns))
        for columns, part in self._parts():
            frames[:, columns] = (part.T @ words.T).T
        return frames
