"""The ports of a top level, as the slang compiler elaborates them.

Simulators and Yosys flatten array ports and refuse interface ports, so they cannot tell us these.
"""

import itertools
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from circsense import InputError, ToolError
from circsense.common.wording import listed

from . import slang
from .staging import Staged

_DIRECTIONS = {"In": "input", "Out": "output"}
MEMBER = "member"  # the direction of an interface's signal where no modport gives one


class Pin(NamedTuple):
    """A vector that a harness can drive or read: a port, or an element or a member of one.

    Attributes:
        name: as the user writes it, such as "x", "x[2]" or "bus.data".
        direction: "input", "output", "inout" or `MEMBER`.
        port: the name without its indices, which all elements of an array share.
        signal: the Verilog by which a harness refers to it.
    """

    name: str
    direction: str
    width: int
    port: str
    signal: str = ""


@dataclass
class TopLevel:
    """A top level's pins, with the Verilog that declares them and connects them to an instance.

    Attributes:
        pins: an array's elements come in the order of their indices, the lowest first.
        needs_systemverilog: some port is an unpacked array or an interface.
        edges: the names that the sources use after `posedge` or `negedge`.
        syntax_error: the first that slang found. A simulator may accept the sources all the same.
    """

    name: str
    pins: list[Pin] = field(default_factory=list)
    declarations: list[str] = field(default_factory=list)
    connections: list[str] = field(default_factory=list)
    needs_systemverilog: bool = False
    edges: frozenset[str] = frozenset()
    syntax_error: str | None = None


def read_top_level(staged: Staged) -> TopLevel:
    compilation, syntax_error = slang.compile_sources(staged)
    source = staged.origins[staged.files[0]]
    instance = next((i for i in compilation.getRoot().topInstances if i.name == staged.top), None)
    if instance is None:
        if syntax_error:
            raise ToolError(f"{source} does not compile: {syntax_error}")
        modules = sorted(definition.name for definition in compilation.getDefinitions())
        others = f"it has {listed(modules[:20], 'and')}" if modules else "it has none"
        raise ToolError(f"{source} has no module {staged.top} for --top; {others}")
    known = [parameter.name for parameter in instance.body.parameters if not parameter.isLocalParam]
    if unknown := [name for name in staged.parameters if name not in known]:
        others = f"it has {listed(known, 'and')}" if known else "it has none"
        raise ToolError(f"parameter {unknown[0]} not found in {staged.top}; {others}")
    text = b"".join((staged.folder / name).read_bytes() for name in staged.files).decode("latin-1")
    edges = frozenset(re.findall(r"\b(?:pos|neg)edge[\s(\\]+([\w$.]+)", text))
    top = TopLevel(staged.top, edges=edges, syntax_error=syntax_error)
    for number, port in enumerate(instance.body.portList):
        signal = f"pin${number}"
        top.connections.append(f".\\{port.name} ({signal})")
        if port.kind.name == "InterfacePort":
            _add_interface(top, port, signal)
        else:
            direction = _DIRECTIONS.get(port.direction.name, "inout")
            top.declarations.append(_declaration(port.type, signal))
            pins = _pins(top, port.name, direction, port.type, signal)
            top.pins += [element for pin in pins for element in _vhdl_elements(pin, staged)]
    return top


def _dimensions(kind: Any) -> tuple[list[Any], Any]:
    """Return the ranges of a type's unpacked dimensions, and the type of its elements."""
    ranges, kind = [], kind.canonicalType
    while kind.isUnpackedArray and kind.hasFixedRange:
        ranges.append(kind.range)
        kind = kind.elementType.canonicalType
    return ranges, kind


def _declaration(kind: Any, signal: str) -> str:
    ranges, element = _dimensions(kind)
    vector = f"[{max(element.bitWidth, 1) - 1}:0] {signal}"
    if not ranges:
        return f"wire {vector};"
    # An array connects only to one whose elements have the same states, sign and width.
    base = "logic" if element.isFourState else "bit"
    sign = " signed" if element.isSigned else ""
    return f"{base}{sign} {vector}{''.join(f' [{r.left}:{r.right}]' for r in ranges)};"


def _pins(top: TopLevel, name: str, direction: str, kind: Any, signal: str) -> list[Pin]:
    ranges, element = _dimensions(kind)
    if not element.isIntegral:
        if top.syntax_error:
            raise ToolError(f"{top.name} does not compile: {top.syntax_error}")
        if element.isError:
            raise InputError(
                f"the type of {name} in {top.name} cannot be worked out; give --rtl every file, "
                "packages first, and --parameter each parameter that has no default"
            )
        if direction == "input":
            raise InputError(
                f"{name} of {top.name} is of type {element}, but only vectors, arrays of vectors "
                "and interfaces can be connected; make it a packed type"
            )
        return []
    top.needs_systemverilog |= bool(ranges)
    pins = []
    for indices in itertools.product(*(range(r.lower, r.upper + 1) for r in ranges)):
        suffix = "".join(f"[{index}]" for index in indices)
        pins.append(Pin(name + suffix, direction, element.bitWidth, name, signal + suffix))
    return pins


def _vhdl_elements(pin: Pin, staged: Staged) -> list[Pin]:
    """Split a port that was an array in VHDL. GHDL puts its leftmost element highest."""
    indices = staged.vhdl_arrays.get(pin.name.lower(), [])
    if not indices or pin.width <= len(indices):  # an array of bits is just a vector
        return [pin]
    width = pin.width // len(indices)
    elements = {
        index: pin._replace(
            name=pin.name + "".join(f"[{part}]" for part in index),
            width=width,
            signal=f"{pin.signal}[{pin.width - (place + 1) * width} +: {width}]",
        )
        for place, index in enumerate(indices)
    }
    return [elements[index] for index in sorted(indices)]


def _add_interface(top: TopLevel, port: Any, signal: str) -> None:
    """Instantiate the interface with its default parameters, and make a pin of each member."""
    instance, modport = port.connection
    if port.isGeneric or instance is None or instance.kind.name != "Instance":
        raise InputError(
            f"the interface port {port.name} of {top.name} is generic, an array or not defined; "
            "give --rtl the interface's file, and let the port name one interface"
        )
    top.needs_systemverilog = True
    connections, own_inputs = [], set()
    for number, own in enumerate(instance.body.portList):  # usually a clock and a reset
        if own.direction.name == "In":
            wire = f"{signal}${number}"
            top.declarations.append(_declaration(own.type, wire))
            top.pins += _pins(top, f"{port.name}.{own.name}", "input", own.type, wire)
            connections.append(f".\\{own.name} ({wire})")
            own_inputs.add(own.name)
    top.declarations.append(f"\\{port.interfaceDef.name} {signal} ({', '.join(connections)});")
    if modport is not None:
        listed_in_modport = [member for member in modport if member.kind.name == "ModportPort"]
        directions = {m.name: _DIRECTIONS.get(m.direction.name, "inout") for m in listed_in_modport}
    for member in instance.body:
        if member.kind.name in ("Variable", "Net") and member.name not in own_inputs:
            direction = MEMBER if modport is None else directions.get(member.name)
            if direction and _dimensions(member.type)[1].isIntegral:
                name, inside = f"{port.name}.{member.name}", f"{signal}.\\{member.name} "
                top.pins += _pins(top, name, direction, member.type, inside)
