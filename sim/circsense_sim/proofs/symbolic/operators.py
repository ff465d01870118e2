"""What each kind of cell does to words. Where it cannot be said, the result is unknown."""

from collections.abc import Callable
from functools import partial, reduce

from ..netlist.parts import Cell
from .bits import Bit, both, choose, differ, either, invert, parity, settled
from .forms import Form, linear
from .sites import Here, Unknown
from .terms import least_residue
from .words import Value, bits_of, from_bits, from_number, number_of, residue, unknown_word


def _arithmetic(cell: Cell, here: Here, a: Value, b: Value) -> Value:
    width = cell.width
    if cell.op == "mul" and 0 in (a, b):
        return 0
    if b == 0:
        return a
    (left, left_known), (right, right_known) = residue(a, width, here), residue(b, width, here)
    if cell.op != "mul":
        number = linear(0, (1, left), (1 if cell.op == "add" else -1, right))
    elif isinstance(left, int):
        number = linear(0, (least_residue(left, width), right))
    elif isinstance(right, int):
        number = linear(0, (least_residue(right, width), left))
    else:
        return unknown_word(here.unknown("multiplies two values that vary with the samples"), width)
    if isinstance(number, Form):
        number.origin = here.clock, here.place
    known = min(left_known, right_known)
    if known == width:
        return from_number(number, width)
    unknown = (a if left_known == known else b).bits[known]
    return from_bits(bits_of(from_number(number, known), known) + (unknown,) * (width - known))


def _bitwise(gate: Callable[..., Bit], cell: Cell, here: Here, a: Value, b: Value) -> Value:
    width = cell.width
    if type(a) is int:
        a, b = b, a
    if b == 0:
        return 0 if gate is both else a
    if b == (1 << width) - 1:
        return _inverted(a, width) if gate is differ else a if gate is both else b
    pairs = zip(bits_of(a, width), bits_of(b, width), strict=True)
    return from_bits([gate(x, y, here) for x, y in pairs])


def _inverted(value: Value, width: int) -> Value:
    if type(value) is int or value.form is None:
        return from_bits(list(map(invert, bits_of(value, width))))
    inverse = value.form.inverse_of
    if inverse is None:
        inverse = linear(-1, (-1, value.form))
        if isinstance(inverse, Form):
            inverse.inverse_of = value.form
    return from_number(inverse, width)


def mux(width: int, here: Here, select: Value, if_0: Value, if_1: Value) -> Value:
    bit = settled(bits_of(select, 1)[0])
    if type(bit) is int:
        return if_1 if bit else if_0
    pairs = zip(bits_of(if_0, width), bits_of(if_1, width), strict=True)
    return from_bits([choose(bit, x, y, here) for x, y in pairs])


def _equal(cell: Cell, here: Here, a: Value, b: Value) -> Value:
    width = cell.span
    if type(a) is int:
        a, b = b, a
    if type(a) is not int and type(b) is int and width > 1 and _never(a, b, width, here):
        return 0
    pairs = zip(bits_of(a, width), bits_of(b, width), strict=True)
    agree = [invert(differ(x, y, here)) for x, y in pairs]
    return 0 if 0 in agree else from_bits([reduce(partial(both, here=here), agree)])


def _never(word: Value, constant: int, width: int, here: Here) -> bool:
    """Whether a word's range rules a constant out. It notes the comparison, to be tried."""
    if word.form is None and not all(_is_of_a_form(bit) for bit in word.bits):
        return False
    form, _ = residue(word, width, here)
    if isinstance(form, int):
        return False
    form.tighten()
    nearest = form.low + (constant - form.low) % (1 << width)
    if nearest <= form.high:
        here.compared(form, nearest)
    return nearest > form.high


def _is_of_a_form(bit: Bit) -> bool:
    return type(bit) is int or (type(bit) is tuple and type(bit[0]) is Form)


def _less(cell: Cell, here: Here, a: Value, b: Value) -> Value:
    left, right = (number_of(value, cell.span, cell.signed, here) for value in (a, b))
    if isinstance(left, Unknown) or isinstance(right, Unknown):
        return from_bits([left if isinstance(left, Unknown) else right])
    gap = linear(0, (1, left), (-1, right))
    if isinstance(gap, int):
        return int(gap < 0)
    gap.cut = here.site("compares a value that varies with the samples")
    negative = settled((gap, gap.sign_bit, 0))
    if type(negative) is not int:
        here.compared(gap, 0)
    return from_bits([negative])


def _parity(cell: Cell, here: Here, a: Value) -> Value:
    return from_bits([parity(bits_of(a, cell.span), here)])


def _shift(cell: Cell, here: Here, a: Value, amount: Value) -> Value:
    span, left = cell.span, cell.op == "shl"
    bits = bits_of(a, span)
    fill = bits[-1] if cell.fill == "sign" else 0
    if cell.fill == "x":
        fill = here.unknown("selects a bit beyond the end of a vector")

    def moved(by: int) -> tuple[Bit, ...]:
        by = min(by, span)
        return (fill,) * by + bits[: span - by] if left else bits[by:] + (fill,) * by

    if type(amount) is int:
        return from_bits(moved(amount)[: cell.width])
    for k, select in enumerate(amount.bits):
        pairs = zip(bits, moved(1 << k), strict=True)
        bits = tuple([choose(select, x, y, here) for x, y in pairs])
    return from_bits(bits[: cell.width])


def _of_constants(cell: Cell, here: Here, a: Value, b: Value) -> Value:
    """Quotients, remainders and powers, as Verilog has them."""
    if type(a) is int and type(b) is int:
        if cell.op == "pow":
            return pow(a, b, 1 << cell.width)
        if cell.signed:
            a, b = least_residue(a, cell.span), least_residue(b, cell.span)
        if b:
            whole = abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1)
            return from_number(whole if cell.op == "div" else a - whole * b, cell.width)
    why = "is a quotient or a power, which is followed only for known values"
    return unknown_word(here.unknown(why), cell.width)


OPERATORS: dict[str, Callable[..., Value]] = {
    **dict.fromkeys(["add", "sub", "mul"], _arithmetic),
    **dict.fromkeys(["shl", "shr"], _shift),
    **dict.fromkeys(["div", "mod", "pow"], _of_constants),
    "and": partial(_bitwise, both),
    "or": partial(_bitwise, either),
    "xor": partial(_bitwise, differ),
    "eq": _equal,
    "lt": _less,
    "parity": _parity,
}
