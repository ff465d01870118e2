"""Finding the signal's name and the source line that a user would know a cell by."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterator
from functools import cached_property

from .parts import Netlist, Nets, Place

_MADE_UP_NAME = re.compile(r"(^|\.)(_\d+_|n\d+_[oq]|n\d+_data)$|\$")  # by Yosys, GHDL or Amaranth
_INSTANCE = "dut."  # the sampler's, in the harness
_MAX_SEARCHED = 100


class Namer:
    """`restore` turns a copy's name into the user's path. `avoided` names are a last resort."""

    def __init__(
        self, netlist: Netlist, restore: Callable[[str], str], avoided: Collection[str]
    ) -> None:
        self._netlist, self._restore, self._avoided = netlist, restore, set(avoided)

    def locate(self, start: Place) -> tuple[str, str]:
        """Return a name and a "file:line". Either is empty if it cannot be found.

        A cell inside an expression has no name of its own, so it takes that of what it feeds.
        """
        places = list(self._downstream(start))
        name = next(filter(None, map(self._name, places)), "")
        return name.removeprefix(_INSTANCE), next(filter(None, map(self._line, places)), "")

    def driver_of(self, port: str) -> Place:
        netlist, nets = self._netlist, set(self._netlist.outputs[port])
        drivers = [cell.place for cell in netlist.cells if nets.intersection(cell.output)]
        drivers += [each.place for each in netlist.registers if nets.intersection(each.q)]
        return drivers[0] if drivers else Place("")

    def _downstream(self, start: Place) -> Iterator[Place]:
        """Yield a place, and then some of those that it feeds, the nearest first."""
        seen, pending = {start}, deque([start])
        while pending and len(seen) < _MAX_SEARCHED:
            yield (place := pending.popleft())
            for net in self._nets(place):
                pending += [reader for reader in self._readers[net] if reader not in seen]
                seen.update(self._readers[net])

    def _nets(self, place: Place) -> Nets:
        return [net for own in place.nets if (net := self._netlist.aliases.get(own, own)) > 1]

    @cached_property
    def _readers(self) -> dict[int, dict[Place, None]]:
        netlist = self._netlist
        uses = [(cell.place, nets) for cell in netlist.cells for nets in cell.inputs]
        uses += [(register.place, register.d) for register in netlist.registers]
        uses += [(memory.place, w.data) for memory in netlist.memories for w in memory.writes]
        readers: dict[int, dict[Place, None]] = defaultdict(dict)
        for place, nets in uses:
            for net in nets:
                readers[net][place] = None
        return readers

    def _name(self, place: Place) -> str:
        nets = set(self._nets(place)[:1])
        names = [name for name, held in self._netlist.names.items() if nets.intersection(held)]
        names = [name for name in names if not _MADE_UP_NAME.search(name)]

        def remoteness(name: str) -> tuple[bool, int, bool, int]:
            avoided = name.removeprefix(_INSTANCE) in self._avoided
            return not name.startswith(place.scope), name.count("."), avoided, len(name)

        inside = [name for name in names if name.startswith(_INSTANCE)]
        return place.name or min(inside or names, key=remoteness, default="")

    def _line(self, place: Place) -> str:
        spots = re.findall(r"([^|:]+):([1-9]\d*)", place.source)
        spots = [(file, line) for file, line in spots if "circsense_added" not in file]
        return f"{self._restore(spots[-1][0])}:{spots[-1][1]}" if spots else ""
