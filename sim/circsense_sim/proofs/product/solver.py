"""Asking Yices whether forms and gates can meet a condition."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from circsense.design.words import signed_bits
from circsense_hw.toolchain import tools

from ..symbolic.bits import Bit, Gate, cone
from ..symbolic.forms import Form, Number
from ..symbolic.terms import Terms

Leads = list[tuple[Terms, int]]

_GATES = {"and": "(bvand {} {})", "xor": "(bvxor {} {})", "mux": "(ite (= {} #b0) {} {})"}
_MAX_NODES = 1 << 20
_ONE = np.ones(1, np.int64)


class Undecided(Exception):
    """The question is too large, or the solver ran out of time."""


def require_solver() -> str:
    return tools.require("yices-smt2", tools.install_hint("formal"))


def constant(value: int, width: int) -> str:
    return f"(_ bv{value % (1 << width)} {width})"


def resized(text: str, width: int, to: int) -> str:
    """A signed number in another width."""
    if to == width:
        return text
    return (
        f"((_ sign_extend {to - width}) {text})"
        if to > width
        else f"((_ extract {to - 1} 0) {text})"
    )


class Query:
    """Each weighted sum of samples is one variable, free within its range, whatever its length.

    That allows more than the samples do, so "never" is sound, and the text is the same for every
    frame. With `exact`, the samples themselves are the variables.
    """

    def __init__(self, *, exact: bool = False) -> None:
        self._exact = exact
        self._lines: list[str] = []
        self._nodes: dict[Form | Gate, tuple[str, int]] = {}
        self._variables: dict[tuple[int, object], tuple[str, int, Terms]] = {}

    @property
    def summands(self) -> int:
        return sum(len(terms.vector) for *_, terms in self._variables.values())

    def define(self, text: str, width: int = 0) -> str:
        """A name for a bit vector, or without a width for a truth value."""
        name, sort = f"n{len(self._lines)}", f"(_ BitVec {width})" if width else "Bool"
        self._lines.append(f"(define-fun {name} () {sort} {text})")
        return name

    def number(self, number: Number, width: int) -> str:
        if isinstance(number, int):
            return constant(number, width)
        self._add([number])
        return resized(*self._nodes[number], width)

    def word(self, bits: Sequence[Bit]) -> str:
        """No bit may be unknown."""
        self._add(bit[0] for bit in bits if type(bit) is tuple)
        text = self._bit(bits[0])
        for bit in bits[1:]:
            text = f"(concat {self._bit(bit)} {text})"
        return text

    def script(self, conditions: Sequence[str]) -> str:
        """The question whether any of the conditions can hold."""
        question = f"(assert (or false {' '.join(conditions)}))"
        return "\n".join(["(set-logic QF_BV)", *self._lines, question, "(check-sat)"])

    def solve(self, script: str, seconds: int) -> Leads | None:
        """None if it never can, or else values of the sums for which it does."""
        names = " ".join(name for name, *_ in self._variables.values())
        wish = f"(get-value ({names}))" * bool(names)
        with tools.workspace() as folder:
            (folder / "query.smt2").write_text(
                f"(set-option :produce-models true)\n{script}\n{wish}\n"
            )
            command = [require_solver(), f"--timeout={seconds}", "query.smt2"]
            _, log = tools.run(command, folder, seconds=10 * seconds + 60)
        answer = log.partition("\n")[0].strip()
        if answer == "unsat":
            return None
        if answer != "sat":
            raise Undecided(f"the solver gave no answer in {seconds} s")
        values = dict(re.findall(r"\((n\d+) #b([01]+)\)", log))
        return [
            (terms, int(values[name], 2) - (int(values[name][0]) << width))
            for name, width, terms in self._variables.values()
            if name in values
        ]

    def _add(self, roots: Iterable[Form | Gate]) -> None:
        for node in cone(roots, self._nodes):
            if len(self._nodes) > _MAX_NODES:
                raise Undecided("the logic is too large for the solver")
            self._nodes[node] = (
                self._form(node) if isinstance(node, Form) else (self._gate(node), 1)
            )

    def _declare(self, width: int) -> str:
        self._lines.append(f"(declare-fun n{len(self._lines)} () (_ BitVec {width}))")
        return f"n{len(self._lines) - 1}"

    def _gate(self, gate: Gate) -> str:
        if gate.kind == "free":
            return self._declare(1)
        return self.define(_GATES[gate.kind].format(*map(self._bit, gate.inputs)), 1)

    def _bit(self, bit: Bit) -> str:
        if type(bit) is int:
            return f"#b{bit}"
        text, width = self._nodes[bit[0]]
        if width > 1:
            k = min(bit[1], width - 1)
            text = f"((_ extract {k} {k}) {text})"
        return f"(bvnot {text})" if bit[2] else text

    def _form(self, form: Form) -> tuple[str, int]:
        """Modulo 2^width, which holds every value that the form can truly have."""
        form.tighten()
        terms, width = form.expanded(), form.sign_bit + 1
        weighted = [(weight, resized(*variable, width)) for weight, variable in self._sums(terms)]
        for (source, k), weight in terms.atoms.items():
            text, size = self._nodes[source]
            if isinstance(source, Gate):
                text, size = f"(concat #b0 {text})", 2
            k = min(k, size - 1)
            weighted.append(
                (weight, resized(f"((_ extract {size - 1} {k}) {text})", size - k, width))
            )
        parts = [text if w == 1 else f"(bvmul {constant(w, width)} {text})" for w, text in weighted]
        return self.define(
            f"(bvadd {constant(form.const, width)} {' '.join(parts)})"
            if parts
            else constant(form.const, width),
            width,
        ), width

    def _sums(self, terms: Terms) -> list[tuple[int, tuple[str, int]]]:
        """The samples' share of some terms, as weighted variables."""
        terms = terms.trimmed()._replace(atoms={})
        if self._exact:
            singles = enumerate(terms.vector.tolist(), terms.start)
            return [
                (weight, self._variable(terms._replace(start=index, vector=_ONE, bound=1)))
                for index, weight in singles
                if weight
            ]
        if not len(terms.vector):
            return []
        factor = abs(int(np.gcd.reduce(terms.vector))) * (1 if terms.vector[0] > 0 else -1)
        return [(factor, self._variable(terms._replace(vector=terms.vector // factor)))]

    def _variable(self, terms: Terms) -> tuple[str, int]:
        vector = terms.vector
        key = terms.start, tuple(vector) if vector.dtype == object else vector.tobytes()
        if key not in self._variables:
            low, high = terms.extent()
            width = signed_bits(low, high)
            name = self._declare(width)
            ends = constant(low, width), constant(high, width)
            self._lines.append(f"(assert (and (bvsle {ends[0]} {name}) (bvsle {name} {ends[1]})))")
            self._variables[key] = name, width, terms
        return self._variables[key][:2]
