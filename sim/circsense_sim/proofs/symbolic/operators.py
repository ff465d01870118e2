"""What each kind of cell does to words. Where we cannot say, the result is unknown."""

from collections.abc import Callable
from functools import partial, reduce

from ..netlist.parts import Cell
from .bits import Bit, Bits, Gate, and_, choose, not_, or_, parity, simplified, xor
from .context import EvalContext, Unknown
from .forms import Form, linear
from .terms import least_residue
from .words import Value, Word, bits_of, from_bits, from_number, number_of, residue, unknown_word
from .wrapping import simplest


def _arithmetic(cell: Cell, context: EvalContext, a: Value, b: Value) -> Value:
    width = cell.width
    if cell.op == "mul" and 0 in (a, b):
        return 0
    if b == 0:
        return a
    (left, left_known), (right, right_known) = (
        residue(a, width, context),
        residue(b, width, context),
    )
    if cell.op != "mul":
        number = linear(0, (1, left), (1 if cell.op == "add" else -1, right))
    elif isinstance(left, int):
        number = linear(0, (least_residue(left, width), right))
    elif isinstance(right, int):
        number = linear(0, (least_residue(right, width), left))
    else:
        why = "multiplies two values that vary with the samples"
        return unknown_word(context.unknown(why), width)
    if isinstance(number, Form):
        number.origin = context.clock, context.place
    known = min(left_known, right_known)
    if known == width:
        return from_number(number, width)
    # An unknown bit spoils only the bits from there up.
    unknown = bits_of(a if left_known == known else b, width)[known]
    return from_bits(bits_of(from_number(number, known), known) + (unknown,) * (width - known))


def _bitwise(
    gate: Callable[[Bit, Bit, EvalContext], Bit],
    cell: Cell,
    context: EvalContext,
    a: Value,
    b: Value,
) -> Value:
    width = cell.width
    if isinstance(a, int):
        a, b = b, a
    # A mask of all zeros or all ones keeps the other operand's form whole.
    if b == 0:
        return 0 if gate is and_ else a
    if b == (1 << width) - 1:
        if gate is xor:
            return _inverted(a, width)
        return a if gate is and_ else b
    pairs = zip(bits_of(a, width), bits_of(b, width), strict=True)
    return from_bits([gate(x, y, context) for x, y in pairs])


def _inverted(value: Value, width: int) -> Value:
    if isinstance(value, int) or value.form is None:
        return from_bits(list(map(not_, bits_of(value, width))))
    if value.form.inverse_of is not None:
        return from_number(value.form.inverse_of, width)
    inverse = linear(-1, (-1, value.form))
    if isinstance(inverse, Form):
        inverse.inverse_of = value.form
    return from_number(inverse, width)


def mux(width: int, context: EvalContext, select: Value, if_0: Value, if_1: Value) -> Value:
    bit = simplified(bits_of(select, 1)[0])
    if isinstance(bit, int):
        return if_1 if bit else if_0
    if isinstance(bit, tuple) and isinstance(bit[0], Gate) and bit[0].zero_if_set is not None:
        if_equal, otherwise = (if_0, if_1) if bit[2] else (if_1, if_0)
        if _agree_when_zero(bit[0].zero_if_set, if_equal, otherwise, width, context):
            return otherwise
    pairs = zip(bits_of(if_0, width), bits_of(if_1, width), strict=True)
    return from_bits([choose(bit, x, y, context) for x, y in pairs])


def _agree_when_zero(zero: Form, a: Value, b: Value, width: int, context: EvalContext) -> bool:
    """Tell whether two words differ by a multiple of `zero`, and so are equal when it is 0.

    This sees through a shortcut such as `x == 0 ? sum : sum + x`, which is just `sum + x`.
    """
    if zero.mixed or not (_is_arithmetic(a) and _is_arithmetic(b)):
        return False
    gap = simplest(
        linear(0, (1, residue(a, width, context)[0]), (-1, residue(b, width, context)[0])), width
    )
    if isinstance(gap, int):
        return gap == 0
    ours, theirs = gap.expanded().trimmed(), zero.expanded().trimmed()
    if gap.mixed or not len(theirs.vector):
        return False
    factor = int(ours.vector[0]) // int(theirs.vector[0])
    rest = simplest(linear(0, (1, gap), (-factor, zero)), width)
    return isinstance(rest, int) and rest == 0


