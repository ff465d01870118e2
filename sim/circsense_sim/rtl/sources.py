"""Someone's sampler: its files, and how to build and drive it."""

import numbers
import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from circsense import InputError
from circsense.common.errors import require_choice, require_path, require_range
from circsense.common.limits import MAX_SAMPLE_PERIOD

from .interface import ROLES, Interface, Pin, resolve
from .staging import Staged, stage_verilog
from .vhdl import is_vhdl, stage_vhdl

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]
# A mapping, or NAME=VALUE as on the command line, alone or in a list.
Settings = Mapping[str, object] | str | Iterable[str]

_IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_$]*")


class Rtl:
    """Verilog, SystemVerilog or VHDL sources with their top level.

    The keywords are the command line's flags. `port` maps our cores' port names to the sampler's
    where its spelling is not a usual one. `sample_period` paces a sampler without `s_axis_tready`.
    """

    def __init__(
        self,
        sources: Paths,
        *,
        top: str,
        port: Settings | None = None,
        parameter: Settings | None = None,
        define: Settings | None = None,
        include: Paths | None = None,
        sample_period: int | None = None,
    ) -> None:
        self.sources = _paths("--rtl", sources)
        self.includes = _paths("--include", () if include is None else include)
        self.ports = _settings("--port", port, "OURS=THEIRS")
        self.parameters = _settings("--parameter", parameter, "NAME=VALUE")
        self.defines = _settings("--define", define, "NAME or NAME=VALUE", default="1")
        if not isinstance(top, str) or not _IDENTIFIER.fullmatch(top):
            raise InputError(f"--top {top!r:.80} is not a Verilog identifier; name the top module")
        self.top = top
        if sample_period is not None:
            sample_period = require_range("--sample-period", sample_period, 1, MAX_SAMPLE_PERIOD)
        self.sample_period = sample_period
        for ours in self.ports:
            require_choice("port of ours in --port OURS=THEIRS:", ours, ROLES)
        self._require_files()

    def _require_files(self) -> None:
        if not self.sources:
            raise InputError("--rtl names no file; give it your sampler's sources")
        for source in self.sources:
            if not source.is_file():
                raise InputError(f"{source} is not a file; give --rtl the paths of your sources")
        for folder in self.includes:
            if not folder.is_dir():
                raise InputError(
                    f"{folder} is not a folder; give --include the one with the header"
                )
        if len(set(map(is_vhdl, self.sources))) > 1:
            raise InputError(
                "--rtl mixes VHDL and Verilog, which no tool here can join; give files of one "
                "language, or convert the VHDL first"
            )
        if self.is_vhdl and self.defines:
            raise InputError("VHDL has no macros to --define; set a generic with --parameter")

    def __str__(self) -> str:
        """The files, as a result names them."""
        return ", ".join(map(str, self.sources))

    @property
    def is_vhdl(self) -> bool:
        return is_vhdl(self.sources[0])

    def stage(self, folder: Path) -> Staged:
        """Put all that a tool needs into the work `folder`, as Verilog under plain names."""
        if self.is_vhdl:
            return stage_vhdl(folder, self.sources, self.includes, self.top, self.parameters)
        return stage_verilog(
            folder, self.sources, self.includes, self.top, self.parameters, self.defines
        )

    def interface(self, pins: Iterable[Pin]) -> Interface:
        """What each port is for. `pins` come from a simulator or from Yosys."""
        return resolve(self.top, list(pins), self.ports)


def _paths(option: str, given: object) -> tuple[Path, ...]:
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    paths = [require_path(option, item) for item in items]
    # A file that is named twice would define its modules twice.
    return tuple({path.resolve(): path for path in paths}.values())


def _settings(option: str, given: object, form: str, default: str = "") -> dict[str, str]:
    settings: dict[str, str] = {}
    for name, value in _pairs(option, given, form):
        if isinstance(value, numbers.Integral):
            value = int(value)
        if not isinstance(value, str | numbers.Real | PathLike | None):
            raise InputError(f"{option} {name} must be a number or text, not {value!r:.60}")
        text = default if value is None else str(value)
        sound = isinstance(name, str) and _IDENTIFIER.fullmatch(name) and text.isprintable()
        if not sound or not (text or default):
            shown = name if value is None else f"{name}={value}"
            raise InputError(f"{option} {shown!r:.80} is not of the form {form}")
        if settings.setdefault(str(name), text) != text:
            raise InputError(f"{option} gives {name} two values; keep one")
    return settings


def _pairs(option: str, given: object, form: str) -> list[tuple[object, object]]:
    if given is None:
        return []
    if isinstance(given, Mapping):
        return list(given.items())
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(item, str) for item in items):
        raise InputError(f"{option} must be a dict or a list of {form}, not {given!r:.60}")
    parts = (str(item).partition("=") for item in items)
    return [(name, value if equals else None) for name, equals, value in parts]
