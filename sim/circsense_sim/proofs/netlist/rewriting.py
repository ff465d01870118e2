"""Passes that make a netlist quicker to evaluate without changing what it computes.

Each pass keeps the order of evaluation.
"""

from dataclasses import replace

from .logic import sized
from .parts import Cell, Netlist, Nets, X

_LONGEST_CHAIN = 64
_MAY_GIVE_X = ("unknown", "read", "div", "mod")


def without_copies(cells: list[Cell]) -> tuple[list[Cell], dict[int, int]]:
    """Keep the first of each set of equal cells. Also return a map from the others' nets to its."""
    firsts: dict[object, Cell] = {}
    originals: dict[int, int] = {}
    for cell in cells:
        cell.inputs = [[originals.get(net, net) for net in nets] for nets in cell.inputs]
        key = cell.op, cell.width, cell.signed, cell.fill, *map(tuple, cell.inputs)
        # One x need not equal another, so cells that may give x are never merged.
        makes_x = cell.op in _MAY_GIVE_X or cell.fill == "x" or any(X in n for n in cell.inputs)
        first = firsts.setdefault(cell if makes_x else key, cell)
        if first is not cell:
            originals.update(zip(cell.output, first.output, strict=True))
    return list(firsts.values()), originals


def with_parities(cells: list[Cell]) -> list[Cell]:
    """Turn each chain of one-bit XORs, as in a CRC, into one parity cell."""
    chains: dict[int, Nets] = {}
    merged = []
    for cell in cells:
        if cell.op == "xor" and cell.width == 1:
            (a,), (b,) = cell.inputs
            nets = chains.get(a, [a]) + chains.get(b, [b])
            if len(nets) <= _LONGEST_CHAIN:
                chains[cell.output[0]] = nets
                cell = replace(cell, op="parity", inputs=[nets]) if len(nets) > 2 else cell
        merged.append(cell)
    return merged


def with_carry_inputs(netlist: Netlist) -> list[Cell]:
    """Rewrite the idiom ({a, 1} + {b, carry}) >> 1 as a + (b + carry), which adds whole words."""
    read = netlist.read_nets()
    cells = []
    for cell in netlist.cells:
        if cell.op != "add" or cell.output[0] in read:
            cells.append(cell)
            continue
        (one, *a), (carry, *b) = sorted(cell.inputs, key=lambda nets: nets[0] != 1)
        if one != 1 or max(a) <= 1:  # a constant that is added before a shift is rounding
            cells.append(cell)
            continue
        carried = netlist.new_nets(len(b))
        cells.append(replace(cell, inputs=[b, sized([carry], len(b))], output=carried))
        cells.append(replace(cell, inputs=[a, carried], output=cell.output[1:]))
    return cells