def _is_arithmetic(value: Value) -> bool:
    """Tell whether a value is made of constants and forms alone, without gates or unknown bits."""
    if isinstance(value, int) or value.form is not None:
        return True
    return all(
        isinstance(bit, int) or (isinstance(bit, tuple) and isinstance(bit[0], Form))
        for bit in value.bits
    )


def _equal(cell: Cell, context: EvalContext, a: Value, b: Value) -> Value:
    width = cell.span
    if isinstance(a, int):
        a, b = b, a
    gap = None
    if isinstance(a, Word) and isinstance(b, int) and width > 1 and _is_arithmetic(a):
        form, _ = residue(a, width, context)
        if isinstance(form, Form):
            form.tighten()
            # The least value in the form's range whose low bits are the constant.
            match = form.low + (b - form.low) % (1 << width)
            if match > form.high:
                return 0
            context.note_comparison(form, match)
            if match + (1 << width) > form.high:  # no other value has those low bits
                gap = linear(-match, (1, form))
    pairs = zip(bits_of(a, width), bits_of(b, width), strict=True)
    agree = [not_(xor(x, y, context)) for x, y in pairs]
    if 0 in agree:
        return 0
    equal = reduce(partial(and_, context=context), agree)
    if isinstance(gap, Form) and isinstance(equal, tuple) and isinstance(equal[0], Gate):
        equal[0].zero_if_set = gap
    return from_bits([equal])


def _less(cell: Cell, context: EvalContext, a: Value, b: Value) -> Value:
    left, right = (number_of(value, cell.span, cell.signed, context) for value in (a, b))
    if isinstance(left, Unknown):
        return from_bits([left])
    if isinstance(right, Unknown):
        return from_bits([right])
    gap = linear(0, (1, left), (-1, right))
    if isinstance(gap, int):
        return int(gap < 0)
    gap.cut = context.site("compares a value that varies with the samples")
    negative = simplified((gap, gap.sign_bit, 0))
    if not isinstance(negative, int):
        context.note_comparison(gap, 0)
    return from_bits([negative])


def _parity(cell: Cell, context: EvalContext, a: Value) -> Value:
    return from_bits([parity(bits_of(a, cell.span), context)])


def _shift(cell: Cell, context: EvalContext, a: Value, amount: Value) -> Value:
    span, left = cell.span, cell.op == "shl"
    bits = bits_of(a, span)
    fill = bits[-1] if cell.fill == "sign" else 0
    if cell.fill == "x":
        fill = context.unknown("selects a bit beyond the end of a vector")

    def moved(by: int) -> Bits:
        by = min(by, span)
        return (fill,) * by + bits[: span - by] if left else bits[by:] + (fill,) * by

    if isinstance(amount, int):
        return from_bits(moved(amount)[: cell.width])
    for k, select in enumerate(amount.bits):  # a barrel shifter
        pairs = zip(bits, moved(1 << k), strict=True)
        bits = tuple([choose(select, x, y, context) for x, y in pairs])
    return from_bits(bits[: cell.width])


def _of_constants(cell: Cell, context: EvalContext, a: Value, b: Value) -> Value:
    """Compute a quotient, a remainder or a power as Verilog does, if both operands are known."""
    if isinstance(a, int) and isinstance(b, int):
        if cell.op == "pow":
            return pow(a, b, 1 << cell.width)
        if cell.signed:
            a, b = least_residue(a, cell.span), least_residue(b, cell.span)
        if b:
            whole = abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1)
            return from_number(whole if cell.op == "div" else a - whole * b, cell.width)
    why = "is a quotient or a power, which is followed only for known values"
    return unknown_word(context.unknown(why), cell.width)


OPERATORS: dict[str, Callable[..., Value]] = {
    **dict.fromkeys(["add", "sub", "mul"], _arithmetic),
    **dict.fromkeys(["shl", "shr"], _shift),
    **dict.fromkeys(["div", "mod", "pow"], _of_constants),
    "and": partial(_bitwise, and_),
    "or": partial(_bitwise, or_),
    "xor": partial(_bitwise, xor),
    "eq": _equal,
    "lt": _less,
    "parity": _parity,
}
