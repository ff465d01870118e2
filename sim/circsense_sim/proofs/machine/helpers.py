"""What compiled code calls where plain integers will not do."""

from collections.abc import Callable
from typing import Any

from ..netlist.parts import Cell, Place, Register, X
from ..symbolic.sites import Here
from ..symbolic.words import Value, from_bits, unknown_word
from .wiring import Wiring


def remembering(
    slow: Any, wirings: list[Wiring] | None, names: list[str], place: Place | None, here: Here
) -> Callable[..., Value]:
    """The same inputs give the very same word, which saves work and shows when nothing changes."""
    last: tuple[Value, ...] | None = None
    result: Value = None

    def evaluate(*values: Value) -> Value:
        nonlocal last, result
        if values != last:
            here.place, free_bits = place, here.free_bits
            if wirings is None:
                result = slow(here, *values)
            else:
                named = dict(zip(names, values, strict=True))
                result = slow(here, *[wiring.gather(named, here) for wiring in wirings])
            # An unknown may be another value on the next clock, so its free bit serves only once.
            last = values if here.free_bits == free_bits else None
        return result

    return evaluate


def initial_word(register: Register, here: Here) -> Value:
    here.place = register.place
    unknown = here.unknown("has no initial value, and is used before it is set")
    return from_bits([unknown if bit == X else bit for bit in register.initial])


def opaque_word(cell: Cell, here: Here) -> Value:
    here.place = cell.place
    return unknown_word(here.unknown(cell.why), cell.width)
