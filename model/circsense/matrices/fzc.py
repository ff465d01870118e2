"""Matrices of Frank-Zadoff-Chu chirps. They have no hardware."""

import math

import numpy as np
from numpy.typing import NDArray

from ..algebra.fields import is_prime
from ..common.arrays import Array, chunks
from ..common.limits import MAX_COLUMNS
from .base import Matrix
from .spec import MatrixSpec


class Fzc(Matrix):
    """Column a·p + b is exp(2πi(at² + bt)/p) in row t: each block is a chirp times a DFT."""

    family = "fzc"
    required_keys = ("p",)
    example = "fzc:p=31"
    dtype = np.dtype(np.complex128)

    def __init__(self, spec: MatrixSpec) -> None:
        primes = [p for p in range(3, math.isqrt(MAX_COLUMNS) + 1) if is_prime(p)]
        p = spec.among("p", primes, "an odd prime")
        super().__init__(spec, rows=p, available=p * p, norm=math.sqrt(p))
        self._blocks = -(-self.columns // p)
        self._roots = np.exp(2j * np.pi * np.arange(p) / p)

    def _entries(self, indices: NDArray[np.int64]) -> Array:
        a, b = np.divmod(indices, self.rows)
        t = np.arange(self.rows)[:, None]
        return self._roots[(a * t * t + b * t) % self.rows]

    def _chirps(self, blocks: slice) -> Array:
        return self._entries(np.arange(blocks.start, blocks.stop) * self.rows).T

    def _product(self, frames: Array) -> Array:
        p = self.rows
        padded = np.pad(frames, [(0, 0), (0, self._blocks * p - self.columns)])
        blocks = padded.reshape(len(frames), self._blocks, p)
        words = np.zeros((len(frames), p), complex)
        for part in chunks(self._blocks, p * len(frames)):
            words += (np.fft.ifft(blocks[:, part], norm="forward") * self._chirps(part)).sum(axis=1)
        return words

    def _adjoint(self, words: Array) -> Array:
        blocks = np.empty((len(words), self._blocks, self.rows), complex)
        for part in chunks(self._blocks, self.rows * len(words)):
            blocks[:, part] = np.fft.fft(words[:, None] * self._chirps(part).conj())
        return blocks.reshape(len(words), self._blocks * self.rows)[:, : self.columns]

    def coherence(self) -> float:
        # One block is orthogonal; across blocks every product is a Gauss sum of modulus √p.
        return 0.0 if self._blocks == 1 else 1 / self.norm

    def coherence_bound(self) -> tuple[float, str]:
        return 1 / self.norm, "Gan, Ling, Do and Tran, Table I"

    def columns_form_group(self) -> bool:
        return not self.scramble and self.columns in (self.rows, self.available)
