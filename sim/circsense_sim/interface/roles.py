"""Finding which of a sampler's ports plays the part of each of ours."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from circsense import InputError
from circsense.common.wording import counted, listed

from ..rtl.ports import MEMBER, Pin, TopLevel
from .options import ROLES, InterfaceOptions

_BUSES = ("s_axis_tdata", "m_axis_tdata", "m_axis_tuser", "m_axis_tid")
_CONTROLS = ("clk", "rst", "rst_n")
# Each may have a prefix. A clock may have a suffix too, but not one such as that of clk_en.
_CLOCK = r"(.*_)?([a-z]|wr|rd|sys|adc)?(clk|clock)(_?(\d\w*|[a-m]|wr|rd|sys|adc|core|fast|slow))?"
_RESETS = {"rst": r"[as]?(rst|reset)", "rst_n": r"[as]?(rst|reset)_?[nbl]i?|n_?(rst|reset)"}
_DIRECTION_MARK = re.compile(r"^[io]_(?=.)|_(i|o|in|out)$")


class PortsNotFound(InputError):
    """The flags and the usual spellings do not say which port is which."""


@dataclass(frozen=True)
class Roles:
    """The part that each pin plays.

    Attributes:
        pins: for each name of ours that the sampler has, its pins. A data port has several if it is
            a list or an array, the earliest first. Several clocks or resets are driven together.
        ties: the inputs that `--tie` holds at a value.
        spare: the other inputs, which are held at 0.
    """

    pins: Mapping[str, tuple[Pin, ...]]
    ties: Mapping[Pin, int]
    spare: Sequence[Pin]


def assign_roles(top: TopLevel, options: InterfaceOptions) -> Roles:
    """Assign the ports that the flags name, and then the others by their usual spellings."""
    pins = {ours: _mapped(top, ours, theirs) for ours, theirs in options.ports.items()}
    ties = {pin: value for name, value in options.ties.items() for pin in _tied(top, name, value)}
    named = [*(pin for group in pins.values() for pin in group), *ties]
    if twice := [pin.name for pin in named if named.count(pin) > 1]:
        raise InputError(f"--port and --tie give {twice[0]} of {top.name} two parts; keep one")

    def free(direction: str) -> list[Pin]:
        taken = {*(pin for group in pins.values() for pin in group), *ties}
        return [p for p in top.pins if p.direction in (direction, MEMBER) and p not in taken]

    clocks = [pin for pin in free("input") if pin.width == 1 and re.fullmatch(_CLOCK, plain(pin))]
    if clocks:
        pins["clk"] = (*pins.get("clk", ()), *clocks)
    if not {"rst", "rst_n"} & pins.keys():
        pins |= _resets(top, free("input"), several=len(pins.get("clk", ())) > 1)
    for ours, direction in ROLES.items():
        if ours not in pins and ours not in _CONTROLS:
            pins |= _stream_port(top, ours, free(direction), pins)
    for ours, group in pins.items():
        _require_width(top, ours, group)
    return Roles(pins, ties, [pin for pin in free("input") if pin.direction != MEMBER])


def plain(pin: Pin) -> str:
    """Return a port's name in lower case, without a mark of its direction such as `i_`."""
    return _DIRECTION_MARK.sub("", pin.port.lower().replace(".", "_"))


def port_names(pins: Iterable[Pin]) -> list[str]:
    """Return the ports that these pins belong to, with each array named once."""
    return list(dict.fromkeys(pin.port for pin in pins))


def _named(top: TopLevel, name: str) -> list[Pin]:
    """Return a port's pins. VHDL ignores case, and GHDL writes `bus.data` as bus_data."""

    def loosely(text: str) -> str:
        return text.lower().replace(".", "_").replace("(", "[").replace(")", "]")

    exact = [pin for pin in top.pins if name in (pin.name, pin.port)]
    loose = [pin for pin in top.pins if loosely(name) in (loosely(pin.name), loosely(pin.port))]
    return exact or (loose if len(port_names(loose)) == 1 else [])


