"""Translating Yosys's many kinds of combinational cell into the few that `Cell` has."""

from typing import Any

from .parts import Cell, Netlist, Nets, Place, X

_SAME_WIDTH = {f"${op}": op for op in ("add", "sub", "mul", "and", "or", "xor")}
# Each comparison is "less than", with its operands perhaps swapped and its result perhaps inverted.
_ORDERS = {"$lt": (False, False), "$gt": (True, False), "$ge": (False, True), "$le": (True, True)}
_SHIFTS = ("$shl", "$sshl", "$shr", "$sshr", "$shift", "$shiftx")


def sized(nets: Nets, width: int, signed: bool = False) -> Nets:
    """Extend or truncate a signal to `width` bits."""
    return (nets + [nets[-1] if signed and nets else 0] * (width - len(nets)))[:width]


class Builder:
    """Adds the cells that stand for one of Yosys's."""

    def __init__(self, netlist: Netlist, place: Place) -> None:
        self._netlist, self._place = netlist, place

    def add(self, op: str, width: int, *inputs: Nets, **options: Any) -> Nets:
        output = self._netlist.new_nets(width)
        self._netlist.cells.append(Cell(op, list(inputs), output, self._place, **options))
        return output

    def unknown(self, width: int, why: str) -> Nets:
        return self.add("unknown", width, why=why)

    def inverse(self, a: Nets) -> Nets:
        return self.add("xor", len(a), a, [1] * len(a))

    def is_zero(self, a: Nets) -> Nets:
        return self.add("eq", 1, a, [0] * len(a))

    def is_nonzero(self, a: Nets) -> Nets:
        return a if len(a) == 1 else self.inverse(self.is_zero(a))

    def mux(self, select: Nets, if_0: Nets, if_1: Nets) -> Nets:
        return self.add("mux", len(if_0), select, if_0, if_1)

    def logic(self, kind: str, ports: dict[str, Nets], numbers: dict[str, int]) -> Nets | None:
        """Add one of Yosys's cells and return its output, or None if we do not know its kind."""
        if not ports.get("A") or "Y" not in ports or ports.get("B") == []:
            return None
        a, b, width = ports["A"], ports.get("B", []), len(ports["Y"])
        a_signed, b_signed = bool(numbers.get("A_SIGNED")), bool(numbers.get("B_SIGNED"))
        if kind == "$mux":
            return self.mux(ports["S"], a, b)
        if kind == "$pmux":
            return self._parallel_mux(ports["S"], a, b)
        if kind in _SHIFTS:
            return self._shift(kind, a, b, width, a_signed, b_signed)
        if kind == "$pow":
            power = self.add("pow", width, sized(a, width, a_signed), b)
            return self.mux(b[-1:], power, [X] * width) if b_signed else power
        signed = a_signed and (b_signed or not b)
        result = self._word(kind, a, b, width, signed) or self._flag(kind, a, b, signed)
        return result and sized(result, width)

    def _word(self, kind: str, a: Nets, b: Nets, width: int, signed: bool) -> Nets | None:
        if kind in ("$div", "$mod"):
            span = max(len(a), len(b), width)
            a, b = sized(a, span, signed), sized(b, span, signed)
            return self.add(kind[1:], width, a, b, signed=signed)
        a, b = sized(a, width, signed), sized(b, width, signed)
        if kind in _SAME_WIDTH:
            return self.add(_SAME_WIDTH[kind], width, a, b)
        match kind:
            case "$pos" | "$buf":
                return a
            case "$not":
                return self.inverse(a)
            case "$neg":
                return self.add("sub", width, [0] * width, a)
            case "$xnor":
                return self.inverse(self.add("xor", width, a, b))
        return None

    def _flag(self, kind: str, a: Nets, b: Nets, signed: bool) -> Nets | None:
        match kind:
            case "$logic_not":
                return self.is_zero(a)
            case "$reduce_or" | "$reduce_bool":
                return self.is_nonzero(a)
            case "$reduce_and":
                return self.add("eq", 1, a, [1] * len(a))
            case "$reduce_xor":
                return self.add("parity", 1, a)
            case "$reduce_xnor":
                return self.inverse(self.add("parity", 1, a))
            case "$logic_and" | "$logic_or":
                return self.add(
                    kind.removeprefix("$logic_"), 1, self.is_nonzero(a), self.is_nonzero(b)
                )
        span = max(len(a), len(b))
        a, b = sized(a, span, signed), sized(b, span, signed)
        if kind in ("$eq", "$eqx", "$ne", "$nex"):
            equal = self.add("eq", 1, a, b)
            return equal if kind.startswith("$eq") else self.inverse(equal)
        if kind in _ORDERS:
            swapped, negated = _ORDERS[kind]
            less = self.add("lt", 1, *((b, a) if swapped else (a, b)), signed=signed)
            return self.inverse(less) if negated else less
        return None

    def _parallel_mux(self, selects: Nets, default: Nets, choices: Nets) -> Nets:
        """Build a one-hot multiplexer. As in Yosys, two selects at once give x."""
        width, count = len(default), len(selects)
        result = default
        for k, select in enumerate(selects):
            result = self.mux([select], result, choices[k * width : (k + 1) * width])
        less_one = self.add("sub", count, selects, sized([1], count))
        at_most_one = self.is_zero(self.add("and", count, selects, less_one))
        return self.mux(at_most_one, [X] * width, result)

    def _shift(self, kind: str, a: Nets, by: Nets, width: int, signed: bool, two_way: bool) -> Nets:
        """Build a shifter. With `two_way`, a negative amount makes $shift and $shiftx go left."""
        fill = "x" if kind == "$shiftx" else "sign" if kind == "$sshr" and signed else "zero"
        span = max(len(a), width)
        a = a + [X] * (span - len(a)) if fill == "x" else sized(a, span, signed)
        if kind in ("$shl", "$sshl"):
            return self.add("shl", width, a[:width], by)
        right = self.add("shr", width, a, by, fill=fill)
        if not two_way or kind in ("$shr", "$sshr") or by[-1] == 0:
            return right
        distance = self.add("sub", len(by), [0] * len(by), by)
        return self.mux(by[-1:], right, self.add("shl", width, a[:width], distance, fill=fill))
