"""What a netlist is made of. A signal is a list of nets, lowest bit first."""

from dataclasses import dataclass, field
from typing import NamedTuple

# Nets 0 and 1 are those constants. This one is x or z, as is any net that nothing drives.
X = -1

Nets = list[int]


class Place(NamedTuple):
    """What a part came from: Yosys's `src` attribute, and the nets that it drives or its name."""

    source: str
    nets: tuple[int, ...] = ()
    name: str = ""
    scope: str = ""  # the path of its instance, as it begins the names there


@dataclass(eq=False, slots=True)
class Cell:
    """Combinational logic.

    | `op` | `inputs` | |
    | --- | --- | --- |
    | add, sub, mul, and, or, xor, pow | a, b | a is as wide as the output, and so is b but in pow |
    | eq, lt, div, mod | a, b | of one width, and `signed` or not |
    | shl, shr | a, amount | a is at least as wide as the output; `fill` is zero, sign or x |
    | parity | a | |
    | mux | select, if 0, if 1 | |
    | read | address, then the address and enable of each write that spoils it | of `memory` |
    | unknown | | for the reason `why` |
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
        return len(self.inputs[0])


@dataclass(eq=False)
class Register:
    """`initial` has 0, 1 or X for each bit."""

    d: Nets
    q: Nets
    initial: Nets
    place: Place


class Write(NamedTuple):
    """`beats` has the earlier ports that this one overrides when both write one word."""

    address: Nets
    data: Nets
    enable: Nets
    beats: frozenset[int]


@dataclass(eq=False)
class Memory:
    """`initial` has a character for each bit, from bit 0 of the word at `offset` up."""

    width: int
    size: int
    offset: int
    initial: str
    writes: list[Write]
    place: Place


@dataclass
class Netlist:
    """`names` has the signals that the Verilog names, and `aliases` our nets for those of Yosys."""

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
        """Everything that a clock edge looks at."""
        writes = [nets for memory in self.memories for w in memory.writes for nets in w[:3]]
        return [register.d for register in self.registers] + writes

    def read_nets(self) -> set[int]:
        signals = [nets for cell in self.cells for nets in cell.inputs]
        signals += [*self.clocked_signals(), *self.outputs.values()]
        return {net for nets in signals for net in nets}
