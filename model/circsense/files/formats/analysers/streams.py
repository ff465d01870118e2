"""Working out, from their names, which probes are the ports of one stream.

The names of AXI (`s_axis_tdata`, `s_axis_tvalid`), LiteX (`sink_payload_data`, `sink_valid`),
Amaranth (`i__payload`, `i__valid`), Chisel and Avalon all start with the stream's name. A port of
another stream must never gate this one, so a port is matched only where its name fits.
"""

import re
from typing import NamedTuple

from .probes import Probe

_SUFFIX = r"(_\w+)?"  # as in tdata_1 or valid_i
_DATA = re.compile(rf"(.*)tdata{_SUFFIX}|(.*_|)(?:payload|bits)(?:_\w+)?()|(.*_|)data{_SUFFIX}")
_PORTS = {
    port: re.compile(rf"(.*){port}{_SUFFIX}|(.*_|)(?:{plain}){_SUFFIX}")
    for port, plain in {
        "tvalid": "valid|vld",
        "tready": "ready|rdy",
        "tlast": "last|endofpacket",
        "tuser": "user",
        "tid": "id",
    }.items()
}
_INPUT = re.compile(r"(?<![a-z])(s\d*|in|i|input|sink)(?![a-z])")
_OUTPUT = re.compile(r"(?<![a-z])((m\d*|o|source)(?![a-z])|out)")


class _Name(NamedTuple):
    """The parts of a port's name. For top/s_axis_tdata_1 they are "top/", "s_axis" and "_1"."""

    scope: str
    stream: str
    suffix: str


def is_data(probe: Probe) -> bool:
    """Tell whether a probe is named like the data of a stream."""
    return _parsed(probe, _DATA) is not None and not is_port(probe, *_PORTS)


def is_port(probe: Probe, *ports: str) -> bool:
    return any(_parsed(probe, _PORTS[port]) for port in ports)


def is_output(probe: Probe) -> bool:
    return bool(_OUTPUT.search(probe.leaf.lower()))


def find_port(probes: list[Probe], data: Probe, port: str) -> Probe | None:
    """Find a port, such as "tready", of the stream that `data` belongs to."""
    candidates = {p: name for p in probes if p != data and (name := _parsed(p, _PORTS[port]))}
    own = _data_name(probes, data)
    # First the ports that have the stream's whole name. Several streams may differ in suffix only.
    for name in (own, _valid_name(probes, data, port)):
        same = [p for p, other in candidates.items() if name and other[:2] == name[:2]]
        exact = [p for p in same if candidates[p] == name]
        free = [p for p in same if not _is_claimed(probes, data, candidates[p], port)]
        fitting = exact or [p for p in free if not _are_opposite(own, candidates[p])]
        if len(fitting) == 1:
            return fitting[0]
    # Then those that are named more loosely, unless they belong to another stream.
    loose = [
        p
        for p, other in candidates.items()
        if is_data(data)
        and _could_belong(own, other, port)
        and not _is_claimed(probes, data, other, port)
    ]
    return loose[0] if len(loose) == 1 else None


def _parsed(probe: Probe, pattern: re.Pattern[str]) -> _Name | None:
    if not (match := pattern.fullmatch(probe.leaf.lower().replace(".", "_"))):
        return None
    stream, *suffix = (group for group in match.groups() if group is not None)
    ending = "".join(suffix)
    if pattern is _PORTS["tready"]:  # _i and _o give a pin's direction: ready_o goes with data_i
        ending = {"_i": "_o", "_o": "_i"}.get(ending, ending)
    return _Name(_scope(probe), stream.strip("_"), ending)


def _scope(probe: Probe) -> str:
    return probe.name.removesuffix(probe.leaf).lower()


def _data_name(probes: list[Probe], data: Probe) -> _Name:
    """Name the stream of a data column. `adc`, `adc_i` and `adc_data` all go with `adc_valid`."""
    leaf, scope = data.leaf.lower().replace(".", "_"), _scope(data)
    parsed = _parsed(data, _DATA)
    valids = (_parsed(probe, _PORTS["tvalid"]) for probe in probes if probe != data)
    streams = [v.stream for v in valids if v and v.stream and v.scope == scope]
    if parsed and (parsed.stream in streams or "tdata" in leaf):
        return parsed
    prefixes = [stream for stream in streams if f"{leaf}_".startswith(f"{stream}_")]
    if prefixes:
        return _Name(scope, max(prefixes, key=len), "")
    return parsed or _Name(scope, leaf, "")


def _valid_name(probes: list[Probe], data: Probe, port: str) -> _Name | None:
    """Name the stream by its valid. Where that differs from its data's name, the others follow."""
    valid = None if port == "tvalid" else find_port(probes, data, "tvalid")
    return _parsed(valid, _PORTS["tvalid"]) if valid else None


def _could_belong(data: _Name, other: _Name, port: str) -> bool:
    """Tell whether a port with a different name could still be this stream's.

    A net is named after the level of the hierarchy at which it was probed, so the scopes may
    differ, but one must contain the other. The names must not point in opposite directions.
    """
    nested = data.scope.startswith(other.scope) or other.scope.startswith(data.scope)
    # A stream must have a valid, so a lone one is its own. Its other ports are optional.
    alike = port == "tvalid" or other.stream in (data.stream, "")
    return nested and alike and not _are_opposite(data, other)


def _are_opposite(first: _Name, second: _Name) -> bool:
    """Tell whether one name is an input stream's, as s_axis is, and the other an output's."""
    one, two = (name.stream + name.suffix for name in (first, second))
    return any(_INPUT.search(a) and _OUTPUT.search(b) for a, b in ((one, two), (two, one)))


def _is_claimed(probes: list[Probe], data: Probe, name: _Name, port: str) -> bool:
    """Tell whether a port has the name of another stream's data or valid."""
    own = _data_name(probes, data)
    others = [_data_name(probes, p) for p in probes if p != data and is_data(p)]
    if port != "tvalid":
        valid = find_port(probes, data, "tvalid")
        others += filter(None, (_parsed(p, _PORTS["tvalid"]) for p in probes if p != valid))
    return name != own and name in others
