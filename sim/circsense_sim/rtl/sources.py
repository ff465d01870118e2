"""A sampler's source files, and how to build them."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from circsense import InputError
from circsense.common.errors import require_path

from .settings import IDENTIFIER, Settings, as_list, parse_settings
from .staging import Staged, stage_verilog
from .vhdl import is_vhdl, stage_vhdl

Paths = str | PathLike[str] | Iterable[str | PathLike[str]]


class Rtl:
    """Verilog, SystemVerilog or VHDL sources with their top level. The keywords are the flags."""

    def __init__(
        self,
        sources: Paths,
        *,
        top: str,
        parameter: Settings | None = None,
        define: Settings | None = None,
        include: Paths | None = None,
    ) -> None:
        self.sources = _paths("--rtl", sources)
        self.includes = _paths("--include", include)
        self.parameters = parse_settings("--parameter", parameter, "NAME=VALUE")
        self.defines = parse_settings("--define", define, "NAME or NAME=VALUE", default="1")
        if not isinstance(top, str) or not IDENTIFIER.fullmatch(top):
            raise InputError(f"--top {top!r:.80} is not a Verilog identifier; name the top module")
        self.top = top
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

    def flags(self) -> list[str]:
        """Return the words of a command line that names these sources."""
        words = ["--rtl", *map(str, self.sources), "--top", self.top]
        for flag, settings in [("--parameter", self.parameters), ("--define", self.defines)]:
            for name, value in settings.items():
                words += [flag, f"{name}={value}"]
        for folder in self.includes:
            words += ["--include", str(folder)]
        return words


def _paths(flag: str, given: object) -> tuple[Path, ...]:
    paths = [require_path(flag, item) for item in as_list(given)]
    # A file that is named twice would define its modules twice.
    return tuple({path.resolve(): path for path in paths}.values())
