"""One object for each symbolic value, so that states can be compared and hashed by identity."""

from collections import ChainMap
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from circsense.common.arrays import Array

from ..symbolic.bits import Bit, Gate, cone
from ..symbolic.context import Site, Unknown
from ..symbolic.forms import Form, Number, atom, from_terms, linear
from ..symbolic.terms import Atom, Bounded, Terms
from ..symbolic.words import Value, Word, bits_of, from_bits, from_number, unknown_word
from ..symbolic.wrapping import simplest

FORGOTTEN = Unknown(
    Site(-1, 0, None, "a register holds what an earlier frame or an idle clock left")
)
_LEFTOVER_BITS = 62


@dataclass(frozen=True)
class Leftover:
    """What the frames that are gone have added to a running total: any number at all.

    Only the low bits of the total are ever kept, so this stands for that sum modulo 2^62.
    """

    name: int
    low: ClassVar[int] = -(1 << _LEFTOVER_BITS - 1)
    high: ClassVar[int] = (1 << _LEFTOVER_BITS - 1) - 1


@dataclass
class Renumbering:
    """The first `dropped` samples are gone, and the others are numbered from 0 again.

    A value that depends on a dropped sample becomes unknown. If there is a `leftovers` table, the
    dropped part of a sum becomes a `Leftover` instead, with one name for parts that are equal.
    """

    dropped: int
    leftovers: dict[Hashable, tuple[Leftover, int]] | None = None


_UNCHANGED = Renumbering(0)


class _PackedForm(Form):
    """A form that keeps its coefficients as bytes. A large search holds a million of them."""

    __slots__ = ()

    def __init__(self, like: Form, terms: Terms) -> None:
        super().__init__(like.const, like.low, like.high, like.twos, len(terms.atoms), [])
        self.terms, self.tight = terms, True

    def expanded(self) -> Terms:
        start, vector, bound, domain, atoms = super().expanded()
        wide = vector.astype(np.int64) if vector.dtype == np.int8 else vector
        return Terms(start, wide, bound, domain, atoms)


