"""Memories, in the one form that every vendor's tool maps to RAM."""

from collections.abc import Sequence

from amaranth import Cat, Module, Shape, Value
from amaranth.lib.memory import Memory, ReadPort, WritePort
from amaranth.lib.wiring import Component, In, Out

from circsense.design.words import index_bits, power_of_two

from .counter import counter
from .logic import delayed, delays

# Tells synthesis to add no logic for a read of the word that is being written.
RAM_ATTRIBUTE = "no_rw_check"
LONGEST_SHIFT_REGISTER = 8


def ram(m: Module, name: str, shape: Shape | int, depth: int) -> tuple[WritePort, ReadPort]:
    """Add a RAM with one write port and one synchronous, non-transparent read port.

    Its contents are unknown at power-up and after a reset, and so is a word read on the clock that
    writes it. A user of this function must depend on neither.
    """
    memory = Memory(shape=shape, depth=max(depth, 2), init=[], attrs={RAM_ATTRIBUTE: 1})
    m.submodules[name] = memory
    return memory.write_port(), memory.read_port()


def rom(m: Module, name: str, table: Sequence[int], width: int, address: Value) -> Value:
    """Add a ROM, and return `table[address]` a clock later."""
    m.submodules[name] = memory = Memory(shape=width, depth=max(len(table), 2), init=table)
    port = memory.read_port()
    m.d.comb += port.addr.eq(address)
    return port.data


def delay_line(m: Module, value: Value, clocks: int, name: str) -> Value:
    """Return `value` after `clocks` clocks (a power of two). A long line is built from a RAM."""
    if clocks <= LONGEST_SHIFT_REGISTER:
        return delays(m, value, clocks, name)[-1]
    write, read = ram(m, name, len(value), clocks)
    now = counter(m, name, clocks, 1).value
    m.d.comb += [write.en.eq(1), write.addr.eq(now - 2), write.data.eq(value), read.addr.eq(now)]
    return delayed(m, read.data, f"{name}_end")


class Results(Component):
    """Holds at least `slots` finished frames of `size` words until they are read out, oldest first.

    Members:
        write, write_address, write_data: store a word of the newest frame.
        written: the newest frame is complete with this clock's write.
        read, read_address: fetch a word of the oldest frame.
        fetched: this clock's read is the last of the oldest frame.
        read_data: the word, from the next clock until the next read.
    """

    def __init__(self, width: int, *, size: int, slots: int) -> None:
        self._size, self._slots = size, power_of_two(slots)
        address = index_bits(size)
        super().__init__(
            {
                "write": In(1),
                "write_address": In(address),
                "write_data": In(width),
                "written": In(1),
                "read": In(1),
                "read_address": In(address),
                "fetched": In(1),
                "read_data": Out(width),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        write_address, read_address = self.write_address, self.read_address
        if self._slots > 1:
            newest = counter(m, "newest", self._slots, self.written)
            oldest = counter(m, "oldest", self._slots, self.fetched)
            write_address = Cat(newest.value, write_address)
            read_address = Cat(oldest.value, read_address)
        write, read = ram(m, "words", len(self.write_data), self._size * self._slots)
        m.d.comb += [
            write.en.eq(self.write),
            write.addr.eq(write_address),
            write.data.eq(self.write_data),
            read.en.eq(self.read),
            read.addr.eq(read_address),
            self.read_data.eq(read.data),
        ]
        return m
