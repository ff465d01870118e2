"""Small expressions, written so that synthesis makes plain logic of them."""

import operator
from collections.abc import Iterable, Sequence
from functools import reduce

from amaranth import Cat, Const, Module, Mux, Signal, Value


def parity(value: Value, mask: int) -> Value:
    """The XOR of the bits of `value` that `mask` selects."""
    bits = [bit for k, bit in enumerate(value) if mask >> k & 1]
    return Cat(bits).xor() if len(bits) > 1 else bits[0] if bits else Const(0, 1)


def times(value: Value, factor: int) -> Value:
    """A product by a constant as shifts and adds, so that it claims no multiplier block."""
    shifts = [k for k in range(factor.bit_length()) if factor >> k & 1]
    return reduce(operator.add, (value.shift_left(k) for k in shifts))


def lookup(table: Sequence[int], index: Value, width: int) -> Value:
    """table[index], as one truth table for each bit."""
    columns = (sum((entry >> k & 1) << n for n, entry in enumerate(table)) for k in range(width))
    return Cat((Const(column, len(table)) >> index)[0] for column in columns)


def extended(value: Value, width: int) -> Value:
    """The low `width` bits of `value`, extended as its signedness says."""
    fill = value[-1].replicate(width) if value.shape().signed else Const(0, width)
    return Cat(value, fill)[:width]


def selected(bus: Value, index: Value, width: int) -> Value:
    """Word `index` of 2^len(index) words side by side, as a tree of multiplexers."""
    for bit in index[::-1]:
        bus = Mux(bit, bus[len(bus) // 2 :], bus[: len(bus) // 2])
    return bus[:width]


def one_hot_select(select: Value, choices: Iterable[Value]) -> Value:
    """The choice whose bit of `select` is set."""
    terms = [Mux(bit, choice, 0) for bit, choice in zip(select, choices, strict=True)]
    while len(terms) > 1:
        terms = [reduce(operator.or_, terms[k : k + 2]) for k in range(0, len(terms), 2)]
    return terms[0]


def add_with_carry(a: Value, b: Value, carry: Value) -> Value:
    """a + b + carry in the width of `a` and `b`, on one carry chain."""
    # Not `carry` in both: nextpnr can loop for ever on an iCE40 carry cell fed twice by one net.
    return (Cat(1, a) + Cat(carry, b))[1 : len(a) + 1]


def each(targets: Iterable[Value], values: Iterable[Value]) -> list[object]:
    """Assignments, lane by lane. Simulators are far slower on lanes packed into one bus."""
    return [target.eq(value) for target, value in zip(targets, values, strict=True)]


def delayed(m: Module, value: Value, name: str, *, reset: bool = False) -> Signal:
    """`value` one clock later. Only control needs `reset`."""
    register = Signal(value.shape(), name=name, reset_less=not reset)
    m.d.sync += register.eq(value)
    return register


def twice_delayed(m: Module, value: Value, name: str, *, reset: bool = False) -> Signal:
    """`value` two clocks later."""
    return delays(m, value, 2, name, reset=reset)[2]


def delays(m: Module, value: Value, clocks: int, name: str, *, reset: bool = False) -> list[Value]:
    """`value` after 0, 1 … `clocks` clocks."""
    stages = [value]
    for k in range(1, clocks + 1):
        stages.append(delayed(m, stages[-1], f"{name}{k}", reset=reset))
    return stages


def held(m: Module, value: Value, load: Value, name: str) -> Signal:
    """`value` as it was on the last clock with `load`."""
    register = Signal(value.shape(), name=name, reset_less=True)
    with m.If(load):
        m.d.sync += register.eq(value)
    return register


def named(m: Module, value: Value, name: str) -> Signal:
    """`value` as a wire, built once however often it is used."""
    wire = Signal(value.shape(), name=name)
    m.d.comb += wire.eq(value)
    return wire
