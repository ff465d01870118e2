"""A matrix that is given by its entries."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..common.arrays import Array, Words, chunks
from ..common.limits import MAX_ROM_BITS
from .base import Matrix
from .request import Request


class TableMatrix(Matrix):
    """Any whole numbers. Its columns may differ in norm: `norm` is their root mean square."""

    family = "a matrix file"

    def __init__(self, request: Request, entries: Words) -> None:
        rows, available = entries.shape
        super().__init__(request, rows=rows, available=available, norm=1.0)
        self.table = entries
        self._kept = entries[:, : self.columns].astype(float)
        self.largest = int(np.abs(self._kept).max())
        self.dtype = np.dtype(np.int8 if self.largest <= 127 else np.int64)
        self.norm = math.sqrt((self._kept**2).sum() / self.columns)

    def _entries(self, indices: NDArray[np.int64]) -> Array:
        return self.table[:, indices].astype(self.dtype)

    def _product(self, frames: Array) -> Array:
        return frames @ self._kept.T

    def _adjoint(self, words: Array) -> Array:
        return words @ self._kept

    def coherence(self) -> float:
        norms = np.linalg.norm(self._kept, axis=0)
        if not norms.all():
            return 1.0  # a sample that is never measured
        unit, largest = self._kept / norms, 0.0
        for part in chunks(self.columns, self.columns):
            overlaps = np.abs(unit[:, part].T @ unit)
            np.fill_diagonal(overlaps[:, part], 0)
            largest = max(largest, float(overlaps.max()))
        return largest

    def row_weights(self) -> Array:
        return np.abs(self.table[:, : self.columns]).sum(axis=1)

    @cached_property
    def column_weight(self) -> int:
        """The most nonzeros that a column has."""
        return int(np.count_nonzero(self._kept, axis=0).max())

    @property
    def rom_lists_rows(self) -> bool:
        """Whether a ROM of the nonzeros with their rows is smaller than one of all entries."""
        return max(1, self.column_weight) * (self.rows.bit_length() + 2) < 2 * self.rows

    @property
    def rom_steps(self) -> int:
        """The entries of a column in the ROM."""
        return max(1, self.column_weight) if self.rom_lists_rows else self.rows

    @property
    def fits_rom(self) -> bool:
        entry_bits = 2 + self.rows.bit_length() * self.rom_lists_rows
        return self.largest <= 1 and self.rom_steps * self.columns * entry_bits <= MAX_ROM_BITS