def _mapped(top: TopLevel, ours: str, theirs: Sequence[str]) -> tuple[Pin, ...]:
    flag, pins = f"--port {ours}={','.join(theirs)}", []
    for name in theirs:
        if not (found := _named(top, name)):
            raise PortsNotFound(f"{flag}: {top.name} has no port {name}")
        if found[0].direction not in (ROLES[ours], MEMBER):
            raise InputError(
                f"{flag}: {name} is an {found[0].direction} of {top.name}, "
                f"but {ours} is an {ROLES[ours]}"
            )
        pins += found
    return tuple(pins)


def _tied(top: TopLevel, name: str, value: int) -> list[Pin]:
    pins = [pin for pin in _named(top, name) if pin.direction in ("input", MEMBER)]
    if not pins:
        inputs = port_names(pin for pin in top.pins if pin.direction == "input")
        raise InputError(
            f"--tie {name}={value}: {top.name} has no input {name}; its inputs are "
            f"{listed(inputs[:40] or ['none'], 'and')}"
        )
    width = pins[0].width
    if not -(1 << width - 1) <= value < 1 << width:
        raise InputError(
            f"--tie {name}={value} does not fit the {counted(width, 'bit')} of {name}; give "
            f"{-(1 << width - 1)} to {(1 << width) - 1}"
        )
    return pins


def _resets(top: TopLevel, inputs: list[Pin], *, several: bool) -> dict[str, tuple[Pin, ...]]:
    """Find the reset. There may be one for each stream, or with `several` one for each clock."""

    def spelled(prefix: str) -> dict[Pin, str]:
        # Active low is tried last and so wins, as sys_n_rst would also pass for a prefix and rst.
        return {
            pin: ours
            for ours, spelling in _RESETS.items()
            for pin in inputs
            if pin.width == 1 and re.fullmatch(f"{prefix}({spelling})", plain(pin))
        }

    found = spelled("") or spelled(".*_")
    exact = {pin: ours for pin, ours in found.items() if pin.name == ours}
    found = exact if len(exact) == 1 else found
    of_streams = {
        pin: ours
        for pin, ours in spelled(".*_").items()
        if several or "." in pin.name or re.search("axis|_areset", plain(pin))
    }
    if len(found.keys() - of_streams.keys()) > 1:
        raise _ambiguity(top, next(iter(found.values())), found)
    found |= of_streams
    return {ours: tuple(pin for pin in found if found[pin] == ours) for ours in set(found.values())}


def _stream_port(
    top: TopLevel, ours: str, candidates: list[Pin], known: Mapping[str, tuple[Pin, ...]]
) -> dict[str, tuple[Pin, ...]]:
    """Find a port by its direction and an ending such as tready, under its stream's prefix."""
    stream, _, ending = ours.rpartition("_")
    found = [pin for pin in candidates if plain(pin).endswith(ending)]
    data = plain(known[f"{stream}_tdata"][0]) if f"{stream}_tdata" in known else ""
    if exact := [pin for pin in found if plain(pin) == ours]:
        found = exact
    elif data.endswith("tdata"):
        found = [pin for pin in found if plain(pin) == data.removesuffix("tdata") + ending]
    if len(port_names(found)) > 1:
        raise _ambiguity(top, ours, found)
    return {ours: tuple(found)} if found else {}


def _require_width(top: TopLevel, ours: str, pins: Sequence[Pin]) -> None:
    if ours in _BUSES:
        return
    widths = [pin.width for pin in pins]
    bits = max(widths) if ours in _CONTROLS else sum(widths)
    if bits != 1:
        names = listed(port_names(pins), "and")
        raise InputError(f"{top.name} has {bits} bits in {names}, but {ours} is one bit")


def _ambiguity(top: TopLevel, ours: str, pins: Iterable[Pin]) -> InputError:
    names = listed(port_names(pins))
    return InputError(f"{ours} could be {names} of {top.name}; choose with --port {ours}=NAME")
