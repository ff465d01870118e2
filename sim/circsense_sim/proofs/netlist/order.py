"""Putting a netlist's cells in the order of evaluation, and dropping those that nothing reads."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from .parts import Cell, Netlist, Nets, X
from .rewriting import with_carry_inputs, with_parities, without_copies

_BITWISE = ("and", "or", "xor", "mux")
_FROM_BELOW = (*_BITWISE, "add", "sub", "mul")  # no bit of the output depends on a higher one


def arrange(netlist: Netlist, aliases: dict[int, int]) -> None:
    """Sort and simplify the cells in place. `aliases` maps a net to the one that replaces it."""

    def resolved(net: int) -> int:
        for _ in range(len(aliases) + 1):
            if net not in aliases:
                return net
            net = aliases[net]
        return X  # the wires form a loop, with no driver

    for nets in [nets for cell in netlist.cells for nets in cell.inputs]:
        nets[:] = map(resolved, nets)
    cells, originals = without_copies(_sorted(netlist.cells))
    aliases = aliases | originals
    for nets in [*netlist.clocked_signals(), *netlist.outputs.values(), *netlist.names.values()]:
        nets[:] = map(resolved, nets)
    netlist.aliases = {net: resolved(net) for net in aliases}
    netlist.cells = _trimmed(with_parities(cells), netlist)
    netlist.cells = with_carry_inputs(netlist)


def _sorted(cells: list[Cell]) -> list[Cell]:
    """Sort cells so that each comes after those that it reads.

    A word that feeds itself is often no loop bit by bit, so such cells are split into bits. A true
    combinational loop is cut, and gives unknown bits.
    """
    while True:
        driver = {net: cell for cell in cells for net in cell.output}
        needs = {
            cell: dict.fromkeys(
                driver[net] for nets in cell.inputs for net in nets if net in driver
            )
            for cell in cells
        }
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            loop: list[Cell] = error.args[1]
        changes = {cell: _by_bit(cell) for cell in loop if cell.op in _BITWISE and cell.width > 1}
        if not changes:
            why = "is part of a combinational loop"
            changes = {loop[0]: [replace(loop[0], op="unknown", inputs=[], why=why)]}
        cells = [part for cell in cells for part in changes.get(cell, [cell])]


def _by_bit(cell: Cell) -> list[Cell]:
    return [_part(cell, slice(k, k + 1)) for k in range(cell.width)]


def _part(cell: Cell, bits: slice) -> Cell:
    selects: list[Nets] = cell.inputs[:1] if cell.op == "mux" else []
    inputs = selects + [nets[bits] for nets in cell.inputs[len(selects) :]]
    return replace(cell, inputs=inputs, output=cell.output[bits])


def _trimmed(cells: list[Cell], netlist: Netlist) -> list[Cell]:
    """Drop unread cells and unread top bits. A wrap in bits that nobody reads then does no harm."""
    used = {net for nets in [*netlist.clocked_signals(), *netlist.outputs.values()] for net in nets}
    kept = []
    for cell in reversed(cells):
        width = max((k + 1 for k, net in enumerate(cell.output) if net in used), default=0)
        if width:
            kept.append(_part(cell, slice(width)) if cell.op in _FROM_BELOW else cell)
            used.update(net for nets in kept[-1].inputs for net in nets)
    return kept[::-1]
