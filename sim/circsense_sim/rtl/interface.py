"""Which of a sampler's ports plays the part of which of ours."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from circsense import InputError
from circsense.common.wording import listed

# Our port names, with their directions.
ROLES = {
    "clk": "input",
    "rst": "input",
    "rst_n": "input",
    "s_axis_tdata": "input",
    "s_axis_tvalid": "input",
    "s_axis_tready": "output",
    "s_axis_tlast": "input",
    "m_axis_tdata": "output",
    "m_axis_tvalid": "output",
    "m_axis_tready": "input",
    "m_axis_tlast": "output",
    "m_axis_tuser": "output",
    "m_axis_tid": "output",
}
REQUIRED = ("clk", "s_axis_tdata", "s_axis_tvalid", "m_axis_tdata", "m_axis_tvalid")
_BUSES = ("s_axis_tdata", "m_axis_tdata", "m_axis_tuser", "m_axis_tid")
_CONTROLS = {
    "clk": r"a?(clk|clock)",
    "rst": r"[as]?(rst|reset)",
    "rst_n": r"[as]?(rst|reset)_?[nbl]i?|n_?(rst|reset)",
}
_DIRECTION_MARK = re.compile(r"^[io]_(?=.)|_(i|o|in|out)$")


class Pin(NamedTuple):
    """A port of a top level. `direction` is input, output or inout."""

    name: str
    direction: str
    width: int


@dataclass(frozen=True)
class Interface:
    """`ports` has the sampler's port under each name of ours that it has one for, with exactly one
    of `rst` and `rst_n`. `followers` are further inputs that get the same as `clk` or the reset, as
    where each stream has its own. `spare` are the inputs to hold at 0."""

    top: str
    ports: Mapping[str, Pin]
    followers: Mapping[Pin, str]
    spare: Sequence[Pin]

    @property
    def reset(self) -> str:
        return "rst" if "rst" in self.ports else "rst_n"

    def require(self, ours: str, width: int, why: str = "") -> None:
        """That the sampler has this port, and at least so many bits in it."""
        if ours not in self.ports:
            raise InputError(
                f"{self.top} has no port {ours}{why}; name its own with --port {ours}=NAME"
            )
        pin = self.ports[ours]
        if pin.width < width:
            raise InputError(
                f"{self.top} has {pin.width} bits in {pin.name}, not the {width} it needs{why}"
            )

    def warn_of_spare_inputs(self) -> None:
        if names := [pin.name for pin in self.spare]:
            subject = "input {} of {} is" if len(names) == 1 else "inputs {} of {} are"
            warnings.warn(
                f"the {subject.format(listed(names, 'and'), self.top)} held at 0; "
                "--port OURS=THEIRS connects one",
                stacklevel=2,
            )


def resolve(top: str, pins: Sequence[Pin], port_map: Mapping[str, str]) -> Interface:
    """The ports in `port_map` as it says, and the others by the usual AXI spellings."""
    ports = {ours: _mapped(top, pins, ours, theirs) for ours, theirs in port_map.items()}
    if len(set(ports.values())) < len(ports):
        raise InputError("--port gives one of the sampler's ports two parts; keep one")
    if {"rst", "rst_n"} <= set(ports):
        raise InputError("--port names both rst and rst_n; keep the one with the reset's polarity")
    followers: dict[Pin, str] = {}

    def free(direction: str) -> list[Pin]:
        taken = {*ports.values(), *followers}
        return [pin for pin in pins if pin.direction == direction and pin not in taken]

    for kinds in (["clk"], ["rst", "rst_n"]):
        if not set(kinds) & set(ports) and (found := _controls(top, kinds, free("input"))):
            ours = found[0][0]
            ports[ours] = found[0][1]
            followers |= {pin: ours for _, pin in found[1:]}
    for ours, direction in ROLES.items():
        if ours not in ports and ours not in _CONTROLS:
            ports |= _stream_port(top, ours, free(direction), ports)
    _require_ports(top, pins, ports)
    return Interface(top, ports, followers, free("input"))


def _mapped(top: str, pins: Sequence[Pin], ours: str, theirs: str) -> Pin:
    named = [pin for pin in pins if pin.name == theirs]
    named = named or [pin for pin in pins if pin.name.lower() == theirs.lower()]
    if len(named) != 1:
        raise InputError(f"--port {ours}={theirs}: {top} has no port {theirs}; {_inventory(pins)}")
    if named[0].direction != ROLES[ours]:
        raise InputError(
            f"--port {ours}={theirs}: {theirs} is an {named[0].direction} of {top}, "
            f"but {ours} is an {ROLES[ours]}"
        )
    return named[0]


def _plain(pin: Pin) -> str:
    return _DIRECTION_MARK.sub("", pin.name.lower())


def _controls(top: str, kinds: list[str], inputs: list[Pin]) -> list[tuple[str, Pin]]:
    """The clock or the reset, with our name for it. Several are each stream's own."""

    def spelled(prefix: str) -> list[tuple[str, Pin]]:
        # The later kind wins, as a name that ends in n_rst would also pass for a prefix and rst.
        found = {
            pin: ours
            for ours in kinds
            for pin in inputs
            if pin.width == 1 and re.fullmatch(f"{prefix}({_CONTROLS[ours]})", _plain(pin))
        }
        return [(ours, pin) for pin, ours in found.items()]

    found = spelled("") or spelled(".*_")
    exact = [(ours, pin) for ours, pin in found if pin.name == ours]
    found = exact if len(exact) == 1 else found
    of_streams = all(re.search(r"axis|_a(clk|reset)", _plain(pin)) for _, pin in found)
    if len(found) > 1 and not (of_streams and len({ours for ours, _ in found}) == 1):
        raise _ambiguity(top, found[0][0], [pin for _, pin in found])
    return found


