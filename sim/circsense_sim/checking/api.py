"""`check`: from a folder and options to results, which are also kept."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from circsense import InputError
from circsense.common.atomic import require_output
from circsense.common.errors import (
    Location,
    require_choice,
    require_flag,
    require_path,
    require_range,
)
from circsense.common.wording import listed
from circsense.design import results
from circsense.design.stored import StoredDesign
from circsense.files import read_frames
from circsense.files.request import Channels
from circsense.stimulus.frames import Frames

from ..benches.external import require_frames
from ..outcome import CheckResult, Outcome
from ..rtl.sources import Paths, Rtl, Settings
from ..simulators.installed import HDL_SIMULATORS
from .junit import record_refusal, write_junit
from .selection import Selection


def check(
    folder: Location,
    *,
    sim: str | None = None,
    input: Location | None = None,
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
    seed: int = 0,
    waves: bool = False,
    netlist: bool = False,
    formal: bool = False,
    rtl: Paths | None = None,
    top: str | None = None,
    port: Settings | None = None,
    parameter: Settings | None = None,
    define: Settings | None = None,
    include: Paths | None = None,
    sample_period: int | None = None,
    patience: int | None = None,
    junit: Location | None = None,
    on_outcome: Callable[[Outcome], object] | None = None,
) -> CheckResult:
    """Check the core in `folder`, or the sampler in `rtl`, against the folder's model.

    The keywords are the flags of `circsense check`. `on_outcome` is given each result as it comes.
    A failed check is a result; bad input raises `InputError`, and a tool's refusal `ToolError`.
    """
    junit_path = None if junit is None else require_path("--junit", junit)
    signal = {"channel": channel, "scale": scale, "dtype": dtype}
    building: dict[str, Any] = {"port": port, "parameter": parameter, "define": define}
    building |= {"include": include, "sample_period": sample_period}
    try:
        if on_outcome is not None and not callable(on_outcome):
            raise InputError(
                f"on_outcome must be a function, such as print, not {on_outcome!r:.60}"
            )
        _require_with("--rtl FILE", rtl, top=top, patience=patience, **building)
        _require_with("--input FILE", input, **signal)
        stored = StoredDesign.load(folder)
        signal_path = None if input is None else require_path("--input", input)
        top = stored.design.name if top is None else top
        if sim is not None:
            require_choice("--sim", sim, ["amaranth", *HDL_SIMULATORS])
        selection = Selection(
            stored=stored,
            sim=sim,
            seed=require_range("--seed", seed, 0, (1 << 63) - 1),
            waves=stored.folder / results.FOLDER if require_flag("waves", waves) else None,
            netlist=require_flag("netlist", netlist),
            formal=require_flag("formal", formal),
            rtl=None if rtl is None else Rtl(rtl, top=top, **building),
            patience=patience,
            own=_own_frames(signal_path, stored, signal) if signal_path else None,
        )
        if junit_path:
            sources = selection.rtl.sources if selection.rtl else ()
            require_output(junit_path, [*stored.paths, *sources, *filter(None, [signal_path])])
    except BaseException as error:
        if junit_path:
            record_refusal(junit_path, _reason(error))
        raise
    return CheckResult(stored.folder, _run(selection, junit_path, on_outcome))


def _run(
    selection: Selection, junit: Path | None, on_outcome: Callable[[Outcome], object] | None
) -> tuple[Outcome, ...]:
    stored = selection.stored
    subject = results.fingerprint(stored) if selection.of_the_core else ""
    outcomes: list[Outcome] = []

    def keep(error: str | None) -> None:
        if junit:
            write_junit(junit, f"circsense.{stored.design.name}", outcomes, error)

    keep("the check did not finish")  # if it is killed, an earlier run's pass must not stand
    try:
        for outcome in selection.outcomes():
            outcomes.append(outcome)
            if on_outcome:
                on_outcome(outcome)
            if outcome.about_the_verilog and selection.of_the_core:
                results.save(stored, outcome.record_name, subject, outcome.record())
    except BaseException as error:
        keep(_reason(error))
        raise
    keep(None)
    return tuple(outcomes)


def _reason(error: BaseException) -> str:
    return str(error) or "the check was interrupted"


def _require_with(option: str, value: object, **dependants: object) -> None:
    given = [f"--{name.replace('_', '-')}" for name, v in dependants.items() if v is not None]
    if given and value is None:
        verb, pronoun = ("goes", "that") if len(given) == 1 else ("go", "those")
        raise InputError(
            f"{listed(given, 'and')} {verb} with {option}; add it, or leave {pronoun} out"
        )


def _own_frames(path: Path, stored: StoredDesign, options: dict[str, Any]) -> Frames:
    chunks = []
    for chunk in read_frames(path, stored.design, **options):
        chunks.append(chunk)
        require_frames(stored.design, sum(map(len, chunks)))
    return np.vstack(chunks)
