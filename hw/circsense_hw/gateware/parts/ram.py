"""Memories, in the one form that every vendor's tool maps to RAM."""

from amaranth import Cat, Module, Shape
from amaranth.lib.memory import Memory, ReadPort, WritePort
from amaranth.lib.wiring import Component, In, Out

from circsense.design.words import index_bits

from .counter import counter

# Tells synthesis to add no logic for a read of the word that is being written.
RAM_ATTRIBUTE = "no_rw_check"


def ram(m: Module, name: str, shape: Shape | int, depth: int) -> tuple[WritePort, ReadPort]:
    """Add a RAM with one write port and one synchronous, non-transparent read port.

    Its contents are unknown at power-up and after a reset, and so is a word read on the clock that
    writes it. A user of this function must depend on neither.
    """
    memory = Memory(shape=shape, depth=max(depth, 2), init=[], attrs={RAM_ATTRIBUTE: 1})
    m.submodules[name] = memory
    return memory.write_port(), memory.read_port()


class Results(Component):
    """Holds `slots` finished frames of `size` words until they are read out, oldest first.

    Members:
        write, write_address, write_data: store a word of the newest frame.
        written: the newest frame is complete with this clock's write.
        read, read_address: fetch a word of the oldest frame.
        fetched: the oldest frame is done with after this clock's read.
        read_data: the word, from the next clock until the next read.
    """

    def __init__(self, width: int, *, size: int, slots: int) -> None:
        self._size, self._slots = size, slots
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
        depth = ((self._slots - 1) << len(write_address)) + self._size
        if self._slots > 1:
            newest = counter(m, "newest", self._slots, self.written)
            oldest = counter(m, "oldest", self._slots, self.fetched)
            write_address = Cat(write_address, newest.value)
            read_address = Cat(read_address, oldest.value)
        write, read = ram(m, "words", len(self.write_data), depth)
        m.d.comb += [
            write.en.eq(self.write),
            write.addr.eq(write_address),
            write.data.eq(self.write_data),
            read.en.eq(self.read),
            read.addr.eq(read_address),
            self.read_data.eq(read.data),
        ]
        return m
