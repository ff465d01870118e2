"""One interface, `Dictionary`, for every kind of matrix that a solver accepts."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from ..common.arrays import Array, chunks
from ..common.errors import InputError
from ..matrices.base import Matrix

# Up to this many entries a dense product is faster than a transform, and BLAS uses one thread.
FAST_DENSE_ENTRIES = 3 << 17

_NEGLIGIBLE_EIGENVALUE = 1e-13
_MAX_EXACT_NORM_ENTRIES = 1 << 26
_NORM_PROBES = 128
_NEGLIGIBLE_NORM = 1e-10


class Dictionary(ABC):
    """The columns that a solver chooses from. A subclass needs only `apply` and `correlate`."""

    def __init__(self, shape: tuple[int, ...], dtype: Any) -> None:
        self.rows, self.columns = map(int, shape)
        self.dtype = np.result_type(dtype, np.float64)

    @abstractmethod
    def apply(self, x: Array) -> Array:
        """Ax, for a vector or for each column of an array."""

    @abstractmethod
    def correlate(self, y: Array) -> Array:
        """A*y, for a vector or for each column of an array."""

    def take(self, indices: Array) -> Array:
        """The chosen columns, M × len(indices)."""
        taken = np.empty((self.rows, len(indices)), self.dtype)
        for part in chunks(len(indices), self.columns):
            taken[:, part] = self.apply(self._units(self.columns, indices[part]))
        return taken

    def dense(self) -> Array:
        if self.columns <= self.rows:
            return self.take(np.arange(self.columns))
        return np.ascontiguousarray(self.correlate(np.eye(self.rows, dtype=self.dtype)).conj().T)

    @cached_property
    def norms(self) -> Array:
        """Each column's norm. For a large operator it is estimated, to about 6%, from products."""
        exact = self.rows * self.columns <= _MAX_EXACT_NORM_ENTRIES or self.rows <= _NORM_PROBES
        source = np.random.default_rng(0)
        squares = np.zeros(self.columns)
        for part in chunks(self.rows if exact else _NORM_PROBES, max(self.rows, self.columns)):
            if exact:
                probes = self._units(self.rows, np.arange(part.start, part.stop))
            else:
                signs = source.choice([-1, 1], (self.rows, part.stop - part.start))
                probes = signs.astype(self.dtype) / _NORM_PROBES**0.5
            squares += (np.abs(self.correlate(probes)) ** 2).sum(axis=1)
        return np.sqrt(_require_finite(squares))

    @cached_property
    def whitened(self) -> tuple[Array, "Dictionary"]:
        """Return W and WA, where W makes the rows orthonormal and drops the dependent ones."""
        entries = self.dense()
        values, vectors = np.linalg.eigh(entries @ entries.conj().T)
        kept = values > _NEGLIGIBLE_EIGENVALUE * values[-1]
        whitener = (vectors[:, kept] / np.sqrt(values[kept])).conj().T
        if entries.size <= FAST_DENSE_ENTRIES:
            return whitener, Dense(whitener @ entries)
        return whitener, _Product(whitener, self)

    @cached_property
    def _inverse_norms(self) -> Array:
        usable = self.norms > _NEGLIGIBLE_NORM * self.norms.max()
        return np.divide(1, self.norms, out=np.zeros(self.columns), where=usable)

    def scores(self, residual: Array) -> Array:
        """|⟨a, residual⟩| / ‖a‖ for each column a; 0 for a zero column."""
        scores = np.abs(self.correlate(residual))
        scores *= self._inverse_norms
        return scores

    def _units(self, length: int, places: Array) -> Array:
        units = np.zeros((length, len(places)), self.dtype)
        units[places, np.arange(len(places))] = 1
        return units


