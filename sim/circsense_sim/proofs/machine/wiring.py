"""Gathering a signal from the variables that hold its bits."""

from typing import NamedTuple

from ..netlist.parts import Nets
from ..symbolic.bits import Bit
from ..symbolic.sites import Here
from ..symbolic.words import Value, bits_of, from_bits, from_number
from ..symbolic.wrapping import unwrapped


class Variable(NamedTuple):
    name: str
    width: int


class Run(NamedTuple):
    """`length` bits of a variable from bit `first` on, or with `step` 0 that bit repeated.

    Without a variable they are copies of the constant `first`, which is 0, 1 or X.
    """

    variable: Variable | None
    first: int
    length: int
    step: int


class Wiring:
    """A signal. `homes` gives the variable and the bit of each net that is driven."""

    def __init__(self, nets: Nets, homes: dict[int, tuple[Variable, int]]) -> None:
        self.width = len(nets)
        self.runs: list[Run] = []
        previous = None
        for net in nets:
            home = homes.get(net) or (None, net if net in (0, 1) else -1)
            self._append(home[0], home[1], 0 if home == previous or home[0] is None else 1)
            previous = home
        self.variables = list(dict.fromkeys(run.variable for run in self.runs if run.variable))
        self.has_x = any(run.variable is None and run.first < 0 for run in self.runs)
        head, *rest = self.runs or [Run(None, 0, 0, 0)]
        self.is_whole = (
            not rest and head.variable is not None and head[1:3] == (0, head.variable[1])
        )
        # Whether it is the low bits of one variable, extended as signed or as unsigned; else None.
        self._signed: bool | None = None
        if head.variable and head.first == 0 and len(rest) <= 1:
            tail = (rest[0].variable, rest[0].first, rest[0].step) if rest else (None, 0, 0)
            extensions = {(None, 0, 0): False, (head.variable, head.length - 1, 0): True}
            self._signed = extensions.get(tail)

    def _append(self, variable: Variable | None, bit: int, step: int) -> None:
        if self.runs:
            last = self.runs[-1]
            follows = bit == last.first + last.length * last.step
            if (last.variable, last.step) == (variable, step) and follows:
                self.runs[-1] = last._replace(length=last.length + 1)
                return
        self.runs.append(Run(variable, bit, 1, step))

    def expression(self) -> str:
        """Python for the signal, while its variables are plain integers."""
        const, terms, position = 0, [], 0
        for variable, first, length, step in self.runs:
            mask = (1 << length) - 1
            if variable is None:
                const |= mask * (first == 1) << position
            else:
                text = f"({variable.name} >> {first})" if first else variable.name
                if not step:
                    text = f"({text} & 1) * {mask:#x}"
                elif first + length < variable.width:
                    text = f"({text} & {mask:#x})"
                terms.append(f"{text} << {position}" if position else text)
            position += length
        terms += [f"{const:#x}"] * (bool(const) or not terms)
        return f"({' | '.join(terms)})" if len(terms) < 64 else f"sum(({', '.join(terms)}))"

    def gather(self, values: dict[str, Value], here: Here) -> Value:
        head = self.runs[0]
        if self._signed is not None and head.variable:
            source = values[head.variable.name]
            if self.is_whole:
                return source
            if type(source) is not int and source.form is not None:
                form, extended = source.form, len(self.runs) > 1
                if not extended or unwrapped(form, head.length, self._signed) is form:
                    return from_number(form, self.width)
        bits: tuple[Bit, ...] = ()
        for variable, first, length, step in self.runs:
            if variable is None:
                bits += (first if first >= 0 else here.unknown(_UNDRIVEN),) * length
                continue
            source = values[variable.name]
            if type(source) is int:
                held = bits_of(source >> first & (1 << length) - 1, length)
                bits += held if step else held[:1] * length
            else:
                bits += (
                    source.bits[first : first + length] if step else (source.bits[first],) * length
                )
        return from_bits(bits)


_UNDRIVEN = "takes a bit that is x or z, or has no driver or several"
