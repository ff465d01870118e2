"""The value of a signal: a plain integer while all its bits are 0 or 1, and else a `Word`."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import repeat

from .bits import Bit, Bits, Gate
from .context import EvalContext, Unknown
from .forms import Form, Number, atom, linear
from .wrapping import quotient, reduced, wrapped

_SLACK_BITS = 64  # how far a form may outgrow its word before its coefficients are reduced


class Word:
    """The low `width` bits of `form`, or, if that is None, any sequence of bits.

    Two words compare equal only if they are the same object.
    """

    __slots__ = ("_bits", "_residue", "form", "width")

    def __init__(self, width: int, form: Form | None, bits: Bits | None = None) -> None:
        self.width, self.form, self._bits = width, form, bits
        self._residue: tuple[Number, int] | None = None

    @property
    def bits(self) -> Bits:
        """The bits, lowest first."""
        if self._bits is None:
            assert self.form is not None
            form, flip = (self.form.inverse_of, 1) if self.form.inverse_of else (self.form, 0)
            fixed = min(form.twos, self.width)
            varying = tuple(zip(repeat(form), range(fixed, self.width), repeat(flip)))
            self._bits = _binary(self.form.const & (1 << fixed) - 1, fixed) + varying
        return self._bits


Value = int | Word


@lru_cache(maxsize=1 << 12)
def _binary(number: int, width: int) -> tuple[int, ...]:
    return tuple([number >> k & 1 for k in range(width)])


def bits_of(value: Value, width: int) -> Bits:
    return _binary(value, width) if isinstance(value, int) else value.bits


def from_bits(bits: Sequence[Bit]) -> Value:
    number = 0
    for bit in reversed(bits):
        if not isinstance(bit, int):
            return Word(len(bits), None, tuple(bits))
        number = 2 * number + bit
    return number


def from_number(number: Number, width: int) -> Value:
    """Return the low `width` bits of a number."""
    if isinstance(number, Form) and (number.high - number.low) >> width + _SLACK_BITS:
        number = reduced(number, width)
    if isinstance(number, int):
        return number & (1 << width) - 1
    return number.const & (1 << width) - 1 if number.twos >= width else Word(width, number)


def unknown_word(bit: Unknown, width: int) -> Word:
    return Word(width, None, (bit,) * width)


def residue(value: Value, width: int, context: EvalContext) -> tuple[Number, int]:
    """Return a number with the same low bits as `value`, and how many bits that holds for.

    The count is `width`, unless some bit is unknown. It is then the position of the first such bit.
    """
    if isinstance(value, int):
        return value, width
    if value.form is not None:
        return value.form, width
    if value._residue is None:
        kinds = list(map(type, value.bits))
        known = kinds.index(Unknown) if Unknown in kinds else width
        value._residue = _with_low_bits(value.bits[:known], context), known
    return value._residue


def number_of(value: Value, width: int, signed: bool, context: EvalContext) -> Number | Unknown:
    """Return the whole number that a value stands for, or its first unknown bit."""
    number, known = residue(value, width, context)
    if known == width:
        return wrapped(number, width, signed, context)
    unknown = bits_of(value, width)[known]
    assert isinstance(unknown, Unknown)
    return unknown


def _with_low_bits(bits: Bits, context: EvalContext) -> Number:
    """Return a number with these low bits.

    Copies of one bit at the top are read as a sign extension, and constants above them as a zero
    extension plus an offset. An extended sum then comes back as the same form.
    """
    end, top = len(bits), 0
    while end and isinstance(constant := bits[end - 1], int):
        end -= 1
        top |= constant << end
    if end == 0:
        return top
    core = end
    while core > 1 and bits[core - 2] == bits[end - 1]:
        core -= 1
    number = _concatenated(bits[:core], context)
    if core < end:
        number = wrapped(number, core, True, context)
    if end < len(bits):
        number = linear(top, (1, wrapped(number, end, False, context)))
    return number


def _concatenated(bits: Bits, context: EvalContext) -> Number:
    """Return a number with these low bits, by adding up the runs that come from one source."""
    const, position = 0, 0
    weighted: list[tuple[int, Number]] = []
    while position < len(bits):
        bit, length = bits[position], 1
        if isinstance(bit, int):
            const += bit << position
        else:
            assert isinstance(bit, tuple)
            source, k, flip = bit
            end = position + 1
            while end < len(bits) and bits[end] == (source, k + end - position, flip):
                end += 1
            length = end - position
            if isinstance(source, Gate):
                run: Number = atom(source, 0)
            elif end == len(bits):
                run = quotient(source, k, context)
            else:
                run = _field(source, k, length, context)
            if flip:
                const += (1 << length) - 1 << position
            weighted.append(((-1 if flip else 1) << position, run))
        position += length
    if const == 0 and len(weighted) == 1 and weighted[0][0] == 1:
        return weighted[0][1]  # atoms cancel only if their source is the same object
    return linear(const, *weighted)


def _field(form: Form, k: int, length: int, context: EvalContext) -> Number:
    """Return the unsigned value of `length` bits of a form, from bit k up."""
    above = quotient(form, k + length, context)
    field = linear(0, (1, quotient(form, k, context)), (-1 << length, above))
    if isinstance(field, Form):
        field.low, field.high = max(field.low, 0), min(field.high, (1 << length) - 1)
    return field
