"""Finding what triggers a failure, by trying the sampler under narrower contracts."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from circsense.common.wording import listed

from .description import Interface
from .options import Assumption, InterfaceOptions

_TRUNCATE, _MSB_FIRST = "--truncate", "--msb-first"
# What shows a fault that goes away under each assumption. The most restrictive comes first.
_TRAFFIC = {
    Assumption.RESET_EACH_FRAME: "a second frame with no reset before it",
    Assumption.NO_GAPS: "idle clocks within a frame",
    Assumption.NO_STALLS: "back-pressure on m_axis_tready",
    Assumption.HELD_INPUT: "noise on the data port between transfers",
    Assumption.SIGN_EXTENDED: "noise in the padding above --input-bits",
}
_READINGS = {
    _TRUNCATE: "it truncates its words, where the design rounds them",
    _MSB_FIRST: "it has the earliest sample and word in the highest field",
}


def find_trigger(
    interface: Interface,
    passes: Callable[[InterfaceOptions], bool],
    *,
    several_frames: bool,
    can_truncate: bool = False,
    can_reorder: bool = True,
) -> str | None:
    """Return a sentence with the fewest flags under which the sampler `passes`, if there are any.

    `several_frames` says that a second frame had begun when it failed. Otherwise a reset after each
    frame would only hide the fault. `can_truncate` and `can_reorder` say whether `--truncate` and
    `--msb-first` are worth trying.
    """
    given = interface.options

    @cache
    def passes_with(flags: frozenset[str]) -> bool:
        assume = given.assume | {Assumption(flag) for flag in flags - _READINGS.keys()}
        truncate, msb_first = (
            given.truncate or _TRUNCATE in flags,
            given.msb_first or _MSB_FIRST in flags,
        )
        return bool(flags) and passes(
            replace(given, assume=assume, truncate=truncate, msb_first=msb_first)
        )

    assumptions = _untried_assumptions(interface, several_frames)
    # An assumption only removes traffic, so if all of them together do not help, none does. The
    # other flags change what is right, and so each choice of them needs its own trial.
    readings: list[set[str]] = [set()]
    if can_truncate and not given.truncate:
        readings.append({_TRUNCATE})
    if can_reorder and _has_packed_port(interface) and not given.msb_first:
        readings += [reading | {_MSB_FIRST} for reading in readings]
    for reading in readings:
        flags = frozenset({*assumptions, *reading})
        if passes_with(flags):
            for assumption in assumptions:
                if passes_with(flags - {assumption}):
                    flags -= {assumption}
            if len(flags - reading) > 1:  # one that was dropped may do the work of several
                singles = (frozenset({assumption, *reading}) for assumption in assumptions)
                flags = next(filter(passes_with, singles), flags)
            return _sentence(flags)
    return None


def _untried_assumptions(interface: Interface, several_frames: bool) -> list[Assumption]:
    """Return the assumptions that would change this sampler's traffic."""
    contract, bits = interface.contract, interface.framing.sample_bits or 0
    applies = {
        Assumption.RESET_EACH_FRAME: contract.has_reset and several_frames,
        Assumption.NO_GAPS: not contract.no_gaps and contract.transfers > 1,
        Assumption.NO_STALLS: contract.can_stall,
        Assumption.HELD_INPUT: not contract.free_running or contract.period > 1,
        Assumption.SIGN_EXTENDED: any(field.width > bits for field in interface.sample_fields),
    }
    return [name for name in _TRAFFIC if applies[name] and name not in interface.options.assume]


def _has_packed_port(interface: Interface) -> bool:
    counts = {
        "s_axis_tdata": len(interface.sample_fields),
        "m_axis_tdata": len(interface.word_fields),
    }
    return any(count > len(interface.roles.pins[ours]) for ours, count in counts.items())


def _sentence(flags: frozenset[str]) -> str:
    assumed = [assumption for assumption in _TRAFFIC if assumption in flags]
    readings = [flag for flag in _READINGS if flag in flags]
    causes = [_READINGS[flag] for flag in readings]
    if assumed:
        causes.append(f"it fails only under {listed([_TRAFFIC[name] for name in assumed])}")
    words = " ".join([*readings, *(f"--assume {name}" for name in assumed)])
    return f"{listed(causes, 'and')}; if that is its contract, and not a bug, add {words}"
