"""What a netlist is made of. A signal is a list of nets, lowest bit first."""

from dataclasses import dataclass, field
from typing import NamedTuple

# Nets 0 and 1 are the constants 0 and 1. Net X is Verilog's x or z, as is any undriven net.
X = -1

Nets = list[int]


class Place(NamedTuple):
    """Where a cell, a register or a memory came from in the source.

    `source` is Yosys's `src` attribute. A memory has a `name`; other parts are named after the
    `nets` that they drive.
    """

    source: str
    nets: tuple[int, ...] = ()
    name: str = ""
    scope: str = ""  # the path of its instance, such as "core.adder."


@dataclass(eq=False, slots=True)
class Cell:
    """Combinational logic.

    | `op` | `inputs` | |
    | --- | --- | --- |
    | add, sub, mul, and, or, xor, pow | a, b | as wide as the output, except for the b of pow |
    | eq, lt, div, mod | a, b | of one width, and `signed` or not |
    | shl, shr | a, amount | a is at least as wide as the output; `fill` is zero, sign or x |
    | parity | a | |
    | mux | select, if 0, if 1 | |
    | read | address, then the address and enable of each write that may collide | reads `memory` |
    | unknown | | gives unknown bits, for the reason `why` |
    """

    op: str
    inputs: list[Nets]
    output: Nets
    place: Place
    signed: bool = False
    fill: str = "zero"
    memory: int = 0
    why: str = ""

    @property
    def width(self) -> int:
        return len(self.output)

    @property
    def span(self) -> int:
        """The width of the first input."""
        return len(self.inputs[0])


@dataclass(eq=False)
class Register:
    """Flip-flops on the rising edge of the clock. `initial` has 0, 1 or X for each bit."""

    d: Nets
    q: Nets
    initial: Nets
    place: Place


class Write(NamedTuple):
    """A write port. It wins over the earlier ports in `overrides` when they write the same word."""

    address: Nets
    data: Nets
    enable: Nets
    overrides: frozenset[int]


@dataclass(eq=False)
class Memory:
    """A RAM or a ROM, whose first word has the address `offset`.

    `initial` has "0", "1" or "x" for each bit, starting with bit 0 of the first word.
    """

    width: int
    size: int
    offset: int
    initial: str
    writes: list[Write]
    place: Place

    def word(self, index: int) -> str:
        """Return the initial digits of a word, lowest first. The first word has index 0."""
        return self.initial[index * self.width : (index + 1) * self.width].ljust(self.width, "x")


@dataclass
class Netlist:
    """A flat circuit on one clock, with its cells in the order of evaluation.

    `names` has the signals that the Verilog names. `aliases` maps Yosys's nets to ours.
    """

    inputs: dict[str, Nets]
    outputs: dict[str, Nets]
    names: dict[str, Nets]
    cells: list[Cell] = field(default_factory=list)
    registers: list[Register] = field(default_factory=list)
    memories: list[Memory] = field(default_factory=list)
    aliases: dict[int, int] = field(default_factory=dict)
    last_net: int = 1

    def new_nets(self, count: int) -> Nets:
        self.last_net += count
        return list(range(self.last_net - count + 1, self.last_net + 1))

    def clocked_signals(self) -> list[Nets]:
        """Return the inputs of all registers and write ports."""
        writes = [nets for memory in self.memories for w in memory.writes for nets in w[:3]]
        return [register.d for register in self.registers] + writes

    def read_nets(self) -> set[int]:
        signals = [nets for cell in self.cells for nets in cell.inputs]
        signals += [*self.clocked_signals(), *self.outputs.values()]
        return {net for nets in signals for net in nets}
