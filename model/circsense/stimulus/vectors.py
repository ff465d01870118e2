"""Vectors: the inputs of a core and its expected outputs on every clock.

All benches replay the same vectors and judge them here, so none knows about architectures.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

INPUTS = ("s_axis_tvalid", "s_axis_tdata", "m_axis_tready")
OUTPUTS = ("s_axis_tready", "m_axis_tvalid", "m_axis_tdata", "m_axis_tlast", "m_axis_tuser")

# What a bench saw on OUTPUTS: a number, or the bits as text where some are X or Z.
Seen = list[int | str]


class Step(NamedTuple):
    """A run of `clocks` equal clocks. The last three fields only serve to name a failure."""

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
    scene: int
    frame: int
    row: int

    @property
    def takes_word(self) -> bool:
        return bool(self.m_axis_tvalid and self.m_axis_tready)

    def wrong_port(self, seen: Seen) -> int | None:
        """The index in OUTPUTS of the first that is wrong. An unknown bit is wrong at any time."""
        expected = self[5 : 10 if self.m_axis_tvalid else 7]
        for k, value in enumerate(seen):
            if isinstance(value, str) or (k < len(expected) and value != expected[k]):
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
    """`table` has a `Step` in each row; `scenes` names the parts of the stimulus, and
    `origins` the one that sent each frame."""

    table: NDArray[np.int64]
    scenes: list[str]
    origins: list[str]
    seed: int

    @property
    def clocks(self) -> int:
        return int(self.column("clocks").sum())

    @property
    def frames(self) -> int:
        """The frames that come out whole."""
        ends = self.column("m_axis_tvalid") & self.column("m_axis_tready")
        return int((ends & self.column("m_axis_tlast")).sum())

    def column(self, field: str) -> NDArray[np.int64]:
        return self.table[:, Step._fields.index(field)]

    def explain(self, mismatch: Mismatch) -> str:
        step = Step(*self.table[mismatch.step].tolist())
        port = step.wrong_port(mismatch.seen)
        assert port is not None
        name = OUTPUTS[port]
        expected = getattr(step, name) if step.m_axis_tvalid or port < 2 else "no X or Z"
        scene = self.scenes[step.scene]
        if step.m_axis_tvalid and self.origins[step.frame] != scene:
            scene = f"a frame of {self.origins[step.frame]}, read during {scene}"
        return (
            f"clock {mismatch.clock}, frame {step.frame}, row {step.row}: {name} expected "
            f"{expected}, actual {mismatch.seen[port]} "
            f"({scene}; seed {self.seed})"
        )


def steps(table: NDArray[np.int64]) -> Iterator[Step]:
    return (Step(*row.tolist()) for row in table)
