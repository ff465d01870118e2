"""What the compiled code calls when a value is not a plain integer."""

from collections.abc import Callable

from ..netlist.parts import Cell, Place, Register, X
from ..symbolic.context import EvalContext
from ..symbolic.words import Value, from_bits, unknown_word
from .wiring import Wiring


def memoized(
    operator: Callable[..., Value],
    wirings: list[Wiring] | None,
    names: list[str],
    place: Place | None,
    context: EvalContext,
) -> Callable[..., Value]:
    """Return a function that evaluates one cell, and remembers its last result.

    The function takes the variables `names`, from which `wirings` gather the cell's inputs. Without
    `wirings` it takes those inputs themselves. When it is given the same values again it returns
    the same word object, which saves work and lets the machine see that nothing has changed.
    """
    last: tuple[Value, ...] | None = None
    result: Value = 0

    def evaluate(*values: Value) -> Value:
        nonlocal last, result
        if values != last:
            context.place, free_bits = place, context.free_bits
            if wirings is None:
                result = operator(context, *values)
            else:
                named = dict(zip(names, values, strict=True))
                result = operator(context, *[wiring.gather(named, context) for wiring in wirings])
            # An unknown bit may have another value on the next clock, so a result that has turned
            # one into a free gate must not be used again.
            last = values if context.free_bits == free_bits else None
        return result

    return evaluate


def initial_word(register: Register, context: EvalContext) -> Value:
    context.place = register.place
    unknown = context.unknown("has no initial value, and is used before it is set")
    return from_bits([unknown if bit == X else bit for bit in register.initial])


def opaque_word(cell: Cell, context: EvalContext) -> Value:
    """Return the output of a cell that the prover does not follow."""
    context.place = cell.place
    return unknown_word(context.unknown(cell.why), cell.width)
