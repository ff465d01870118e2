"""Dropping the low bits of a form, as a right shift does, or its high bits, as a wrap does."""

from circsense.common.wording import counted

from .context import EvalContext
from .forms import FEW_ATOMS, Form, Number, atom, from_terms, linear
from .terms import least_residue, trailing_zeros


def quotient(form: Number, k: int, context: EvalContext) -> Number:
    """Return floor(form / 2^k)."""
    if isinstance(form, int):
        return form >> k
    if k == 0:
        return form
    if k > form.twos and form.low >> k != form.high >> k:
        form.tighten()
    low, high = form.low >> k, form.high >> k
    if low == high:
        return low
    if k > form.twos:
        form.cut = form.cut or context.site("takes some bits of a sum without the others")
        return atom(form, min(k, form.sign_bit))
    parts = [(weight >> k, part) for weight, part in form.parts if trailing_zeros(weight) >= k]
    if not parts or len(parts) < len(form.parts):
        return from_terms(form.expanded().halved(k), form.const >> k)
    return Form(form.const >> k, low, high, form.twos - k, form.mixed, parts)


def reduced(form: Number, bits: int) -> Number:
    """Return the form with the smallest coefficients that has the same low `bits`."""
    if isinstance(form, int):
        return least_residue(form, bits)
    return from_terms(form.expanded().modulo(bits), least_residue(form.const, bits))


def unwrapped(form: Number, bits: int, signed: bool, *, thorough: bool = False) -> Number | None:
    """Return the value of a form's low `bits`, if that needs no atom, and else None.

    It needs none if the form wraps equally often for every input, which usually means never.
    """
    base = -(1 << bits - 1) if signed else 0
    if isinstance(form, int):
        return (form - base) % (1 << bits) + base
    if (form.low - base) >> bits != (form.high - base) >> bits:
        form.tighten()
    wraps = (form.low - base) >> bits
    if wraps == (form.high - base) >> bits:
        return linear(-wraps << bits, (1, form)) if wraps else form
    if thorough or form.mixed <= FEW_ATOMS:
        least = reduced(form, bits)
        if isinstance(least, int) or (least.low - base) >> bits == (least.high - base) >> bits:
            return unwrapped(least, bits, signed)
    return None


def wrapped(form: Number, bits: int, signed: bool, context: EvalContext) -> Number:
    """Return the value of a form's low `bits`. If it can overflow, an atom counts the wraps."""
    value = unwrapped(form, bits, signed)
    if value is not None:
        return value
    half = 1 << bits - 1 if signed else 0
    raised = linear(half, (1, form)) if signed else form
    assert isinstance(form, Form) and isinstance(raised, Form)
    if raised.cut is None:
        raised.cut = context.site(f"can overflow its {counted(bits, 'bit')}")
        raised.overflows = bits
        if form.origin:
            raised.cut = raised.cut._replace(clock=form.origin[0], place=form.origin[1])
    value = linear(0, (1, form), (-1 << bits, quotient(raised, bits, context)))
    if isinstance(value, Form):
        value.low, value.high = -half, (1 << bits) - 1 - half
    return value


def simplest(form: Number, bits: int) -> Number:
    """Reduce a form modulo 2^bits, and remove the atoms of sums that turn out never to wrap."""
    form = reduced(form, bits)
    if isinstance(form, int) or not 0 < form.mixed <= FEW_ATOMS:
        return form
    for (source, k), weight in form.expanded().atoms.items():
        if not isinstance(source, Form) or not 0 < k <= trailing_zeros(weight):
            continue
        if (rest := unwrapped(source, k, False, thorough=True)) is not None:
            # 2^k·atom = source − rest
            share = weight >> k
            form = linear(0, (1, form), (-weight, atom(source, k)), (share, source), (-share, rest))
    return reduced(form, bits)
