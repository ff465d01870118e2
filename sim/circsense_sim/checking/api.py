"""`check`: from a folder and options to results, which are also kept for the datasheet."""

from collections.abc import Callable, Iterable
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

from ..benches.rtl_bench import require_frames
from ..benches.soak import MAX_FRAMES
from ..interface.options import InterfaceOptions
from ..outcome import CheckResult, Outcome
from ..rtl.settings import Settings
from ..rtl.sources import Paths, Rtl
from ..simulators.installed import HDL_SIMULATORS
from .checks import Checks
from .junit import record_refusal, write_junit


def check(
    folder: Location,
    *,
    sim: str | None = None,
    input: Location | None = None,
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
    missing: str | None = None,
    baud: int | None = None,
    seed: int = 0,
    waves: bool = False,
    netlist: bool = False,
    formal: bool = False,
    all_schedules: bool = False,
    soak: int | None = None,
    rtl: Paths | None = None,
    top: str | None = None,
    parameter: Settings | None = None,
    define: Settings | None = None,
    include: Paths | None = None,
    port: Settings | None = None,
    tie: Settings | None = None,
    samples_per_transfer: int | None = None,
    words_per_transfer: int | None = None,
    msb_first: bool = False,
    latency: int | None = None,
    sample_period: int | None = None,
    truncate: bool = False,
    assume: str | Iterable[str] | None = None,
    patience: int | None = None,
    junit: Location | None = None,
    on_outcome: Callable[[Outcome], object] | None = None,
) -> CheckResult:
    """Check the core in `folder`, or the sampler in `rtl`, against the folder's model.

    The keywords are the flags of `circsense check`. `on_outcome` is given each result as it comes.
    A failed check is a result; bad input raises `InputError`, and a tool's refusal `ToolError`.
    """
    junit_path = None if junit is None else require_path("--junit", junit)
    reading = {"channel": channel, "scale": scale, "dtype": dtype, "missing": missing, "baud": baud}
    building: dict[str, Any] = {"parameter": parameter, "define": define, "include": include}
    connection: dict[str, Any] = {
        "port": port,
        "tie": tie,
        "samples_per_transfer": samples_per_transfer,
        "words_per_transfer": words_per_transfer,
        "msb_first": msb_first,
        "latency": latency,
        "sample_period": sample_period,
        "truncate": truncate,
        "assume": assume,
    }
    try:
        if on_outcome is not None and not callable(on_outcome):
            raise InputError(
                f"on_outcome must be a function, such as print, not {on_outcome!r:.60}"
            )
        _require_with("--rtl FILE", rtl, top=top, patience=patience, **building, **connection)
        _require_with("--input FILE", input, **reading)
        stored = StoredDesign.load(folder)
        signal = None if input is None else require_path("--input", input)
        top = stored.design.name if top is None else top
        if sim is not None:
            require_choice("--sim", sim, ["amaranth", *HDL_SIMULATORS])
        checks = Checks(
            stored=stored,
            sim=sim,
            seed=require_range("--seed", seed, 0, (1 << 63) - 1),
            waves=require_flag("waves", waves),
            netlist=require_flag("netlist", netlist),
            formal=require_flag("formal", formal) or all_schedules,
            all_schedules=require_flag("all_schedules", all_schedules),
            soak=None if soak is None else require_range("--soak", soak, 0, MAX_FRAMES),
            rtl=None if rtl is None else Rtl(rtl, top=top, **building),
            options=InterfaceOptions.parse(**connection),
            patience=None
            if patience is None
            else require_range("--patience", patience, 1, 1 << 31),
            own=_own_frames(signal, stored, reading) if signal else None,
        )
        if junit_path:
            sources = checks.rtl.sources if checks.rtl else ()
            require_output(junit_path, [*stored.paths, *sources, *filter(None, [signal])])
    except BaseException as error:
        if junit_path:
            record_refusal(junit_path, _reason(error))
        raise
    return CheckResult(stored.folder, _run(checks, junit_path, on_outcome))


def _run(
    checks: Checks, junit: Path | None, on_outcome: Callable[[Outcome], object] | None
) -> tuple[Outcome, ...]:
    stored = checks.stored
    fingerprint = results.fingerprint(stored) if checks.of_the_core else ""
    outcomes: list[Outcome] = []

    def keep(error: str | None) -> None:
        if junit:
            write_junit(junit, f"circsense.{stored.design.name}", outcomes, error)

    keep("the check did not finish")  # if it is killed, an earlier run's pass must not stand
    try:
        for outcome in checks.outcomes():
            outcomes.append(outcome)
            if on_outcome:
                on_outcome(outcome)
            if outcome.about_the_verilog and checks.of_the_core:
                results.save(stored, outcome.record_name, fingerprint, outcome.record())
    except BaseException as error:
        keep(_reason(error))
        raise
    keep(None)
    return tuple(outcomes)


def _reason(error: BaseException) -> str:
    return str(error) or "the check was interrupted"


def _require_with(option: str, value: object, **dependants: object) -> None:
    """Refuse the flags in `dependants` unless `option` has a value."""
    named = [name for name, each in dependants.items() if each is not None and each is not False]
    given = [f"--{name.replace('_', '-')}" for name in named]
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
