"""Correlation by FFT, for a matrix whose columns are rotations of a few of them.

The rotations of one column form an orbit, and that column is the orbit's leader. One circular
correlation gives the products of y with a whole orbit (Amini and Marvasti, section IV.B).
"""

import numpy as np

from ..algebra.lfsr import degree, lfsr, scramble_signs, windows
from ..common.arrays import Array
from ..common.errors import InputError
from ..matrices.code import CodeMatrix
from ..matrices.cyclic_devore import CyclicDevore
from .dictionary import Dictionary, Structured

_MAX_SPECTRUM_ENTRIES = 1 << 26


class Circular(Structured):
    """A dictionary with the columns of another, which correlates them one orbit at a time."""

    def __init__(self, dictionary: Dictionary) -> None:
        from scipy import fft

        if not isinstance(dictionary, Structured):
            raise InputError(
                "circular correlation needs a circsense matrix or its operator(); "
                "use correlation='adjoint'"
            )
        super().__init__(dictionary.matrix, dictionary.gain)
        leaders, orbits, turns = self._orbits()
        if len(leaders) * self.rows > _MAX_SPECTRUM_ENTRIES:
            raise InputError(
                f"the orbits of {self.matrix.spec} are past the limit of {_MAX_SPECTRUM_ENTRIES} "
                "stored entries; use correlation='adjoint'"
            )
        self._signs = scramble_signs(self.columns) if self.matrix.scramble else None
        entries = self.take(leaders) * (1 if self._signs is None else self._signs[leaders])
        self._spectra = fft.rfft(entries.T).conj()
        self._places = orbits * self.rows + turns

    def _orbits(self) -> tuple[Array, Array, Array]:
        """Return the leaders' indices, each column's orbit, and how far it is rotated down."""
        matrix = self.matrix
        if isinstance(matrix, CyclicDevore):
            count = min(matrix.classes, matrix.columns)
            turns, orbits = np.divmod(np.arange(matrix.columns), count)
            return np.arange(count), orbits, turns
        if isinstance(matrix, CodeMatrix) and matrix.shape == (matrix.period, matrix.available):
            return _code_orbits(matrix)
        raise InputError(
            "circular correlation needs columns closed under rotation: cyclic-devore, or a whole "
            "pn, bch, kasami or gold matrix; use correlation='adjoint'"
        )

    def correlate(self, y: Array) -> Array:
        from scipy import fft

        if y.ndim == 2:
            return np.column_stack([self.correlate(column) for column in y.T])
        if np.iscomplexobj(y):
            return self.correlate(y.real) + 1j * self.correlate(y.imag)
        products = fft.irfft(self._spectra * fft.rfft(y), self.rows).take(self._places)
        return products if self._signs is None else products * self._signs


def _code_orbits(matrix: CodeMatrix) -> tuple[Array, Array, Array]:
    """Return the same three arrays for a whole code matrix.

    Column s of block b is written (b, s). Rotating it down by t gives (b', s + t), where b' is the
    seed of the rotated mask word. If the mask word has the period ℓ, the leaders in block b are s =
    0 … ℓ − 1, and also s = n, which is the mask word alone.
    """
    n = matrix.period
    orbits = np.full((matrix.blocks, n + 1), -1, np.intp)
    turns = np.zeros_like(orbits)
    leaders: list[int] = []
    for block in range(matrix.blocks):
        if orbits[block, 0] >= 0:
            continue
        seeds = windows(lfsr(matrix.mask, block, n), degree(matrix.mask))
        period = n // int(np.count_nonzero(seeds == block))
        t = np.arange(period)
        rotated = seeds[-t]
        rounds, s = np.divmod((np.arange(n) - t[:, None]) % n, period)
        orbits[rotated, :n], turns[rotated, :n] = len(leaders) + s, t[:, None] + rounds * period
        orbits[rotated, n], turns[rotated, n] = len(leaders) + period, t
        leaders += (block * (n + 1) + np.append(t, n)).tolist()
    chosen = np.array(leaders)  # `pn` lacks the last of them, the zero word
    kept = slice(matrix.columns)
    return chosen[chosen < matrix.columns], orbits.ravel()[kept], turns.ravel()[kept]
