"""Single bits, and the logic gates between bits that depend on the samples."""

from collections.abc import Callable, Container, Iterable, Iterator
from typing import Literal

from .context import EvalContext, Site, Unknown
from .forms import Form
from .terms import Bounded

NOT_LINEAR = "comes from logic on the bits of samples"


class Gate:
    """The output of a logic gate.

    Attributes:
        kind: a "mux" has the inputs (select, if 0, if 1). A "free" gate has no inputs: it stands
            for one use of an unknown bit, which may have either value.
        first: the earliest site among this gate and those that feed it.
        zero_if_set: for a comparison such as x == 5, the form that is 0 when it holds: x − 5.
    """

    __slots__ = ("first", "inputs", "kind", "zero_if_set")
    low, high = 0, 1

    def __init__(
        self, kind: Literal["and", "xor", "mux", "free"], inputs: "tuple[Bit, ...]", first: Site
    ) -> None:
        self.kind, self.inputs, self.first = kind, inputs, first
        self.zero_if_set: Form | None = None


# (source, k, flip) is binary digit k of a form or of a gate's output, inverted if `flip` is 1.
Digit = tuple[Form | Gate, int, int]
Bit = int | Unknown | Digit
Bits = tuple[Bit, ...]


def _gate(
    kind: Literal["and", "xor", "mux"], inputs: Bits, context: EvalContext, flip: int = 0
) -> Bit:
    sources = [bit[0] for bit in inputs if isinstance(bit, tuple)]
    earlier = [source.first for source in sources if isinstance(source, Gate)]
    first = min(earlier) if earlier else context.site(NOT_LINEAR)
    context.gates_left -= 1
    if context.gates_left < 0:
        return Unknown(first)
    return Gate(kind, inputs, first), 0, flip


def simplified(bit: Bit) -> Bit:
    """Return a constant if a form's range allows the bit only one value, else its plainest name."""
    if not isinstance(bit, tuple):
        return bit
    form, k, flip = bit
    if isinstance(form, Gate):
        return bit
    form.tighten()
    if k < form.twos:
        return form.const >> k & 1 ^ flip
    if form.low >> k == form.high >> k:
        return form.low >> k & 1 ^ flip
    if not form.mixed:
        form, k = form.plainest(k)
    return form, min(k, form.sign_bit), flip


def not_(bit: Bit) -> Bit:
    if isinstance(bit, tuple):
        return bit[0], bit[1], bit[2] ^ 1
    return bit ^ 1 if isinstance(bit, int) else bit


def and_(a: Bit, b: Bit, context: EvalContext) -> Bit:
    if not isinstance(a, int) and not isinstance(b, int):
        a, b = simplified(a), simplified(b)
    if isinstance(a, int):
        return b if a else 0
    if isinstance(b, int):
        return a if b else 0
    if isinstance(a, Unknown):
        return a
    if isinstance(b, Unknown):
        return b
    if a[0] is b[0] and a[1] == b[1]:
        return a if a[2] == b[2] else 0
    return _gate("and", (a, b), context)


def or_(a: Bit, b: Bit, context: EvalContext) -> Bit:
    return not_(and_(not_(a), not_(b), context))


def xor(a: Bit, b: Bit, context: EvalContext) -> Bit:
    if isinstance(a, int):
        return not_(b) if a else b
    if isinstance(b, int):
        return not_(a) if b else a
    return parity((a, b), context)


def parity(bits: Iterable[Bit], context: EvalContext) -> Bit:
    flip = 0
    odd: dict[Digit, None] = {}  # the digits that have come an odd number of times, in order
    for bit in map(simplified, bits):
        if isinstance(bit, Unknown):
            return bit
        if isinstance(bit, int):
            flip ^= bit
            continue
        flip ^= bit[2]
        plain = bit[0], bit[1], 0
        if plain in odd:
            del odd[plain]
        else:
            odd[plain] = None
    if not odd:
        return flip
    if len(odd) > 1:
        return _gate("xor", tuple(odd), context, flip)
    ((source, k, _),) = odd
    return source, k, flip


def choose(select: Bit, if_0: Bit, if_1: Bit, context: EvalContext) -> Bit:
    select = simplified(select)
    if isinstance(select, int):
        return if_1 if select else if_0
    if if_0 == if_1 or (isinstance(if_0, Unknown) and isinstance(if_1, Unknown)):
        return if_0
    if isinstance(select, Unknown):
        return select
    if isinstance(if_0, int) and isinstance(if_1, int):
        return select if if_1 else not_(select)
    # An unknown side may be one that is never chosen, like the default of a full `case`. As a free
    # gate it does not spoil the result, and the solver can decide whether it matters.
    return _gate("mux", (select, _freed(if_0, context), _freed(if_1, context)), context)


def _freed(bit: Bit, context: EvalContext) -> Bit:
    if not isinstance(bit, Unknown):
        return bit
    context.free_bits += 1
    return Gate("free", (), context.site("is chosen by a bit of a sample")), 0, 0


def sources_of(node: Bounded) -> list[Bounded]:
    """Return the forms and gates that a form or a gate reads directly."""
    if isinstance(node, Gate):
        return [bit[0] for bit in node.inputs if isinstance(bit, tuple)]
    return [source for source, _ in node.expanded().atoms] if isinstance(node, Form) else []


def cone(
    roots: Iterable[Bounded],
    done: Container[Bounded] = (),
    sources: Callable[[Bounded], list[Bounded]] = sources_of,
) -> Iterator[Bounded]:
    """Yield `roots` and all that they depend on, each once and after its own sources.

    The walk does not enter nodes that are `done`.
    """
    seen: set[Bounded] = set()
    stack = [(root, False) for root in roots][::-1]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen and node not in done:
            seen.add(node)
            stack.append((node, True))
            stack += [(source, False) for source in sources(node) if source not in seen]
