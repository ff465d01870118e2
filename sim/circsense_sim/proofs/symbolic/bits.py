"""Single bits, and the gates between those that depend on the samples.

A bit is 0, 1, an `Unknown`, or a literal (source, k, flip): bit k of a form or of a gate's output,
inverted if `flip` is 1.
"""

from collections.abc import Callable, Container, Iterable, Iterator
from typing import Any

from .forms import Form
from .sites import Here, Site, Unknown

Bit = Any
NOT_LINEAR = "comes from logic on the bits of samples"


class Gate:
    """`kind` is "and", "xor", "mux" (select, if 0, if 1), or "free" for one use of an `Unknown`.

    `first` is the earliest site among this gate and those that feed it.
    """

    __slots__ = ("first", "inputs", "kind")
    low, high = 0, 1

    def __init__(self, kind: str, inputs: tuple[Bit, ...], first: Site) -> None:
        self.kind, self.inputs, self.first = kind, inputs, first


def _gate(kind: str, inputs: tuple[Bit, ...], here: Here, flip: int = 0) -> Bit:
    earlier = [bit[0].first for bit in inputs if type(bit) is tuple and type(bit[0]) is Gate]
    first = min(earlier) if earlier else here.site(NOT_LINEAR)
    here.gates_left -= 1
    if here.gates_left < 0:
        return Unknown(first)
    return Gate(kind, inputs, first), 0, flip


def settled(bit: Bit) -> Bit:
    """A constant where a form's range allows only one value, and one name for all its sign bits."""
    if type(bit) is not tuple or type(bit[0]) is Gate:
        return bit
    form, k, flip = bit
    form.tighten()
    if k < form.twos:
        return form.const >> k & 1 ^ flip
    if form.low >> k == form.high >> k:
        return form.low >> k & 1 ^ flip
    if not form.mixed:
        form, k = form.plainest(k)
    return form, min(k, form.sign_bit), flip


def invert(bit: Bit) -> Bit:
    if type(bit) is tuple:
        return bit[0], bit[1], bit[2] ^ 1
    return bit ^ 1 if type(bit) is int else bit


def both(a: Bit, b: Bit, here: Here) -> Bit:
    if type(a) is not int and type(b) is not int:
        a, b = settled(a), settled(b)
    if type(a) is int:
        return a and b
    if type(b) is int:
        return b and a
    if type(a) is Unknown or type(b) is Unknown:
        return a if type(a) is Unknown else b
    if a[0] is b[0] and a[1] == b[1]:
        return a if a[2] == b[2] else 0
    return _gate("and", (a, b), here)


def either(a: Bit, b: Bit, here: Here) -> Bit:
    return invert(both(invert(a), invert(b), here))


def differ(a: Bit, b: Bit, here: Here) -> Bit:
    if type(a) is int:
        return invert(b) if a else b
    if type(b) is int:
        return invert(a) if b else a
    return parity((a, b), here)


def parity(bits: Iterable[Bit], here: Here) -> Bit:
    flip = 0
    odd: dict[Bit, Bit] = {}
    for bit in map(settled, bits):
        if type(bit) is int:
            flip ^= bit
        elif type(bit) is Unknown:
            return bit
        else:
            flip ^= bit[2]
            if odd.pop(plain := (bit[0], bit[1], 0), None) is None:
                odd[plain] = plain
    if len(odd) > 1:
        return _gate("xor", tuple(odd), here, flip)
    return (*next(iter(odd))[:2], flip) if odd else flip


def choose(select: Bit, if_0: Bit, if_1: Bit, here: Here) -> Bit:
    select = settled(select)
    if type(select) is int:
        return if_1 if select else if_0
    if if_0 == if_1 or (type(if_0) is Unknown and type(if_1) is Unknown):
        return if_0
    if type(select) is Unknown:
        return select
    if type(if_0) is int and type(if_1) is int:
        return select if if_1 else invert(select)
    # The unknown side may be one that is never chosen, as with the default of a full `case`.
    return _gate("mux", (select, _freed(if_0, here), _freed(if_1, here)), here)


def _freed(bit: Bit, here: Here) -> Bit:
    if type(bit) is not Unknown:
        return bit
    here.free_bits += 1
    return Gate("free", (), here.site("is chosen by a bit of a sample")), 0, 0


def sources_of(node: Form | Gate) -> list[Form | Gate]:
    if isinstance(node, Gate):
        return [bit[0] for bit in node.inputs if type(bit) is tuple]
    return [source for source, _ in node.expanded().atoms]


def cone(
    roots: Iterable[Form | Gate],
    done: Container[Form | Gate] = (),
    sources: Callable[[Form | Gate], list[Form | Gate]] = sources_of,
) -> Iterator[Form | Gate]:
    """The forms and gates that `roots` rest on, and those, each once and after its sources."""
    seen: set[Form | Gate] = set()
    stack = [(root, False) for root in roots][::-1]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen and node not in done:
            seen.add(node)
            stack.append((node, True))
            stack += [(source, False) for source in sources(node) if source not in seen]
