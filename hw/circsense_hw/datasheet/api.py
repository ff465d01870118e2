"""`report`: what the command of that name does."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from circsense import InputError
from circsense.common.atomic import replacing, require_output
from circsense.common.errors import Location, require_path
from circsense.design.stored import StoredDesign
from circsense.files.request import Channels

from .evidence import Evidence
from .trial import try_signal

_MARK = b'<meta name="generator" content="circsense'


@dataclass(frozen=True, kw_only=True)
class Report:
    """What `report` wrote.

    Attributes:
        proved, failed: the names of the proofs that passed, and of all checks that did not, on the
            Verilog as it is now.
        basis, prdn: how the input was recovered and its true error in percent, if one was given.
    """

    path: Path
    proved: tuple[str, ...]
    failed: tuple[str, ...]
    basis: str | None
    prdn: float | None


def report(
    folder: Location,
    output: Location | None = None,
    *,
    input: Location | None = None,
    channel: Channels = None,
    scale: float | None = None,
    dtype: str | None = None,
    missing: str | None = None,
    baud: int | None = None,
    basis: str | None = None,
    prior: Location | None = None,
    noise: float | None = None,
    iq: bool = False,
    pool: int | None = None,
) -> Report:
    """Write the datasheet of the design in `folder`, by default as report.html there.

    With `input`, it shows the start of that signal before and after, beside three simpler methods.
    The keywords from `channel` to `baud` are as for `sample_file`, and the rest are as for
    `recover`. Without a basis, the best of the general ones is taken.
    """
    stored = StoredDesign.load(folder)
    reading = _given(channel=channel, scale=scale, dtype=dtype, missing=missing, baud=baud)
    decoding = _given(basis=basis, prior=prior, noise=noise, iq=iq or None, pool=pool)
    if input is None and (flags := [*reading, *decoding]):
        raise InputError(f"--{flags[0]} is for the signal of --input; give both, or neither")
    signal = None if input is None else require_path("the input", input)
    inputs = [signal, None if prior is None else require_path("the prior", prior)]
    path = stored.folder / "report.html" if output is None else require_path("the output", output)
    require_output(path, [*stored.paths, *filter(None, inputs)])
    if output is None and path.exists() and _MARK not in path.read_bytes():
        raise InputError(f"{path} was not written by circsense; move it, or name a file with -o")

    evidence = Evidence.of(stored)
    trial = None if signal is None else try_signal(stored.design, signal, reading, decoding)
    from .page import datasheet  # it loads Matplotlib

    text = datasheet(stored, evidence, trial)
    with replacing(path) as stream:
        stream.write(text.encode(errors="replace"))
    return Report(
        path=path,
        proved=evidence.proved,
        failed=evidence.failed,
        basis=trial.basis if trial else None,
        prdn=trial.prdn if trial else None,
    )


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
