"""The value of a signal: a plain integer, or a `Word` if some bit is not 0 or 1."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import repeat
from typing import Any

from .bits import Bit, Gate
from .forms import Form, Number, atom, linear
from .sites import Here, Unknown
from .wrapping import quotient, reduced, wrapped

_SLACK_BITS = 64  # how far a form may outgrow its word before it is reduced


class Word:
    """The low `width` bits of `form`, or else just some bits. Words are equal only if identical."""

    __slots__ = ("_bits", "_residue", "form", "width")

    def __init__(self, width: int, form: Form | None, bits: tuple[Bit, ...] | None = None) -> None:
        self.width, self.form, self._bits = width, form, bits
        self._residue: tuple[Number, int] | None = None

    @property
    def bits(self) -> tuple[Bit, ...]:
        if self._bits is None:
            assert self.form is not None
            form, flip = (self.form.inverse_of, 1) if self.form.inverse_of else (self.form, 0)
            fixed = min(form.twos, self.width)
            literals = tuple(zip(repeat(form), range(fixed, self.width), repeat(flip)))
            self._bits = _digits(self.form.const & (1 << fixed) - 1, fixed) + literals
        return self._bits


# int | Word; the evaluator tells them apart by `type`, which is quicker than isinstance.
Value = Any


@lru_cache(maxsize=1 << 12)
def _digits(number: int, width: int) -> tuple[int, ...]:
    return tuple([number >> k & 1 for k in range(width)])


def bits_of(value: Value, width: int) -> tuple[Bit, ...]:
    return _digits(value, width) if type(value) is int else value.bits


def from_bits(bits: Sequence[Bit]) -> Value:
    number = 0
    for bit in reversed(bits):
        if type(bit) is not int:
            return Word(len(bits), None, tuple(bits))
        number = 2 * number + bit
    return number


def from_number(number: Number, width: int) -> Value:
    """The low bits of a number."""
    if isinstance(number, Form) and (number.high - number.low) >> width + _SLACK_BITS:
        number = reduced(number, width)
    if isinstance(number, int):
        return number & (1 << width) - 1
    return number.const & (1 << width) - 1 if number.twos >= width else Word(width, number)


def unknown_word(bit: Unknown, width: int) -> Word:
    return Word(width, None, (bit,) * width)


def residue(value: Value, width: int, here: Here) -> tuple[Number, int]:
    """(number, n): the low n bits of both agree, and bit n, if there is one, is unknown."""
    if type(value) is int:
        return value, width
    if value.form is not None:
        return value.form, width
    if value._residue is None:
        kinds = list(map(type, value.bits))
        known = kinds.index(Unknown) if Unknown in kinds else width
        value._residue = _congruent(value.bits[:known], here), known
    return value._residue


def number_of(value: Value, width: int, signed: bool, here: Here) -> Number | Unknown:
    """The whole number that a word stands for."""
    number, known = residue(value, width, here)
    return wrapped(number, width, signed, here) if known == width else value.bits[known]


def _congruent(bits: tuple[Bit, ...], here: Here) -> Number:
    """A number with these low bits. Constants or copies of a bit at the top are an extension."""
    end = len(bits)
    while end and type(bits[end - 1]) is int:
        end -= 1
    top: int = from_bits(bits[end:]) << end
    if end == 0:
        return top
    core = end
    while core > 1 and bits[core - 2] == bits[end - 1]:
        core -= 1
    number = _joined(bits[:core], here)
    if core < end:
        number = wrapped(number, core, True, here)
    if end < len(bits):
        number = linear(top, (1, wrapped(number, end, False, here)))
    return number


def _joined(bits: tuple[Bit, ...], here: Here) -> Number:
    """A number with these low bits, from the runs of bits that come from one source."""
    const, weighted, position = 0, [], 0
    while position < len(bits):
        bit, length = bits[position], 1
        if type(bit) is int:
            const += bit << position
        else:
            source, k, flip = bit
            length = _run_length(bits, position)
            if type(source) is Gate:
                run: Number = atom(source, 0)
            elif position + length == len(bits):
                run = quotient(source, k, here)
            else:
                run = _field(source, k, length, here)
            const += flip * ((1 << length) - 1) << position
            weighted.append(((-1 if flip else 1) << position, run))
        position += length
    if const == 0 and len(weighted) == 1 and weighted[0][0] == 1:
        return weighted[0][1]  # the very form, so that its atoms keep their names
    return linear(const, *weighted)


def _run_length(bits: tuple[Bit, ...], position: int) -> int:
    source, k, flip = bits[position]
    length = 1
    for bit in bits[position + 1 :]:
        if bit != (source, k + length, flip):
            break
        length += 1
    return length


def _field(form: Form, k: int, length: int, here: Here) -> Number:
    """The unsigned value of `length` bits of a form, from bit k."""
    above = quotient(form, k + length, here)
    field = linear(0, (1, quotient(form, k, here)), (-1 << length, above))
    if isinstance(field, Form):
        field.low, field.high = max(field.low, 0), min(field.high, (1 << length) - 1)
    return field