def _stream_port(
    top: str, ours: str, candidates: list[Pin], known: Mapping[str, Pin]
) -> dict[str, Pin]:
    """A direction and an ending such as tready tell the part. The prefix must be the stream's."""
    stream, _, ending = ours.rpartition("_")
    found = [pin for pin in candidates if _plain(pin).endswith(ending)]
    data = known.get(f"{stream}_tdata")
    if exact := [pin for pin in found if _plain(pin) == ours]:
        found = exact
    elif data and _plain(data).endswith("tdata"):
        found = [pin for pin in found if _plain(pin) == _plain(data).removesuffix("tdata") + ending]
    if len(found) > 1:
        raise _ambiguity(top, ours, found)
    return {ours: found[0]} if found else {}


def _require_ports(top: str, pins: Sequence[Pin], ports: Mapping[str, Pin]) -> None:
    missing = [ours for ours in REQUIRED if ours not in ports]
    missing += ["rst"] * (not {"rst", "rst_n"} & set(ports))
    if missing:
        low = ", or rst_n=NAME if it is active low" * ("rst" in missing)
        flags = " ".join(f"--port {ours}=NAME" for ours in missing)
        raise InputError(
            f"{top} has no port {listed(missing)}; name its own with {flags}{low}; "
            f"{_inventory(pins)}"
        )
    for ours, pin in ports.items():
        if ours not in _BUSES and pin.width != 1:
            raise InputError(f"{top} has {pin.width} bits in {pin.name}, but {ours} is one bit")


def _ambiguity(top: str, ours: str, pins: list[Pin]) -> InputError:
    names = listed(pin.name for pin in pins)
    return InputError(f"{ours} could be {names} of {top}; choose with --port {ours}=NAME")


def _inventory(pins: Sequence[Pin]) -> str:
    names = [pin.name for pin in pins]
    return f"it has {', '.join(names[:40]) or 'no ports'}{', …' * (len(names) > 40)}"