class Dense(Dictionary):
    """A matrix whose entries are stored."""

    def __init__(self, entries: Array) -> None:
        super().__init__(entries.shape, entries.dtype)
        self._entries = _require_finite(entries.astype(self.dtype, copy=False))

    def apply(self, x: Array) -> Array:
        return self._entries @ x

    def correlate(self, y: Array) -> Array:
        return (self._entries.T @ y.conj()).conj()

    def take(self, indices: Array) -> Array:
        return self._entries[:, indices]

    def dense(self) -> Array:
        return self._entries

    @cached_property
    def norms(self) -> Array:
        return np.linalg.norm(self._entries, axis=0)


class Structured(Dictionary):
    """A circsense matrix times `gain`. Its columns and norms are known without any product."""

    def __init__(self, matrix: Matrix, gain: float) -> None:
        super().__init__(matrix.shape, matrix.dtype)
        self.matrix = matrix
        self.gain = gain

    def apply(self, x: Array) -> Array:
        return self.gain * (self.matrix @ x)

    def correlate(self, y: Array) -> Array:
        return self.matrix.adjoint(self.gain * y)

    def take(self, indices: Array) -> Array:
        return self.gain * self.matrix.take(indices)

    @cached_property
    def norms(self) -> Array:
        if not self.matrix.has_equal_norms:
            return self.gain * self.matrix.column_norms
        return np.broadcast_to(self.gain * self.matrix.norm, self.columns)

    def scores(self, residual: Array) -> Array:
        if not self.matrix.has_equal_norms:
            return super().scores(residual)
        return np.abs(self.correlate(residual / self.norms[0]))


class _Product(Dictionary):
    """A stored matrix times another dictionary."""

    def __init__(self, left: Array, right: Dictionary) -> None:
        super().__init__((len(left), right.columns), right.dtype)
        self._left, self._right = Dense(left), right

    def apply(self, x: Array) -> Array:
        return self._left.apply(self._right.apply(x))

    def correlate(self, y: Array) -> Array:
        return self._right.correlate(self._left.correlate(y))


class _Foreign(Dictionary):
    """A SciPy or PyLops operator.

    A real operator may drop imaginary parts, so it is given the two parts one after the other.
    """

    def __init__(self, operator: Any) -> None:
        super().__init__(operator.shape, operator.dtype)
        self._operator = operator

    def apply(self, x: Array) -> Array:
        return self._call(self._operator.matvec if x.ndim == 1 else self._operator.matmat, x)

    def correlate(self, y: Array) -> Array:
        return self._call(self._operator.rmatvec if y.ndim == 1 else self._operator.rmatmat, y)

    def _call(self, product: Any, values: Array) -> Array:
        if np.iscomplexobj(values) and self.dtype.kind != "c":
            return self._call(product, values.real) + 1j * self._call(product, values.imag)
        return np.asarray(product(values.astype(self.dtype)), self.dtype)


def as_dictionary(operator: Any) -> Dictionary:
    """Check the matrix that a caller gave, and wrap it in the class for its kind."""
    if isinstance(operator, Dictionary):
        return operator
    if isinstance(operator, Matrix):
        return Structured(operator, 1.0)

    from scipy.sparse import issparse
    from scipy.sparse.linalg import aslinearoperator

    from ..matrices.operator import UnitOperator

    if isinstance(operator, UnitOperator):
        return Structured(operator.matrix, 1 / operator.matrix.norm)
    if issparse(operator):
        _require_finite(operator.tocsr().data)
        return _Foreign(aslinearoperator(operator))
    if hasattr(operator, "matvec"):
        try:
            operator.rmatvec(np.zeros(operator.shape[0], operator.dtype))
        except (NotImplementedError, AttributeError):
            raise InputError("the operator has no adjoint; give it an `rmatvec`") from None
        return _Foreign(operator)
    entries = np.asarray(operator)
    if entries.ndim != 2 or not entries.size or entries.dtype.kind not in "biufc":
        raise InputError(
            "the first argument must be a circsense matrix, a LinearOperator or a 2-D array of "
            f"numbers, not {type(operator).__name__} of shape {entries.shape}"
        )
    return Dense(entries)


def _require_finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise InputError("the matrix holds NaN or infinity; give finite entries")
    return values
