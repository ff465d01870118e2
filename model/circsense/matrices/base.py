"""`Matrix`, the base of every family: keeping the first columns, scrambling, and exact products."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..algebra.lfsr import scramble_signs
from ..common.arrays import Array, chunks
from ..common.errors import InputError, require_range
from ..common.limits import MAX_COLUMNS, MAX_DENSE_ENTRIES
from .spec import MatrixSpec

if TYPE_CHECKING:
    from .operator import UnitOperator

_EXACT_BITS = 53  # float64 holds every whole number of this many bits exactly.


class Matrix(ABC):
    """An M × N sensing matrix with unnormalised entries, made by `circsense.matrix`.

    Attributes:
        spec: the text it was made from.
        rows, columns: M and N.
        scramble: whether the columns carry the scrambling signs.
        norm: the Euclidean norm of each column. The columns of a matrix file may differ in norm,
            and then this is their root mean square.
        dtype: the type of `dense()`; int8 for every family that has hardware.
    """

    family: ClassVar[str]
    required_keys: ClassVar[tuple[str, ...]]
    optional_keys: ClassVar[tuple[str, ...]] = ()
    example: ClassVar[str]
    dtype: np.dtype[Any] = np.dtype(np.int8)

    def __init__(self, spec: MatrixSpec, *, rows: int, available: int, norm: float) -> None:
        """`available` is the number of columns in the family. The spec may keep fewer."""
        if spec.columns is None and available > MAX_COLUMNS:
            exponent = available.bit_length() - 1
            count = f"2^{exponent}" if available == 1 << exponent else f"over 2^{exponent}"
            raise InputError(
                f"{spec.text} has {count} columns, past the limit of {MAX_COLUMNS}; "
                "keep the first N with --columns N"
            )
        wanted = available if spec.columns is None else spec.columns
        self.columns = require_range("--columns", wanted, 1, min(available, MAX_COLUMNS))
        self.rows = rows
        self.available = available
        self.norm = norm
        self.spec = spec.text
        self.scramble = bool(spec.scramble)
        self.polynomials = spec.polynomials

    # A family must implement the next four methods, for its first `columns` columns and without
    # scrambling. It may also override the four after them.

    @abstractmethod
    def _entries(self, indices: NDArray[np.int64]) -> Array:
        """Return the chosen columns as an M × len(indices) array."""

    @abstractmethod
    def _product(self, frames: Array) -> Array:
        """Return Φ times each row of `frames`.

        The operands are floats. An integer family must keep every partial sum a whole number, so
        that the result is exact.
        """

    @abstractmethod
    def _adjoint(self, words: Array) -> Array:
        """Return Φ* times each row of `words`, as exactly as `_product`."""

    @abstractmethod
    def coherence(self) -> float:
        """Return the largest |⟨a, b⟩| of two different columns, each scaled to the norm 1."""

    def row_weights(self) -> Array:
        """Return the sum of the magnitudes in each row."""
        return np.full(self.rows, self.columns)

    def coherence_bound(self) -> tuple[float, str] | None:
        """Return the published bound on the coherence and its source, if there is one."""
        return None

    def columns_form_group(self) -> bool:
        """Whether the columns, up to one common sign, are a group under entrywise products."""
        return False

    @classmethod
    def planning_specs(cls, columns: int, max_rows: int) -> Iterator[str]:
        """Yield the specs for `plan` to try: for each size, the first with enough columns."""
        return iter(())

    @property
    def product_work(self) -> int:
        """About how many operations one product takes."""
        return self.columns * self.rows.bit_length()

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def column_weight(self) -> int:
        """The number of nonzeros in each column."""
        return round(self.norm**2)

    @property
    def column_norms(self) -> Array:
        return np.broadcast_to(self.norm, self.columns)

    @property
    def has_equal_norms(self) -> bool:
        return True

    @property
    def _gains(self) -> tuple[int, int]:
        """Bounds on how much Φ and Φ* can enlarge a value: the heaviest row and column."""
        return self.columns, self.rows

    def __repr__(self) -> str:
        return f"circsense.matrix({self.spec!r}, columns={self.columns}, scramble={self.scramble})"

    @cached_property
    def _signs(self) -> NDArray[np.int8]:
        return scramble_signs(self.columns)

    def take(self, indices: ArrayLike) -> Array:
        """Return the chosen columns as an M × len(indices) array."""
        chosen = np.atleast_1d(np.asarray(indices, np.int64))
        if chosen.size and not 0 <= chosen.min() <= chosen.max() < self.columns:
            raise InputError(f"column numbers must be from 0 to {self.columns - 1}")
        entries = self._entries(chosen)
        return entries * self._signs[chosen] if self.scramble else entries

    def dense(self) -> Array:
        """Return all entries as an M × N array."""
        if self.rows * self.columns > MAX_DENSE_ENTRIES:
            raise InputError(
                f"{self.rows} × {self.columns} is past the limit of {MAX_DENSE_ENTRIES} stored "
                f"entries; use --columns {MAX_DENSE_ENTRIES // self.rows} or fewer"
            )
        entries = np.empty(self.shape, self.dtype)
        for part in chunks(self.columns, self.rows):
            entries[:, part] = self.take(np.arange(part.start, part.stop))
        return entries

    def __matmul__(self, x: ArrayLike) -> Array:
        """Return Φx, for N values or an N × K array. Integers of any size give exact integers."""
        return self._apply(self._scrambled_product, x, self.columns, self._gains[0])

    def adjoint(self, y: ArrayLike) -> Array:
        """Return Φ*y, for M values or an M × K array. Integers give exact integers."""
        return self._apply(self._scrambled_adjoint, y, self.rows, self._gains[1])

    def operator(self) -> "UnitOperator":
        """Return Φ / norm as a SciPy `LinearOperator`, with its adjoint."""
        from .operator import UnitOperator

        return UnitOperator(self)

    def _scrambled_product(self, frames: Array) -> Array:
        return self._product(frames * self._signs if self.scramble else frames)

    def _scrambled_adjoint(self, words: Array) -> Array:
        frames = self._adjoint(words)
        if self.scramble:
            frames *= self._signs
        return frames

    def _apply(
        self, linear: Callable[[Array], Array], operand: ArrayLike, length: int, gain: int
    ) -> Array:
        values = np.asarray(operand)
        if values.ndim not in (1, 2) or len(values) != length:
            raise InputError(
                f"a {self.rows} × {self.columns} matrix needs {length} values here (or {length} × K"
                f"), not an array of shape {values.shape}"
            )
        batch = values[None] if values.ndim == 1 else values.T
        if self.dtype.kind == "c":
            result = linear(batch.astype(np.complex128, copy=False))
        elif values.dtype.kind == "c":
            result = linear(batch.real.astype(float)) + 1j * linear(batch.imag.astype(float))
        elif self.dtype.kind == "i" and _holds_integers(values):
            result = _exactly(linear, batch, gain)
        else:
            result = linear(batch.astype(np.float64, copy=False))
        return result[0] if values.ndim == 1 else result.T


def require_matrix(user: str, value: object) -> Matrix:
    if not isinstance(value, Matrix):
        raise InputError(f"{user} needs a matrix, such as circsense.matrix('kasami:m=8')")
    return value


def _holds_integers(values: Array) -> bool:
    if values.dtype.kind == "O":
        return all(isinstance(v, int | np.integer) for v in values.flat)
    return values.dtype.kind in "biu"


def _exactly(linear: Callable[[Array], Array], batch: Array, gain: int) -> Array:
    """Apply an integer map exactly, though it computes in float64.

    The map enlarges a value by at most `gain`. Where a result could pass 53 bits, the values are
    split into their low and high bits, and each part is mapped on its own.
    """
    largest = max(int(batch.max(initial=0)), -int(batch.min(initial=0)))
    reach = largest * gain
    if reach < 1 << _EXACT_BITS:
        return linear(batch.astype(np.float64)).astype(np.int64)
    whole = batch.astype(np.int64 if reach < 1 << 62 else object, copy=False)
    limb_bits = _EXACT_BITS - 1 - gain.bit_length()
    low = _exactly(linear, whole & ((1 << limb_bits) - 1), gain).astype(whole.dtype, copy=False)
    high = _exactly(linear, whole >> limb_bits, gain).astype(whole.dtype, copy=False)
    return low + high * (1 << limb_bits)
