"""Which schedules a claim has been proved for, and if not all, why not."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from circsense.common.wording import counted
from circsense.stimulus.driver import Driver, Drives, Interval
from circsense.stimulus.scenarios import replayed

from ...interface.description import Interface
from ...outcome import Schedules
from ..dut import Dut
from ..product.buses import SymbolicScoreboard, SymbolicSource
from .budget import SearchBudget
from .explorer import explore

MAX_STATES = 300_000  # if there must be more than this, the default budget is not even tried
_INTERVALS_SHOWN = 12


@dataclass(frozen=True)
class Coverage:
    """`why_not` says why the search did not cover every schedule, and is None if it did.

    If the search met a possible fault, `trace` is a shortest schedule that leads to it.
    """

    why_not: str | None
    states: int = 0
    trace: tuple[Interval, ...] = ()

    @property
    def schedules(self) -> Schedules:
        return Schedules.SAMPLED if self.why_not else Schedules.ALL

    @property
    def sequence(self) -> Callable[[Driver], Drives]:
        return partial(replayed, self.trace, "the shortest schedule that shows it")

    def sentence(self, sampled: str) -> str:
        """`sampled` describes the one schedule that had been proved before the search."""
        if self.why_not:
            return f"schedules: sampled, as {self.why_not}; it holds over {sampled}"
        return (
            "schedules: all; it holds for all time, under any gaps, stalls and resets that its "
            f"contract allows ({counted(self.states, 'state')} explored)"
        )


def cover_schedules(
    dut: Dut,
    interface: Interface,
    source: SymbolicSource,
    scoreboard: SymbolicScoreboard,
    *,
    patience: int,
    budget: SearchBudget,
    states_per_pair: int = 1,
) -> Coverage:
    """Explore the sampler's states, unless that is hopeless.

    A sampler that takes one frame while it gives another has about `states_per_pair` states for
    each pair of an input and an output transfer.
    """
    contract = interface.contract
    overlaps = contract.can_stall and contract.can_refuse and not contract.reset_each_frame
    pairs = contract.transfers * contract.beats if overlaps else contract.transfers + contract.beats
    if interface.framing.unit == "byte":
        return Coverage("packets are numbered, so the states repeat only after thousands of frames")
    if pairs * states_per_pair > MAX_STATES and not budget.is_unlimited:
        return Coverage("its states are too many for the budget, which --all-schedules lifts")
    found = explore(dut, interface, source, scoreboard, patience=patience, budget=budget)
    if found.fault:
        doubt = "a word may depend on what earlier frames left, and the search cannot follow that"
        return Coverage(doubt, found.states, found.trace)
    if not found.closed:
        lift = "" if budget.shortage == "memory" else ", and --all-schedules lifts that limit"
        return Coverage(
            f"the search of its states ran out of {budget.shortage}{lift}", found.states
        )
    return Coverage(None, found.states)


def describe_trace(trace: tuple[Interval, ...]) -> str:
    """Write out the end of a schedule, as in "4 × reset, 7 × valid+ready, 41 × neither"."""
    parts = []
    for levels, intervals in groupby(trace, key=lambda interval: interval[1:]):
        names = [
            name for name, high in zip(("reset", "valid", "ready"), levels, strict=True) if high
        ]
        parts.append(f"{sum(each.clocks for each in intervals)} × {'+'.join(names) or 'neither'}")
    if len(parts) > _INTERVALS_SHOWN:
        parts[: -_INTERVALS_SHOWN + 1] = ["…"]
    return f"the clocks, by their s_axis_tvalid and m_axis_tready: {', '.join(parts)}"
