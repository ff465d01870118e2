"""Vectors: the inputs of a core and its expected outputs on every clock.

Every bench for a generated core replays these and compares its outputs here, so no bench needs to
know about architectures.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

INPUTS = ("s_axis_tvalid", "s_axis_tdata", "m_axis_tready")
OUTPUTS = (
    *("s_axis_tready", "m_axis_tvalid"),
    *("m_axis_tdata", "m_axis_tlast", "m_axis_tuser", "m_axis_tid"),
)
EITHER = 2  # an `s_axis_tready` that is not checked
_LIMB_BITS = 32

# What a bench saw on OUTPUTS: a number, 0 for an absent port, or the bits as text if some are X.
Seen = list[int | str]


class Step(NamedTuple):
    """A run of `clocks` equal clocks. The last three fields only serve to name a failure.

    `m_axis_tdata` is the bus as a signed number, even where it is a byte of a packet.
    """

    clocks: int
    reset: int
    s_axis_tvalid: int
    s_axis_tdata: int
    m_axis_tready: int
    s_axis_tready: int
    m_axis_tvalid: int
    m_axis_tdata: int
    m_axis_tlast: int
    m_axis_tuser: int
    m_axis_tid: int
    scenario: int
    frame: int
    row: int

    @property
    def takes_word(self) -> bool:
        return bool(self.m_axis_tvalid and self.m_axis_tready)

    def wrong_port(self, seen: Seen) -> int | None:
        """Return the index in OUTPUTS of the first wrong port. An X is wrong at any time."""
        expected = self[5 : 11 if self.m_axis_tvalid else 7]
        for k, value in enumerate(seen):
            unchecked = k >= len(expected) or (k == 0 and self.s_axis_tready == EITHER)
            if isinstance(value, str) or not (unchecked or value == expected[k]):
                return k
        return None


class Mismatch(NamedTuple):
    step: int
    clock: int
    seen: Seen


class Replay(NamedTuple):
    """What a bench found: the first mismatch, and the words that the core gave until then."""

    mismatch: Mismatch | None
    words: list[int]


@dataclass(frozen=True)
class Vectors:
    """A whole run of a generated core.

    Attributes:
        table: a row for each `Step`; read it with `steps`.
        scenarios: the names of the parts of the stimulus. A step's `scenario` is an index here.
        origins: for each frame, the name of the scenario that sent it.
        beat: what a step's `row` counts: "row", or "byte" for packets.
    """

    table: NDArray[np.int64]
    scenarios: list[str]
    origins: list[str]
    seed: int
    channels: int
    beat: str

    @property
    def clocks(self) -> int:
        return int(self.column("clocks").sum())

    @property
    def frames(self) -> int:
        """The frames that come out whole."""
        ends = self.column("m_axis_tvalid") & self.column("m_axis_tready")
        return int((ends & self.column("m_axis_tlast")).sum()) // self.channels

    def column(self, field: str) -> NDArray[np.int64]:
        return self.table[:, Step._fields.index(field)]

    def explain(self, mismatch: Mismatch) -> str:
        step = next(steps(self.table[mismatch.step :]))
        port = step.wrong_port(mismatch.seen)
        assert port is not None
        name = OUTPUTS[port]
        expected = getattr(step, name) if step.m_axis_tvalid or port < 2 else "no X or Z"
        actual = mismatch.seen[port]
        if self.beat == "byte" and name == "m_axis_tdata":
            expected, actual = (v if isinstance(v, str) else v % 256 for v in (expected, actual))
        scenario = self.scenarios[step.scenario]
        if step.m_axis_tvalid and self.origins[step.frame] != scenario:
            scenario = f"a frame of {self.origins[step.frame]}, read during {scenario}"
        channel = f"channel {step.m_axis_tid}, " if self.channels > 1 and self.beat == "row" else ""
        return (
            f"clock {mismatch.clock}, frame {step.frame}, {channel}"
            f"{self.beat} {step.row}: {name} expected "
            f"{expected}, actual {actual} "
            f"({scenario}; seed {self.seed})"
        )


def limbs(bus: int, bits: int) -> list[int]:
    """Cut a wide `s_axis_tdata` into pieces that fit the table.

    The lowest piece goes in the port's column, and the others at the end of the row.
    """
    return [bus >> k & (1 << _LIMB_BITS) - 1 for k in range(0, bits, _LIMB_BITS)]


def steps(table: NDArray[np.int64]) -> Iterator[Step]:
    fields, bus = len(Step._fields), Step._fields.index("s_axis_tdata")
    for row in table:
        values = row.tolist()
        for k, limb in enumerate(values[fields:], start=1):
            values[bus] |= limb << k * _LIMB_BITS
        yield Step(*values[:fields])
