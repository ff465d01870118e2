"""A question about forms and gates, in SMT-LIB."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from circsense.design.words import signed_bits

from ..symbolic.bits import Bit, Digit, Gate, cone, sources_of
from ..symbolic.forms import Form, Number
from ..symbolic.terms import Bounded, Terms

_MAX_NODES = 1 << 18
_ONE = np.ones(1, np.int64)


class Undecided(Exception):
    """The question is too large, or the solver ran out of time."""


class SolverVariable(NamedTuple):
    """A variable of the solver, and the weighted sum of samples that it stands for."""

    name: str
    width: int
    terms: Terms


def constant(value: int, width: int) -> str:
    return f"(_ bv{value % (1 << width)} {width})"


def resized(text: str, width: int, to: int) -> str:
    """Extend or truncate a signed number."""
    if to > width:
        return f"((_ sign_extend {to - width}) {text})"
    return text if to == width else f"((_ extract {to - 1} 0) {text})"


class Query:
    """The question whether any of the conditions in `faults` can hold.

    Each weighted sum of samples becomes one variable, which may take any value in its range. That
    allows more combinations than the samples can give, so the answer "no" is sound. It also makes
    the question the same for every frame. With `exact`, the samples themselves are the variables.

    A solver is slow to notice that two expressions are the same. So equal text gets one name, and
    a tree of ANDs is written as one sorted list.
    """

    def __init__(self, *, exact: bool = False) -> None:
        self.faults: list[str] = []
        self._exact = exact
        self._lines: list[str] = []
        self._names: dict[str, str] = {}
        self._nodes: dict[Bounded, tuple[str, int]] = {}
        self._variables: dict[tuple[int, object], SolverVariable] = {}

    @property
    def variables(self) -> list[SolverVariable]:
        return list(self._variables.values())

    def script(self) -> str:
        question = f"(assert (or false {' '.join(self.faults)}))"
        return "\n".join(["(set-logic QF_BV)", *self._lines, question, "(check-sat)"])

    def assume(self, condition: str) -> None:
        self._lines.append(f"(assert {condition})")

    def define(self, text: str, width: int) -> str:
        if text not in self._names:
            name = self._names[text] = f"n{len(self._lines)}"
            self._lines.append(f"(define-fun {name} () (_ BitVec {width}) {text})")
        return self._names[text]

    def free(self, bits: Sequence[Bit]) -> None:
        """Let the gates that give these bits have any value. Call this before the other methods."""
        for bit in bits:
            if isinstance(bit, tuple) and isinstance(bit[0], Gate) and bit[0] not in self._nodes:
                self._nodes[bit[0]] = self._declare(1), 1

    def number(self, number: Number, width: int) -> str:
        if isinstance(number, int):
            return constant(number, width)
        self._add([number])
        return resized(*self._nodes[number], width)

    def word(self, bits: Sequence[Bit]) -> str:
        """Return the text for these bits, none of which may be unknown."""
        self._add(bit[0] for bit in bits if isinstance(bit, tuple))
        text = self._bit(bits[0])
        for bit in bits[1:]:
            text = f"(concat {self._bit(bit)} {text})"
        return text

    def _add(self, roots: Iterable[Bounded]) -> None:
        for node in cone(roots, self._nodes, self._sources):
            if len(self._nodes) > _MAX_NODES:
                raise Undecided("the logic is too large for the solver")
            if isinstance(node, Form):
                self._nodes[node] = self._form(node)
            elif isinstance(node, Gate):
                self._nodes[node] = self._gate(node), 1
            else:
                raise Undecided("it depends on what earlier frames left behind")

    def _sources(self, node: Bounded) -> list[Bounded]:
        if isinstance(node, Gate) and node.kind == "and":
            return [bit[0] for bit in self._factors(node)]
        return sources_of(node)

    def _factors(self, gate: Gate) -> list[Digit]:
        """Return the inputs of a tree of ANDs."""
        factors, seen, pending = [], set(), list(gate.inputs)
        while pending:
            if (bit := pending.pop()) not in seen:
                seen.add(bit)
                assert isinstance(bit, tuple)
                source, _, flip = bit
                inner = not flip and source not in self._nodes
                if inner and isinstance(source, Gate) and source.kind == "and":
                    pending += source.inputs
                else:
                    factors.append(bit)
        return factors

    def _declare(self, width: int) -> str:
        name = f"n{len(self._lines)}"
        self._lines.append(f"(declare-fun {name} () (_ BitVec {width}))")
        return name

    def _gate(self, gate: Gate) -> str:
        if gate.kind == "free":
            return self._declare(1)
        if gate.kind == "mux":
            return self.define("(ite (= {} #b0) {} {})".format(*map(self._bit, gate.inputs)), 1)
        inputs = self._factors(gate) if gate.kind == "and" else gate.inputs
        return self.define(f"(bv{gate.kind} {' '.join(sorted(map(self._bit, inputs)))})", 1)

    def _bit(self, bit: Bit) -> str:
        if isinstance(bit, int):
            return f"#b{bit}"
        assert isinstance(bit, tuple)
        text, width = self._nodes[bit[0]]
        if width > 1:
            k = min(bit[1], width - 1)
            text = f"((_ extract {k} {k}) {text})"
        return f"(bvnot {text})" if bit[2] else text

    def _form(self, form: Form) -> tuple[str, int]:
        """Return a form's text and its width, which is enough for every value that it can have."""
        form.tighten()
        terms, width = form.expanded(), form.sign_bit + 1
        weighted = [(weight, resized(*held[:2], width)) for weight, held in self._sums(terms)]
        for (source, k), weight in terms.atoms.items():
            text, size = self._nodes[source]
            if isinstance(source, Gate):
                text, size = f"(concat #b0 {text})", 2
            k = min(k, size - 1)
            top_bits = f"((_ extract {size - 1} {k}) {text})"
            weighted.append((weight, resized(top_bits, size - k, width)))
        parts = [f"(bvmul {constant(weight, width)} {text})" for weight, text in weighted]
        total = f"(bvadd {constant(form.const, width)} {' '.join(parts) or constant(0, width)})"
        return self.define(total, width), width

    def _sums(self, terms: Terms) -> list[tuple[int, SolverVariable]]:
        """Return the part of `terms` that is affine in the samples, as weighted variables."""
        terms = terms.trimmed()._replace(atoms={})
        if self._exact:
            return [
                (weight, self._variable(terms._replace(start=index, vector=_ONE, bound=1)))
                for index, weight in enumerate(terms.vector.tolist(), terms.start)
                if weight
            ]
        if not len(terms.vector):
            return []
        factor = abs(int(np.gcd.reduce(terms.vector))) * (1 if terms.vector[0] > 0 else -1)
        return [(factor, self._variable(terms._replace(vector=terms.vector // factor)))]

    def _variable(self, terms: Terms) -> SolverVariable:
        vector = terms.vector
        key = terms.start, tuple(vector) if vector.dtype == object else vector.tobytes()
        if key not in self._variables:
            low, high = terms.extent()
            width = signed_bits(low, high)
            name = self._declare(width)
            self.assume(f"(bvsle {constant(low, width)} {name})")
            self.assume(f"(bvsle {name} {constant(high, width)})")
            self._variables[key] = SolverVariable(name, width, terms)
        return self._variables[key]