class Interner:
    def __init__(self) -> None:
        self._by_key: dict[Hashable, Form | Gate] = {}
        self._nodes: dict[Bounded, Bounded | None] = {}  # each interned form and gate, to itself
        self._words_by_key: dict[Hashable, Word] = {}
        self._words: dict[Value, Value] = {}  # each interned word, to itself
        self._vectors: dict[Hashable, Array] = {}
        self.unknown = cache(lambda width: self._interned(unknown_word(FORGOTTEN, width)))

    def intern(
        self, values: Iterable[Value], change: Renumbering = _UNCHANGED
    ) -> tuple[Value, ...]:
        known = {} if change.dropped else self._words
        done: dict[Bounded, Bounded | None] = {}
        interned = [
            value if type(value) is int else known.get(value) or self._word(value, change, done)
            for value in values
        ]
        return tuple(interned)

    def join(self, a: Value, b: Value, width: int) -> Value:
        """Return a value that stands for both: it has unknown bits where they differ."""
        if a == b:
            return a
        numbers = isinstance(a, int) and isinstance(b, int)
        if numbers or any(isinstance(value, Word) and value.form for value in (a, b)):
            return self.unknown(width)
        pairs = zip(bits_of(a, width), bits_of(b, width), strict=True)
        return self._interned(from_bits([x if x == y else FORGOTTEN for x, y in pairs]))

    def _word(self, word: Value, change: Renumbering, done: dict[Bounded, Bounded | None]) -> Value:
        assert isinstance(word, Word)
        if word.form is None:
            return self._interned(from_bits([self._bit(bit, change, done) for bit in word.bits]))
        number: Number | Bounded | None = self._node(word.form, change, done)
        if number is None and (word.form.mixed or change.leftovers is not None):
            # What is lost may only be in bits that the word does not have.
            number = self._low_bits(simplest(word.form, word.width), word.width, change, done)
        if not isinstance(number, int | Form):
            return self.unknown(word.width)
        return self._interned(from_number(number, word.width))

    def _interned(self, value: Value) -> Value:
        if isinstance(value, int):
            return value
        key = (value.width, value.form) if value.form else value.bits
        word = self._words_by_key.setdefault(key, value)
        return self._words.setdefault(word, word)

    def _bit(self, bit: Bit, change: Renumbering, done: dict[Bounded, Bounded | None]) -> Bit:
        if not isinstance(bit, tuple):
            return bit if isinstance(bit, int) else FORGOTTEN
        source, k, flip = bit
        node: int | Bounded | None = self._node(source, change, done)
        if node is None and isinstance(source, Form):
            node = self._low_bits(source, k + 1, change, done)
        return (node, k, flip) if isinstance(node, Form | Gate) else FORGOTTEN

    def _low_bits(
        self, number: Number, bits: int, change: Renumbering, done: dict[Bounded, Bounded | None]
    ) -> int | Bounded | None:
        """Return an interned number with the same low bits, using a leftover if that is allowed."""
        if isinstance(number, int):
            return number
        node = self._node(number, change, done)
        if node is not None or change.leftovers is None or bits > _LEFTOVER_BITS:
            return node
        terms = number.expanded().trimmed()
        if not all(isinstance(source, Leftover) for source, _ in terms.atoms):
            return None
        cut = min(max(change.dropped - terms.start, 0), len(terms.vector))
        gone = terms._replace(vector=terms.vector[:cut]).trimmed()
        key = gone.start if cut else 0, tuple(gone.vector.tolist()), frozenset(terms.atoms.items())
        new = Leftover(len(change.leftovers)), number.const
        leftover, const = change.leftovers.setdefault(key, new)
        start = max(terms.start + cut - change.dropped, 0)
        live = from_terms(terms._replace(start=start, vector=terms.vector[cut:], atoms={}))
        total = linear(number.const - const, (1, live), (1, atom(leftover, 0)))
        assert isinstance(total, Form)
        return self._node(total, _UNCHANGED, {})

    def _node(
        self, root: Form | Gate, change: Renumbering, done: dict[Bounded, Bounded | None]
    ) -> Bounded | None:
        """Return the interned form or gate, or None if it depends on something that is lost."""
        known = done if change.dropped else ChainMap(done, self._nodes)
        if root in known:
            return known[root]
        for node in cone([root], known) if isinstance(root, Gate) or root.mixed else [root]:
            if isinstance(node, Form):
                done[node] = self._form(node, change.dropped, known)
            elif isinstance(node, Gate):
                done[node] = self._gate(node, change, known)
            else:
                done[node] = None if change.dropped else node
        return done[root]

    def _form(
        self, form: Form, dropped: int, known: Mapping[Bounded, Bounded | None]
    ) -> Bounded | None:
        terms = form.terms if isinstance(form, _PackedForm) and form.terms else self._pack(form)
        start = terms.start - dropped if len(terms.vector) else 0
        if start < 0:
            return None
        atoms: dict[Atom, int] = {}
        for (source, k), weight in terms.atoms.items():
            if (interned := known[source]) is None:
                return None
            atoms[interned, k] = atoms.get((interned, k), 0) + weight
        atoms = {key: weight for key, weight in atoms.items() if weight}
        # `_pack` gives equal vectors one object, which lives as long as this table does.
        key = form.const, start, id(terms.vector), frozenset(atoms.items()) if atoms else None
        if key not in self._by_key:
            made = _PackedForm(form, terms._replace(start=start, atoms=atoms))
            self._by_key[key] = self._nodes[made] = made
        return self._by_key[key]

    def _pack(self, form: Form) -> Terms:
        """Return a form's terms, with a vector that is shared and, if it can be, made of bytes."""
        form.tighten()
        start, vector, bound, domain, atoms = form.expanded().trimmed()
        bound = int(np.abs(vector).max(initial=0))
        if bound <= np.iinfo(np.int8).max:
            key: Hashable = (data := vector.astype(np.int8).tobytes())
            vector = np.frombuffer(data, np.int8)
        else:
            key = tuple(vector.tolist())
        return Terms(start, self._vectors.setdefault(key, vector), bound, domain, atoms)

    def _gate(
        self, gate: Gate, change: Renumbering, known: Mapping[Bounded, Bounded | None]
    ) -> Bounded | None:
        inputs: list[Bit] = []
        for bit in gate.inputs:
            if isinstance(bit, tuple):
                if not isinstance(source := known[bit[0]], Form | Gate):
                    return None
                bit = source, bit[1], bit[2]
            inputs.append(bit)
        if gate.kind == "free":
            return None
        key = gate.kind, *inputs
        if key not in self._by_key:
            made = Gate(gate.kind, tuple(inputs), gate.first)
            if gate.zero_if_set and isinstance(
                zero := self._node(gate.zero_if_set, change, {}), Form
            ):
                made.zero_if_set = zero
            self._by_key[key] = self._nodes[made] = made
        return self._by_key[key]
