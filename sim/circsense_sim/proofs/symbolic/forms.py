"""Affine integer forms of the samples.

A form is an exact whole number: it never wraps. Whatever is not affine in the samples enters it as
an atom, floor(source / 2^k). For example, the low 4 bits of s are s − 16·floor(s / 16). Atoms
cancel when a sum that was split in this way is put together again.

Adding forms is lazy: it only notes the parts. The coefficients are written out when someone needs
them, so the sums that a pipeline makes on idle clocks cost almost nothing.
"""

import heapq
import itertools

import numpy as np

from circsense.common.arrays import Array
from circsense.design.words import signed_bits

from ..netlist.parts import Place
from .context import Site
from .terms import NOTHING, Bounded, Terms, least_residue, summed, trailing_zeros

FEW_ATOMS = 8  # a form with more is not written out on the mere chance that it simplifies
_ONE = np.ones(1, np.int64)
_serials = itertools.count()


class Form:
    """A constant plus a weighted sum of samples and atoms.

    Attributes:
        terms: the weighted sum written out, or None until `expanded` is called.
        parts: until then, the sum is Σ weight·(form − form.const) over these.
        low, high: bounds on the value. They are exact for a `tight` form without atoms.
        twos: 2^twos divides every coefficient.
        mixed: about how many atoms it has; it is 0 only if there are none.
        inverse_of: the form whose bitwise inverse this is, if it was made so.
        origin: the clock and the place of the adder that made it.
        cut: the site at which it first became the source of an atom.
        overflows: if it did so by wrapping in a signal, the width of that signal.
    """

    __slots__ = (
        *("const", "low", "high", "twos", "mixed", "parts", "terms"),
        *("serial", "tight", "inverse_of", "origin", "cut", "overflows", "_plain"),
    )

    def __init__(
        self,
        const: int,
        low: int,
        high: int,
        twos: int,
        mixed: int,
        parts: "list[tuple[int, Form]]",
    ) -> None:
        self.const, self.low, self.high, self.twos, self.mixed = const, low, high, twos, mixed
        self.parts = parts
        self.terms: Terms | None = None
        self.serial = next(_serials)
        self.tight = False
        self.inverse_of: Form | None = None
        self.origin: tuple[int, Place | None] | None = None
        self.cut: Site | None = None
        self.overflows = 0
        self._plain: tuple[Form | None, int] | None = None

    def expanded(self) -> Terms:
        if self.terms is None and self.mixed:
            self._expand_mixed()
        elif self.terms is None:
            self._expand_pure()
        assert self.terms is not None
        return self.terms

    def _expand_pure(self) -> None:
        """Work from the samples up, and keep each partial sum, because other sums share it."""
        stack = [self]
        while stack:
            form = stack[-1]
            if missing := [part for _, part in form.parts if part.terms is None]:
                stack += missing
                continue
            if form.terms is None:
                form.terms = summed([(weight, part.expanded()) for weight, part in form.parts])
                form.parts = []
            stack.pop()

    def _expand_mixed(self) -> None:
        """Work from the top down, since keeping each partial sum's atoms takes quadratic memory."""
        weights, newest_first, leaves = {self: 1}, [(-self.serial, self)], []
        while newest_first:
            _, form = heapq.heappop(newest_first)
            if not (weight := weights.pop(form)):
                continue
            if form.terms is not None or not form.mixed:
                leaves.append((weight, form.expanded()))
                continue
            for inner, part in form.parts:
                if part not in weights:
                    heapq.heappush(newest_first, (-part.serial, part))
                weights[part] = weights.get(part, 0) + weight * inner
        self.terms, self.parts = summed(leaves), []
        self.mixed = len(self.terms.atoms)

    def tighten(self) -> None:
        """Narrow the bounds. Until now they assume that the parts vary independently."""
        if not self.tight and self.mixed <= FEW_ATOMS:
            terms = self.expanded()
            low, high = terms.extent()
            self.low, self.high = max(self.low, low + self.const), min(self.high, high + self.const)
            self.twos, self.tight = terms.twos(), True

    def plainest(self, k: int) -> "tuple[Form, int]":
        """Name bit k of this form as a bit of the simplest form that has it.

        For example, bit 3 of 2s + 1 is bit 2 of s. Carry inputs and wraps leave such variants of
        one sum behind, and this lets us see that their bits are equal. The form must be tight, and
        k at least `twos`.
        """
        if self._plain is None:
            const = least_residue(self.const, (self.high - self.low).bit_length() + 1)
            plain: Number = self
            if self.twos or const != self.const:
                plain = from_terms(self.expanded().halved(self.twos), const >> self.twos)
            assert isinstance(plain, Form)
            plain.cut = self.cut
            self._plain = (None if plain is self else plain), trailing_zeros(self.const - const)
        form, equal_below = self._plain
        return (form, k - self.twos) if form and k < equal_below else (self, k)

    @property
    def sign_bit(self) -> int:
        """The position of the sign bit. Every bit above it is a copy of it."""
        return signed_bits(self.low, self.high) - 1


Number = int | Form


def from_terms(terms: Terms, const: int = 0) -> Number:
    low, high = terms.extent()
    if low == high:
        return low + const
    form = Form(const, low + const, high + const, terms.twos(), len(terms.atoms), [])
    form.terms, form.tight = terms, True
    return form


def sample(index: int, domain: tuple[int, int]) -> Form:
    form = Form(0, *domain, 0, 0, [])
    form.terms, form.tight = Terms(index, _ONE, 1, domain, {}), True
    return form


def weighted_samples(start: int, vector: Array, domain: tuple[int, int]) -> Number:
    return from_terms(Terms(start, vector, int(np.abs(vector).max()), domain, {}))


def atom(source: Bounded, k: int) -> Form:
    """Return floor(source / 2^k)."""
    form = Form(0, source.low >> k, source.high >> k, 0, 1, [])
    form.terms, form.tight = NOTHING._replace(atoms={(source, k): 1}), True
    return form


def linear(const: int, *weighted: tuple[int, Number]) -> Number:
    """Return const + Σ weight·number."""
    low = high = const
    twos, mixed, parts = 1 << 30, 0, []
    for weight, form in weighted:
        if isinstance(form, int):
            step = weight * form
            const, low, high = const + step, low + step, high + step
        elif weight:
            const += weight * form.const
            low += weight * (form.low if weight > 0 else form.high)
            high += weight * (form.high if weight > 0 else form.low)
            own_twos = form.twos if weight & 1 else form.twos + trailing_zeros(weight)
            if own_twos < twos:
                twos = own_twos
            mixed += form.mixed
            if len(form.parts) == 1:
                inner, form = form.parts[0]
                weight *= inner
            parts.append((weight, form))
    if low == high:
        return low
    return Form(const, low, high, twos, mixed and min(mixed, FEW_ATOMS + 1), parts)
