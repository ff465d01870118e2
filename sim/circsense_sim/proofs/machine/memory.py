"""The contents of a RAM or a ROM."""

from ..netlist.parts import Memory
from ..symbolic.bits import choose
from ..symbolic.operators import mux
from ..symbolic.sites import Here, Unknown
from ..symbolic.words import Value, bits_of, from_bits, unknown_word

_MAX_OPEN_BITS = 8  # of an address that varies with the samples


class Contents:
    def __init__(self, memory: Memory, here: Here) -> None:
        self._memory, self._here = memory, here
        self._words: dict[int, Value] = {}
        self._every_bit = (1 << memory.width) - 1
        self._spoilt: Value = None  # what every word not in `_words` is, after a stray write

    def read(self, address: Value, *rivals: Value) -> Value:
        """`rivals` has the address and the enable of each write that may not meet this read."""
        for k in range(0, len(rivals), 2):
            target = rivals[k]
            apart = type(target) is int and type(address) is int and target != address
            if rivals[k + 1] != 0 and not apart:
                return self._unknown("is read while it is written, and is marked no_rw_check")
        if type(address) is not int:
            return self._read_any(address)
        word = self._words.get(address)
        if word is None:
            word = self._words[address] = self._spoilt or self._initial(address)
        return word

    def _read_any(self, address: Value) -> Value:
        bits = list(address.bits)
        open_bits = [k for k, bit in enumerate(bits) if type(bit) is not int]
        if len(open_bits) > _MAX_OPEN_BITS or Unknown in map(type, bits):
            return self._unknown("is read at an address that is unknown or varies with the samples")
        k = open_bits[-1]
        halves = [self.read(from_bits([*bits[:k], bit, *bits[k + 1 :]])) for bit in (0, 1)]
        self._here.place = self._memory.place
        return mux(self._memory.width, self._here, from_bits([bits[k]]), *halves)

    def _initial(self, address: int) -> Value:
        width, index = self._memory.width, address - self._memory.offset
        if not 0 <= index < self._memory.size:
            return self._unknown("is read beyond its end")
        digits = self._memory.initial[index * width : (index + 1) * width].ljust(width, "x")
        unknown = self._unknown("is read before it is written").bits[0]
        return from_bits([int(digit) if digit in "01" else unknown for digit in digits])

    def write(self, *ports: tuple[Value, Value, Value]) -> bool:
        """One clock's (address, data, enable) of every port. Returns whether anything changed."""
        changed = False
        for k, (address, data, enable) in enumerate(ports):
            if enable == 0:
                continue
            if type(address) is not int:
                why = "is written at an address that is unknown or varies with the samples"
                self._spoilt, self._words, changed = self._unknown(why), {}, True
                continue
            if not 0 <= address - self._memory.offset < self._memory.size:
                continue
            for j in range(k):
                if j not in self._memory.writes[k].beats and _clash(ports[j], ports[k]):
                    data = self._unknown("is written by two ports at once")
            if enable != self._every_bit:
                data = self._merged(enable, self.read(address), data)
            changed |= self._words.get(address) != data
            self._words[address] = data
        return changed

    def _merged(self, enable: Value, old: Value, new: Value) -> Value:
        self._here.place = self._memory.place
        columns = (bits_of(value, self._memory.width) for value in (enable, old, new))
        return from_bits([choose(s, a, b, self._here) for s, a, b in zip(*columns, strict=True)])

    def _unknown(self, why: str) -> Value:
        self._here.place = self._memory.place
        return unknown_word(self._here.unknown(why), self._memory.width)


def _clash(one: tuple[Value, ...], other: tuple[Value, ...]) -> bool:
    if one[2] == 0 or (type(one[0]) is int and one[0] != other[0]):
        return False
    return type(one[2]) is not int or type(other[2]) is not int or bool(one[2] & other[2])
