"""Gathering a signal from the Python variables that hold its bits."""

from typing import NamedTuple

from ..netlist.parts import Nets, X
from ..symbolic.bits import Bits
from ..symbolic.context import EvalContext
from ..symbolic.words import Value, Word, bits_of, from_bits, from_number
from ..symbolic.wrapping import unwrapped

_UNDRIVEN = "takes a bit that is x or z, or has no driver or several"
_MAX_OPERANDS = 64  # Python's compiler recurses on each operand of a chain of `|`


class Variable(NamedTuple):
    """A variable of the compiled code. It holds an input, a register or the output of a cell."""

    name: str
    width: int


class Slice(NamedTuple):
    """`length` bits of a variable, from bit `first` up. If `step` is 0, that one bit is repeated.

    Without a variable, the bits are copies of the constant `first`, which is 0, 1 or X.
    """

    variable: Variable | None
    first: int
    length: int
    step: int


class Wiring:
    """A signal as a concatenation of slices.

    `homes` gives, for each net that has a driver, the variable and the bit that hold it.
    """

    def __init__(self, nets: Nets, homes: dict[int, tuple[Variable, int]]) -> None:
        self.width = len(nets)
        self._slices: list[Slice] = []
        previous = None
        for net in nets:
            home = homes.get(net) or (None, net if net in (0, 1) else X)
            self._append(home[0], home[1], 0 if home == previous or home[0] is None else 1)
            previous = home
        self.variables = list(
            dict.fromkeys(part.variable for part in self._slices if part.variable)
        )
        self.has_x = any(part.variable is None and part.first == X for part in self._slices)
        head, *rest = self._slices or [Slice(None, 0, 0, 0)]
        from_bit_0 = head.variable is not None and head.first == 0
        self.is_whole = from_bit_0 and not rest and head.length == self.variables[0].width
        # If the signal is the low bits of one variable, perhaps extended, it can keep their form.
        # This says whether the extension is signed. It is None for any other signal.
        self._signed: bool | None = None
        if from_bit_0 and len(rest) <= 1:
            tail = (rest[0].variable, rest[0].first, rest[0].step) if rest else (None, 0, 0)
            extensions = {(None, 0, 0): False, (head.variable, head.length - 1, 0): True}
            self._signed = extensions.get(tail)

    def _append(self, variable: Variable | None, bit: int, step: int) -> None:
        if self._slices:
            last = self._slices[-1]
            follows = bit == last.first + last.length * last.step
            if (last.variable, last.step) == (variable, step) and follows:
                self._slices[-1] = last._replace(length=last.length + 1)
                return
        self._slices.append(Slice(variable, bit, 1, step))

    def expression(self) -> str:
        """Return Python code for the signal. It holds while the variables are plain integers."""
        const, terms, position = 0, [], 0
        for variable, first, length, step in self._slices:
            mask = (1 << length) - 1
            if variable is not None:
                text = f"({variable.name} >> {first})" if first else variable.name
                if not step:
                    text = f"({text} & 1) * {mask:#x}"
                elif first + length < variable.width:
                    text = f"({text} & {mask:#x})"
                terms.append(f"{text} << {position}" if position else text)
            elif first == 1:
                const |= mask << position
            position += length
        if const or not terms:
            terms.append(f"{const:#x}")
        if len(terms) < _MAX_OPERANDS:
            return f"({' | '.join(terms)})"
        return f"sum(({', '.join(terms)}))"

    def gather(self, values: dict[str, Value], context: EvalContext) -> Value:
        """Return the signal's value, given those of its variables."""
        head = self._slices[0]
        if self._signed is not None and head.variable:
            source = values[head.variable.name]
            if self.is_whole:
                return source
            if isinstance(source, Word) and source.form is not None:
                form, extended = source.form, len(self._slices) > 1
                if not extended or unwrapped(form, head.length, self._signed) is form:
                    return from_number(form, self.width)
        bits: Bits = ()
        for variable, first, length, step in self._slices:
            if variable is None:
                bits += (context.unknown(_UNDRIVEN) if first == X else first,) * length
                continue
            source = values[variable.name]
            if isinstance(source, int):
                held = bits_of(source >> first & (1 << length) - 1, length)
            else:
                held = source.bits[first : first + length]
            bits += held if step else held[:1] * length
        return from_bits(bits)
