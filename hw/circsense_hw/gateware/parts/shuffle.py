"""A streaming permutation network: it reorders blocks of words, several words on each clock."""

from collections.abc import Sequence
from typing import NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib.wiring import Component, In, Out

from .counter import counter
from .logic import delayed, delays, each, named
from .ram import ram, rom

_LEVELS_A_CLOCK = 2  # Two levels of switches make a four-way multiplexer.


class SwitchSettings(NamedTuple):
    """How a `Shuffle` is controlled. Each list has an entry for each lane of each clock.

    Attributes:
        before, after: for each level of switches, whether this lane swaps with the one whose number
            differs in bit `level`. Words go through the levels in rising order before the RAMs, and
            in falling order after them.
        source: the clock on which the word that this lane's RAM now reads was written.
    """

    before: list[list[bool]]
    after: list[list[bool]]
    source: list[int]


def route(places: Sequence[int], lanes: int) -> SwitchSettings:
    """Find the settings of a Beneš network that takes word k to `places[k]`.

    This is Waksman's looping algorithm. Each level of switches decides one bit of the number of the
    RAM that a word goes through. Two words that share a switch, before or after the RAMs, must
    differ in that bit. These constraints form cycles of even length, so alternating the bit along
    each cycle satisfies them.
    """
    # It maps a word's place before the RAMs to its place after them.
    goal = dict(enumerate(places))
    settings = SwitchSettings([], [], [0] * len(places))
    for bit in (1 << level for level in range(lanes.bit_length() - 1)):
        origin = {end: start for start, end in goal.items()}
        side: dict[int, int] = {}
        for start in range(len(places)):
            while start not in side:
                side[start], side[start ^ bit] = 0, bit
                start = origin[goal[start ^ bit] ^ bit]
        settings.before.append([side[k] != k & bit for k in range(len(places))])
        settings.after.append([side[origin[k]] != k & bit for k in range(len(places))])
        goal = {k & ~bit | side[k]: end & ~bit | side[k] for k, end in goal.items()}
    for start, end in goal.items():
        settings.source[end] = start // lanes
    return settings


class Shuffle(Component):
    """Moves word k of each block to `places[k]`, where a place is clock × `lanes` + lane.

    Each lane has a double-buffered RAM, between two networks of 2 × 2 switches that are set from
    ROMs. So a lane costs 2·log₂ `lanes` two-way multiplexers a bit, where crossbars would take
    2·`lanes`.

    Members:
        i, i_valid: a word for each lane. Any gaps may come between them.
        o, o_valid: the same; a block leaves on consecutive clocks.

    Attributes:
        latency: the clocks from a block's last words in to its first words out.
    """

    def __init__(self, width: int, lanes: int, places: Sequence[int]) -> None:
        self._width, self._lanes, self._places = width, lanes, places
        self._steps = len(places) // lanes
        levels = range(lanes.bit_length() - 1)
        self._groups = [levels[k : k + _LEVELS_A_CLOCK] for k in levels[::_LEVELS_A_CLOCK]]
        self.latency = 4 + 2 * len(self._groups)
        members = {"i": In(width).array(lanes), "i_valid": In(1)}
        super().__init__(members | {"o": Out(width).array(lanes), "o_valid": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        settings, groups, clocks = route(self._places, self._lanes), self._groups, len(self._groups)
        entering = counter(m, "entering", self._steps, self.i_valid)
        step_in = delays(m, entering.value, clocks + 1, "step_in")
        valid_in = delays(m, self.i_valid, clocks, "valid_in", reset=True)
        words = [delayed(m, word, f"entered{lane}") for lane, word in enumerate(self.i)]
        for k, levels in enumerate(groups):
            words = self._switch(m, words, levels, settings.before, step_in[k], f"before{k}")

        # Reading starts with the last write, as its addresses take a clock to look up.
        filled = valid_in[clocks] & delays(m, entering.last, clocks, "last_in")[clocks]
        half = Signal()
        reading = Signal()
        leaving = counter(m, "leaving", self._steps, reading)
        m.d.sync += [half.eq(half ^ filled), reading.eq(filled | reading & ~leaving.last)]
        written_half, read_half = delayed(m, half, "written_half"), delayed(m, ~half, "read_half")
        for lane, word in enumerate(words):
            table, bits = settings.source[lane :: self._lanes], len(leaving.value)
            source = rom(m, f"source{lane}", table, bits, leaving.value)
            write, read = ram(m, f"bank{lane}", self._width, 2 * self._steps)
            # The RAM is written even in a gap, as the next real word overwrites that address.
            m.d.comb += [write.en.eq(1), write.data.eq(word)]
            m.d.comb += write.addr.eq(Cat(written_half, step_in[-1]))
            m.d.comb += read.addr.eq(Cat(read_half, source))
            words[lane] = delayed(m, read.data, f"fetched{lane}")

        step_out = delays(m, leaving.value, clocks + 1, "step_out")
        for k, levels in enumerate(reversed(groups)):
            words = self._switch(
                m, words, levels[::-1], settings.after, step_out[k + 2], f"after{k}"
            )
        valid_out = delays(m, reading, clocks + 3, "valid_out", reset=True)
        m.d.comb += [*each(self.o, words), self.o_valid.eq(valid_out[-1])]
        return m

    def _switch(
        self,
        m: Module,
        words: list[Value],
        levels: range,
        swaps: list[list[bool]],
        step: Value,
        name: str,
    ) -> list[Value]:
        """Pass `words` through some levels of switches and a register. `step` is a clock early."""
        lanes = self._lanes
        switches = [(v, lane) for v in levels for lane in range(lanes) if not lane >> v & 1]
        table = [
            sum(swaps[level][start + lane] << k for k, (level, lane) in enumerate(switches))
            for start in range(0, len(self._places), lanes)
        ]
        controls = rom(m, f"{name}_settings", table, len(switches), step)
        words = list(words)
        for swap, (level, low) in zip(controls, switches, strict=True):
            high = low | 1 << level
            pair = Mux(swap, words[high], words[low]), Mux(swap, words[low], words[high])
            words[low], words[high] = (
                named(m, word, f"{name}_level{level}_{lane}")
                for word, lane in zip(pair, (low, high), strict=True)
            )
        return [delayed(m, word, f"{name}_{lane}") for lane, word in enumerate(words)]
