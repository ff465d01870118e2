"""The contents of a RAM or a ROM."""

from collections.abc import Sequence

from ..netlist.parts import Memory
from ..symbolic.bits import choose
from ..symbolic.context import EvalContext, Unknown
from ..symbolic.operators import mux
from ..symbolic.words import Value, Word, bits_of, from_bits, unknown_word

_MAX_VARYING_BITS = 8  # in an address that depends on the samples

WritePort = tuple[Value, Value, Value]  # the address, the data and an enable for each bit


class Contents:
    """The words of one memory. A word is made when it is first read or written."""

    def __init__(self, memory: Memory, context: EvalContext) -> None:
        self._memory, self._context = memory, context
        self._addresses = range(memory.offset, memory.offset + memory.size)
        self._words: dict[int, Value] = {}
        self._every_bit = (1 << memory.width) - 1
        # After a write to an unknown address, this is every word that has not been written since.
        self._overwritten: Word | None = None

    def dump(self) -> list[Value]:
        return [self.read(address) for address in self._addresses]

    def load(self, words: Sequence[Value]) -> None:
        self._words, self._overwritten = dict(zip(self._addresses, words, strict=True)), None

    def read(self, address: Value, *collisions: Value) -> Value:
        """Return a word.

        `collisions` has the address and then the enable of each write port that leaves the result
        undefined if it writes this word now.
        """
        for k in range(0, len(collisions), 2):
            target = collisions[k]
            apart = isinstance(target, int) and isinstance(address, int) and target != address
            if collisions[k + 1] != 0 and not apart:
                return self._unknown("is read while it is written, and is marked no_rw_check")
        if not isinstance(address, int):
            return self._read_any(address)
        word = self._words.get(address)
        if word is None:
            word = self._words[address] = self._overwritten or self._initial(address)
        return word

    def _read_any(self, address: Word) -> Value:
        """Read at an address that depends on the samples, as a tree of multiplexers."""
        bits = list(address.bits)
        varying = [k for k, bit in enumerate(bits) if not isinstance(bit, int)]
        if len(varying) > _MAX_VARYING_BITS or Unknown in map(type, bits):
            return self._unknown("is read at an address that is unknown or varies with the samples")
        k = varying[-1]
        halves = [self.read(from_bits([*bits[:k], bit, *bits[k + 1 :]])) for bit in (0, 1)]
        self._context.place = self._memory.place
        return mux(self._memory.width, self._context, from_bits([bits[k]]), *halves)

    def _initial(self, address: int) -> Value:
        if address not in self._addresses:
            return self._unknown("is read beyond its end")
        digits = self._memory.word(address - self._memory.offset)
        unknown = self._unknown("is read before it is written").bits[0]
        return from_bits([int(digit) if digit in "01" else unknown for digit in digits])

    def write(self, *ports: WritePort) -> bool:
        """Do the writes of one clock, and return whether any word changed."""
        changed = False
        for k, (address, data, enable) in enumerate(ports):
            if enable == 0:
                continue
            if not isinstance(address, int):
                why = "has a write whose address or enable is unknown or varies with the samples"
                self._overwritten, self._words, changed = self._unknown(why), {}, True
                continue
            if address not in self._addresses:
                continue
            for j in range(k):
                if j not in self._memory.writes[k].overrides and _may_clash(ports[j], ports[k]):
                    data = self._unknown("is written by two ports at once")
            if enable != self._every_bit:
                data = self._merged(enable, self.read(address), data)
            changed |= self._words.get(address) != data
            self._words[address] = data
        return changed

    def _merged(self, enable: Value, old: Value, new: Value) -> Value:
        self._context.place = self._memory.place
        columns = (bits_of(value, self._memory.width) for value in (enable, old, new))
        return from_bits([choose(s, a, b, self._context) for s, a, b in zip(*columns, strict=True)])

    def _unknown(self, why: str) -> Word:
        self._context.place = self._memory.place
        return unknown_word(self._context.unknown(why), self._memory.width)


def _may_clash(earlier: WritePort, later: WritePort) -> bool:
    """Tell whether two ports may write the same bit. The address of `later` is known."""
    (address, _, enable), (later_address, _, later_enable) = earlier, later
    if enable == 0 or (isinstance(address, int) and address != later_address):
        return False
    if isinstance(enable, int) and isinstance(later_enable, int):
        return bool(enable & later_enable)
    return True
