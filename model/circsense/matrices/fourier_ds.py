"""Partial Fourier matrices from difference sets, which meet the Welch bound (no hardware)."""

import math

import numpy as np
from numpy.typing import NDArray

from ..algebra.fields import is_prime
from ..common.errors import InputError
from ..common.limits import MAX_ROWS
from .fourier import PartialFourier
from .spec import MatrixSpec


def _difference_set(n: int, order: int) -> NDArray[np.int64] | None:
    """Return the nonzero `order`-th power residues of a prime n, if they are a difference set."""
    size, remainder = divmod(n - 1, order)
    if remainder or size < 2 or size * (size - 1) % (n - 1) or not is_prime(n):
        return None
    residues = np.unique([pow(x, order, n) for x in range(1, n)])
    power = np.abs(np.fft.fft(np.bincount(residues, minlength=n))) ** 2
    differences = np.rint(np.fft.ifft(power).real[1:])
    return residues if differences.min() == differences.max() else None


class FourierDs(PartialFourier):
    """The rows are the nonzero `order`-th power residues modulo n, ascending."""

    family = "fourier-ds"
    required_keys = ("n", "order")
    example = "fourier-ds:n=677,order=4"

    def __init__(self, spec: MatrixSpec) -> None:
        n = spec.integer("n", 3, MAX_ROWS)
        order = spec.integer("order", 1, n - 1)
        residues = _difference_set(n, order)
        if residues is None:
            near = sorted(range(3, MAX_ROWS + 1), key=lambda other: abs(other - n))
            # No order but these is known to give a difference set, so search no other.
            known = order if order in (1, 2, 4, 8) else 2
            closest = next(other for other in near if _difference_set(other, known) is not None)
            raise InputError(
                f"the power residues of order {order} modulo {n} are not a difference set "
                f"(n must also be prime); the nearest valid value is n={closest},order={known}"
            )
        super().__init__(spec, n=n, frequencies=residues)

    def coherence_bound(self) -> tuple[float, str]:
        m, n = self.rows, self.available
        return math.sqrt((n - m) / ((n - 1) * m)), "Gan, Ling, Do and Tran, Table I"
