"""A matrix that is given by its entries, as from a file."""

import hashlib
import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Array, Words, chunks
from ..common.errors import InputError
from ..common.limits import MAX_ROM_BITS
from .base import Matrix
from .spec import MatrixSpec

_MAX_COHERENCE_WORK = 1 << 37


class TableMatrix(Matrix):
    """A matrix of any whole numbers. Its columns' norms may differ; `norm` is their rms.

    Attributes:
        table: all the entries that were given, unscrambled, and with any columns past `columns`.
        largest: the greatest magnitude in the columns that are kept.
    """

    family = "a matrix file"

    def __init__(self, spec: MatrixSpec, entries: Words) -> None:
        rows, available = entries.shape
        super().__init__(spec, rows=rows, available=available, norm=1.0)
        self.table = entries
        self._kept = entries[:, : self.columns].astype(float)
        self.largest = int(np.abs(self._kept).max())
        if not self.largest:
            raise InputError(f"{self.spec} is all zeros, so it measures nothing; give another")
        self.dtype = np.dtype(np.int8 if self.largest <= 127 else np.int64)
        self._squares = np.einsum("ij,ij->j", self._kept, self._kept)
        self.norm = math.sqrt(self._squares.mean())

    def _entries(self, indices: NDArray[np.int64]) -> Array:
        return self.table[:, indices].astype(self.dtype)

    def _product(self, frames: Array) -> Array:
        return frames @ self._kept.T

    def _adjoint(self, words: Array) -> Array:
        return words @ self._kept

    def coherence(self) -> float:
        """Return the coherence. It is 1 if a column is zero, as that sample is never measured."""
        if not self._squares.all():
            return 1.0
        if self.rows * self.columns**2 > _MAX_COHERENCE_WORK:
            raise InputError("the coherence is past the work limit; use fewer --columns")
        largest = 0.0
        for part in chunks(self.columns, self.columns):
            later = slice(part.start, None)
            products = np.abs(self._kept[:, part].T @ self._kept[:, later])
            overlaps = products / np.sqrt(np.outer(self._squares[part], self._squares[later]))
            np.fill_diagonal(overlaps, 0)
            largest = max(largest, float(overlaps.max()))
        return largest

    def row_weights(self) -> Array:
        return np.abs(self.table[:, : self.columns]).sum(axis=1)

    @cached_property
    def column_norms(self) -> Array:
        return np.sqrt(self._squares)

    @cached_property
    def has_equal_norms(self) -> bool:
        return bool(np.all(self._squares == self._squares[0]))

    @cached_property
    def _gains(self) -> tuple[int, int]:
        return int(self.row_weights().max()), int(np.abs(self._kept).sum(axis=0).max())

    @property
    def product_work(self) -> int:
        return self.rows * self.columns

    @cached_property
    def digest(self) -> str:
        """A hash of `table` that does not depend on the file or the type that it came in."""
        entries = np.ascontiguousarray(self.table, "<i8").tobytes()
        return hashlib.sha256(f"{self.rows} rows:".encode() + entries).hexdigest()

    @cached_property
    def column_weight(self) -> int:
        """The most nonzeros that a column has."""
        return int(np.count_nonzero(self._kept, axis=0).max())

    @property
    def rom_lists_rows(self) -> bool:
        """Whether a ROM of the nonzeros with their rows is smaller than one of all entries."""
        return self.column_weight * (self.rows.bit_length() + 2) < 2 * self.rows

    @property
    def rom_steps(self) -> int:
        """The number of entries that the ROM stores for each column."""
        return self.column_weight if self.rom_lists_rows else self.rows

    @property
    def fits_rom(self) -> bool:
        entry_bits = 2 + (self.rows.bit_length() if self.rom_lists_rows else 0)
        return self.largest <= 1 and self.rom_steps * self.columns * entry_bits <= MAX_ROM_BITS
