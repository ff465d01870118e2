"""The columns of a matrix file, from a ROM."""

import numpy as np
from amaranth import Cat, Module, Mux, Signal

from circsense.common.arrays import Array
from circsense.matrices.table import TableMatrix

from ..parts.counter import counter
from ..parts.ram import rom
from .entries import Entries


class StoredEntries(Entries):
    """Reads `matrix.rom_steps` entries of each column from a ROM.

    The ROM holds either all entries, or only the nonzeros and their rows, whichever is smaller. A
    field that is the same in every entry is not stored.
    """

    def __init__(self, matrix: TableMatrix) -> None:
        self._matrix = matrix
        super().__init__(matrix.rows)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        matrix = self._matrix
        index = counter(m, "index", matrix.rom_steps, self.step)
        m.d.comb += [self.last.eq(index.last), self.row.eq(index.value)]

        entries = matrix.table[:, : matrix.columns].T
        fields: list[tuple[Signal, Array]] = []
        if matrix.rom_lists_rows:
            rows = np.argsort(entries == 0, axis=1, kind="stable")[:, : matrix.rom_steps]
            entries = np.take_along_axis(entries, rows, axis=1)
            fields.append((self.row, rows))
        fields += [(self.negative, entries < 0), (self.present, entries != 0)]
        table = np.zeros(entries.size, np.int64)
        stored: list[Signal] = []
        for signal, values in fields:
            if values.min() == values.max():
                m.d.comb += signal.eq(int(values.min()))
            else:
                table |= values.ravel().astype(np.int64) << len(Cat(stored))
                stored.append(signal)
        if stored:
            # The ROM is read a clock ahead. Between two columns it waits at the start of the next.
            start = Signal(range(len(table) + 1))
            ahead = Signal.like(start, reset_less=True)
            address = Mux(self.step, ahead, start)
            m.d.sync += ahead.eq(address + 1)
            with m.If(self.step & self.last & self.advance):
                m.d.sync += start.eq(ahead)
            m.d.comb += Cat(stored).eq(rom(m, "matrix", table.tolist(), len(Cat(stored)), address))
        return m
