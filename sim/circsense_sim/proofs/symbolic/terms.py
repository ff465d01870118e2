"""The coefficients of a form, written out. They are exact however large they grow."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from circsense.common.arrays import Array

_SAFE = 1 << 62  # coefficients that could be larger are kept as Python's integers, not as int64


class Bounded(Protocol):
    """A whole number that lies in `low` … `high`, such as a form or the output of a gate."""

    @property
    def low(self) -> int: ...

    @property
    def high(self) -> int: ...


# An atom (source, k) stands for floor(source / 2^k). It is how a form holds what is not affine.
Atom = tuple[Bounded, int]


class Terms(NamedTuple):
    """The sum Σ vector[j]·x[start + j] + Σ atoms[a]·a, where every sample x lies in `domain`.

    No entry of `vector` is larger in magnitude than `bound`.
    """

    start: int
    vector: Array
    bound: int
    domain: tuple[int, int]
    atoms: dict[Atom, int]

    def extent(self) -> tuple[int, int]:
        """Return the least and the greatest value. Without atoms, some input reaches each."""
        vector = (
            self.vector if self.bound * len(self.vector) < _SAFE else self.vector.astype(object)
        )
        total = int(vector.sum())
        plus = (int(np.abs(vector).sum()) + total) // 2
        least, most = self.domain
        low, high = plus * least + (total - plus) * most, plus * most + (total - plus) * least
        for (source, k), weight in self.atoms.items():
            ends = weight * (source.low >> k), weight * (source.high >> k)
            low, high = low + min(ends), high + max(ends)
        return low, high

    def twos(self) -> int:
        """Return the greatest k for which 2^k divides every coefficient."""
        every = int(np.bitwise_or.reduce(self.vector)) if len(self.vector) else 0
        for weight in self.atoms.values():
            every |= weight
        return trailing_zeros(every)

    def halved(self, k: int) -> "Terms":
        """Divide these terms by 2^k, which must divide every coefficient."""
        atoms = {atom: weight >> k for atom, weight in self.atoms.items()}
        vector = _in_safe_type(self.vector >> k, self.bound >> k)
        return self._replace(vector=vector, bound=self.bound >> k, atoms=atoms)

    def modulo(self, bits: int) -> "Terms":
        """Reduce each coefficient modulo 2^bits, to the residue that is nearest to 0."""
        half = 1 << bits - 1
        atoms = {atom: least_residue(weight, bits) for atom, weight in self.atoms.items()}
        vector = self.vector
        if self.bound >= half:
            vector = ((vector + half) & (2 * half - 1)) - half
        bound = int(np.abs(vector).max(initial=0))
        atoms = {atom: weight for atom, weight in atoms.items() if weight}
        return self._replace(vector=_in_safe_type(vector, bound), bound=bound, atoms=atoms)

    def trimmed(self) -> "Terms":
        """Drop the zeros at both ends of the vector."""
        if len(self.vector) and self.vector[0] and self.vector[-1]:
            return self
        used = np.flatnonzero(self.vector)
        first, end = (int(used[0]), int(used[-1]) + 1) if len(used) else (0, 0)
        return self._replace(start=self.start + first, vector=self.vector[first:end])


NOTHING = Terms(0, np.zeros(0, np.int64), 0, (0, 0), {})


def summed(weighted: Sequence[tuple[int, Terms]]) -> Terms:
    """Return Σ weight·terms."""
    atoms: dict[Atom, int] = {}
    vectors, bound = [], 0
    for weight, terms in weighted:
        for atom, inner in terms.atoms.items():
            atoms[atom] = atoms.get(atom, 0) + weight * inner
        if terms.bound and weight:
            vectors.append((weight, terms))
            bound += abs(weight) * terms.bound
    if atoms:
        atoms = {atom: weight for atom, weight in atoms.items() if weight}
    if not vectors:
        return NOTHING._replace(atoms=atoms)
    start = min([terms.start for _, terms in vectors])
    end = max([terms.start + len(terms.vector) for _, terms in vectors])
    total = np.zeros(end - start, np.int64 if bound < _SAFE else object)
    for weight, terms in vectors:
        vector = terms.vector if bound < _SAFE else terms.vector.astype(object)
        window = total[terms.start - start : terms.start - start + len(vector)]
        if weight == -1:
            window -= vector
        else:
            window += vector if weight == 1 else weight * vector
    return Terms(start, total, bound, vectors[0][1].domain, atoms)


def _in_safe_type(vector: Array, bound: int) -> Array:
    return vector.astype(np.int64 if bound < _SAFE else object, copy=False)


def trailing_zeros(number: int) -> int:
    """Count the zero bits at the low end. For 0 the count is more than any word has bits."""
    return (number & -number).bit_length() - 1 if number else 1 << 30


def least_residue(number: int, bits: int) -> int:
    """Read the low `bits` of a number as two's complement."""
    half = 1 << bits - 1
    return ((number + half) & (2 * half - 1)) - half
