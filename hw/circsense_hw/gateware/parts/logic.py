"""Small expressions and registers, written so that synthesis maps them to plain logic."""

import operator
from collections.abc import Iterable, Sequence
from functools import reduce

from amaranth import Cat, Const, Module, Mux, Signal, Value


def parity(value: Value, mask: int) -> Value:
    """Return the XOR of the bits of `value` that `mask` selects."""
    bits = [bit for k, bit in enumerate(value) if mask >> k & 1]
    return Cat(bits).xor() if len(bits) > 1 else bits[0] if bits else Const(0, 1)


def times(value: Value, factor: int) -> Value:
    """Multiply by a constant with shifts and adds, so that no multiplier block is used."""
    shifts = [k for k in range(factor.bit_length()) if factor >> k & 1]
    return reduce(operator.add, (value.shift_left(k) for k in shifts))


def lookup(table: Sequence[int], index: Value, width: int) -> Value:
    """Return table[index], built as one truth table for each bit."""
    columns = (sum((entry >> k & 1) << n for n, entry in enumerate(table)) for k in range(width))
    return Cat((Const(column, len(table)) >> index)[0] for column in columns)


def extended(value: Value, width: int) -> Value:
    """Cut or extend `value` to `width` bits. A signed value is sign-extended."""
    fill = value[-1].replicate(width) if value.shape().signed else Const(0, width)
    return Cat(value, fill)[:width]


def selected(bus: Value, index: Value, width: int) -> Value:
    """Return word `index` of a bus of 2^len(index) words, through a tree of multiplexers."""
    for bit in index[::-1]:
        bus = Mux(bit, bus[len(bus) // 2 :], bus[: len(bus) // 2])
    return bus[:width]


def one_hot_select(select: Value, choices: Iterable[Value]) -> Value:
    """Return the choice whose bit of `select` is set."""
    terms = [Mux(bit, choice, 0) for bit, choice in zip(select, choices, strict=True)]
    while len(terms) > 1:
        terms = [reduce(operator.or_, terms[k : k + 2]) for k in range(0, len(terms), 2)]
    return terms[0]


def add_with_carry(a: Value, b: Value, carry: Value) -> Value:
    """Return a + b + carry in the width of `a` and `b`, using one carry chain."""
    # The usual trick puts `carry` below both operands. But nextpnr can loop for ever on an iCE40
    # carry cell that has one net on both inputs, so one operand gets a 1.
    return (Cat(1, a) + Cat(carry, b))[1 : len(a) + 1]


def each(targets: Iterable[Value], values: Iterable[Value]) -> list[object]:
    """Assign lane by lane. Simulators are far slower if the lanes are packed into one bus."""
    return [target.eq(value) for target, value in zip(targets, values, strict=True)]


def delayed(m: Module, value: Value, name: str, *, reset: bool = False) -> Signal:
    """Return `value` one clock later. Control signals need `reset`; data does not."""
    register = Signal(value.shape(), name=name, reset_less=not reset)
    m.d.sync += register.eq(value)
    return register


def twice_delayed(m: Module, value: Value, name: str, *, reset: bool = False) -> Signal:
    """Return `value` two clocks later."""
    return delays(m, value, 2, name, reset=reset)[2]


def delays(m: Module, value: Value, clocks: int, name: str, *, reset: bool = False) -> list[Value]:
    """Return a list whose item k is `value` k clocks later, for k from 0 to `clocks`."""
    stages = [value]
    for k in range(1, clocks + 1):
        stages.append(delayed(m, stages[-1], f"{name}{k}", reset=reset))
    return stages


def held(m: Module, value: Value, load: Value, name: str) -> Signal:
    """Return a register that takes `value` on each clock on which `load` is high."""
    register = Signal(value.shape(), name=name, reset_less=True)
    with m.If(load):
        m.d.sync += register.eq(value)
    return register


def named(m: Module, value: Value, name: str) -> Signal:
    """Return `value` as a named wire. Amaranth would build a bare expression once for each use."""
    wire = Signal(value.shape(), name=name)
    m.d.comb += wire.eq(value)
    return wire
