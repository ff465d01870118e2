"""The ±1 matrices whose columns are the words of a binary cyclic code."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..algebra import fields
from ..algebra.hadamard import fwht, hadamard_entries
from ..algebra.lfsr import degree, lfsr, seed_masks, windows
from ..common.arrays import Array, chunks
from ..common.errors import InputError
from .base import Matrix
from .spec import MatrixSpec

# A decoder takes many products, so a matrix of up to this many columns caches its blocks' signs.
_MAX_KEPT_SIGNS = 1 << 18


class CodeMatrix(Matrix):
    """A matrix of blocks of 2^m columns. Each block is a PN circulant with its rows signed.

    Let u be the m-sequence lfsr(poly, 1…1). Column s of block b has the bits of lfsr(mask, b),
    XORed with u rotated down by s. The block's last column, s = 2^m − 1, is lfsr(mask, b) alone. An
    entry is 2·bit − 1.

    Both sequences are linear in their seeds. So the bit in row t is parity(address[s] & bin[t]) XOR
    parity(b & row_mask[t]), and a block is a Walsh-Hadamard matrix with its columns permuted by
    `address`, and its rows permuted by `bin` and signed. That gives the fast product.
    """

    def __init__(self, spec: MatrixSpec, *, m: int, rows: int, available: int) -> None:
        super().__init__(spec, rows=rows, available=available, norm=math.sqrt(rows))
        self.m = m
        self.period = (1 << m) - 1
        self.blocks = -(-self.columns >> m)
        self.poly = spec.polynomial("poly", lambda: _primitive_polynomial(spec, m))
        self.mask = spec.polynomial("mask", lambda: self._mask_polynomial(spec))
        self._check_polynomials(spec)

    @abstractmethod
    def _mask_polynomial(self, spec: MatrixSpec) -> int:
        """Return the feedback polynomial of the sequence that signs the rows of a block."""

    def _check_polynomials(self, spec: MatrixSpec) -> None:
        """Check the polynomials as far as NumPy can. Stored ones have not been through galois."""
        order = degree(self.mask)
        sound = (
            self.poly == spec.values.get("poly", self.poly)
            and degree(self.poly) == self.m
            and order == (self.available - 1).bit_length() - self.m
            and len(np.unique(self._addresses)) == 1 << self.m
        )
        if sound:
            word = lfsr(self.mask, 1, self.period + order)
            sound = np.array_equal(word[:order], word[self.period :])
        if not sound:
            raise InputError(f"the stored polynomials are not those of {self.spec}")

    @cached_property
    def _addresses(self) -> NDArray[np.int64]:
        """For each column of a block, the first m bits of its rotation of u."""
        states = windows(lfsr(self.poly, self.period, self.period), self.m)
        return np.append(np.roll(states[::-1], 1), 0)

    @cached_property
    def _columns_by_address(self) -> NDArray[np.intp]:
        return np.argsort(self._addresses)

    @cached_property
    def _bins(self) -> NDArray[np.int64]:
        return seed_masks(self.poly, self.m, self.rows)

    @cached_property
    def _row_masks(self) -> NDArray[np.int64]:
        return seed_masks(self.mask, (self.blocks - 1).bit_length(), self.rows)

    @cached_property
    def _bin_masks(self) -> NDArray[np.int32]:
        masks = np.zeros(1 << self.m, np.int32)
        masks[self._bins] = self._row_masks
        return masks

    @cached_property
    def _kept_signs(self) -> Array:
        return hadamard_entries(np.arange(self.blocks), self._bin_masks).astype(float)

    def _bin_signs(self, blocks: slice) -> Array:
        if blocks.stop <= self.blocks and self.columns <= _MAX_KEPT_SIGNS:
            return self._kept_signs[blocks]
        return hadamard_entries(np.arange(blocks.start, blocks.stop, dtype="i4"), self._bin_masks)

    def _entries(self, indices: NDArray[np.int64]) -> Array:
        rotation = hadamard_entries(self._bins, self._addresses[indices & self.period])
        return -rotation * hadamard_entries(self._row_masks, indices >> self.m)

    def _product(self, frames: Array) -> Array:
        size = 1 << self.m
        by_bin = np.zeros((len(frames), size))
        for part in chunks(self.blocks, size * len(frames)):
            count = part.stop - part.start
            samples = frames[:, part.start * size : part.stop * size]
            if short := count * size - samples.shape[1]:
                samples = np.pad(samples, [(0, 0), (0, short)])
            blocks = samples.reshape(len(frames), count, size)
            spectra = fwht(blocks.take(self._columns_by_address, axis=2))
            by_bin -= (spectra * self._bin_signs(part)).sum(axis=1)
        return by_bin[:, self._bins]

    def _adjoint(self, words: Array) -> Array:
        size = 1 << self.m
        by_bin = np.zeros((len(words), 1, size))
        by_bin[:, 0, self._bins] = -words
        frames = np.empty((len(words), self.blocks, size))
        for part in chunks(self.blocks, size * len(words)):
            spectra = by_bin * self._bin_signs(part)
            frames[:, part] = fwht(spectra).take(self._addresses, axis=2)
        return frames.reshape(len(words), self.blocks * size)[:, : self.columns]

    def coherence(self) -> float:
        # The entrywise product of two columns is again a codeword: the one at the XOR of their
        # block numbers and of their addresses. So it is enough to sum the entries of each codeword
        # that is such an XOR.
        size = 1 << self.m
        rows = np.zeros(size)
        rows[self._bins] = 1
        present = np.zeros(size)
        present[self._addresses[: self.columns]] = 1
        differences = fwht(fwht(present) ** 2) > 0
        largest = 0.0
        for part in chunks(1 << (self.blocks - 1).bit_length(), size):
            sums = fwht(rows * self._bin_signs(part))
            if part.start == 0:
                sums[0, 0] = 0  # a column with itself
            largest = max(largest, np.abs(sums[:, differences]).max())
        return float(largest) / self.rows

    def columns_form_group(self) -> bool:
        return not self.scramble and self.columns > self.period and self.columns.bit_count() == 1


def require_polynomial(
    key: str, value: int, m: int, kind: str, valid: Callable[[int], bool]
) -> int:
    """Return `value` if it has degree m and is `valid`, or name the nearest that is."""
    candidates = range(1 << m | 1, 2 << m, 2)
    if value in candidates and valid(value):
        return value
    closest = next(filter(valid, sorted(candidates, key=lambda c: abs(c - value))))
    raise InputError(
        f"{key}={value:#x} is not {kind} of degree {m}; the nearest valid value is {closest:#x}"
    )


def _primitive_polynomial(spec: MatrixSpec, m: int) -> int:
    if "poly" not in spec.values:
        return fields.default_modulus(2, m)
    value = spec.values["poly"]
    return require_polynomial("poly", value, m, "a primitive polynomial", fields.is_primitive)
