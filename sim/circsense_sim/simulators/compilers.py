"""Compiling staged Verilog with Icarus or Verilator.

cocotb's own runner has no time limit, and it gives make absolute paths, which may have spaces. So
we run the compilers ourselves, and name every file relative to the work folder.
"""

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from circsense import ToolError
from circsense_hw.toolchain import tools

from ..rtl.slang import advice_after_refusal
from ..rtl.staging import Staged
from .installed import require_simulator, verilator_environment


class CompileError(ToolError):
    """The simulator refused the sources."""


@dataclass(frozen=True)
class Compiler(ABC):
    """With `verilog_2005`, SystemVerilog's keywords, such as `logic`, are ordinary names."""

    name: ClassVar[str]
    waveform: ClassVar[str]
    verilog_2005: bool = False

    @abstractmethod
    def build(self, staged: Staged, *, traceable: bool) -> None:
        """Compile the design for cocotb. Only a `traceable` build can write a waveform."""

    @abstractmethod
    def command(self, *, waves: bool) -> list[str]:
        """Return the command that simulates the build. With `waves` it writes `waveform`."""

    def _compile(self, command: list[str], staged: Staged, variables: dict[str, str]) -> None:
        seconds = tools.time_for(staged.folder, 120)
        status, log = tools.run(command, staged.folder, seconds=seconds, environment=variables)
        if status:
            cause = staged.restore(tools.first_errors(log))
            blamed = [path for path in staged.origins.values() if f"{path}:" in cause]
            other = "verilator" if self.name == "icarus" else "icarus"
            raise CompileError(
                f"{blamed[0] if blamed else staged.origins[staged.files[0]]} does not compile "
                f"under {self.name}: {cause}; "
                + advice_after_refusal(staged, self.name, f"try --sim {other}")
            )


class Icarus(Compiler):
    name, waveform = "icarus", "circsense_waves.fst"

    def build(self, staged: Staged, *, traceable: bool) -> None:
        roots = ["-s", staged.top]
        if traceable:
            dump = f'$dumpfile("{self.waveform}"); $dumpvars(0, {staged.top});'
            staged = staged.inside(f"module dump$; initial begin {dump} end endmodule", staged.top)
            roots += ["-s", "dump$"]
        (staged.folder / "circsense.f").write_text("+timescale+1ns/1ps\n")
        command = ["iverilog", "-g2005" if self.verilog_2005 else "-g2012", "-f", "circsense.f"]
        command += ["-I.", "-o", "circsense.vvp", *roots, *staged.headed_files()]
        self._compile(command, staged, {"TMP": ".", "TMPDIR": "."})

    def command(self, *, waves: bool) -> list[str]:
        from cocotb_tools import config

        library = config.lib_entry("vpi", "icarus")
        # With -n, $stop ends the run, and does not wait for a command.
        return ["vvp", "-n", "-m", library, "circsense.vvp", "-fst" if waves else "-none"]


class Verilator(Compiler):
    name, waveform = "verilator", "dump.vcd"
    _BUILD = "circsense_build"
    # This path holds in the work folder and in the build folder, which has a link to itself.
    _LINKS = f"{_BUILD}/links"

    def build(self, staged: Staged, *, traceable: bool) -> None:
        from cocotb_tools import config

        links = self._links(staged)
        for name, target in [("libs", config.libs_dir), ("share", config.share_dir)]:
            if not (links / name).is_symlink():
                (links / name).symlink_to(target)
        libraries = f"-Wl,-rpath,{self._LINKS}/libs -L{self._LINKS}/libs -lcocotbvpi_verilator"
        main = f"{self._LINKS}/share/lib/verilator/verilator.cpp"
        self._build(staged, ["--vpi", "--public-flat-rw", "-LDFLAGS", libraries, main], traceable)

    def build_native(self, staged: Staged, main: str, *, traceable: bool) -> None:
        """Compile the design with the C++ text `main` in place of cocotb, for speed."""
        self._links(staged)
        (staged.folder / self._BUILD / "main.cpp").write_text(main)
        self._build(staged, ["-O3", f"{self._BUILD}/main.cpp"], traceable)

    def command(self, *, waves: bool) -> list[str]:
        # Verilator has no X, so whatever would be unknown is filled with random bits.
        command = [f"{self._BUILD}/bench", "+verilator+rand+reset+2", "+verilator+seed+1"]
        return [*command, "--trace"] if waves else command

    def _links(self, staged: Staged) -> Path:
        links = staged.folder / self._LINKS
        if not links.exists():
            links.mkdir(parents=True)
            (links.parent / self._BUILD).symlink_to(".")
        return links

    def _build(self, staged: Staged, options: list[str], traceable: bool) -> None:
        variables = verilator_environment(self._links(staged), self._LINKS)
        command = [f"{self._LINKS}/verilator", "-cc", "-Mdir", self._BUILD, "--prefix", "Vtop"]
        command += ["-Wno-fatal", "-Wno-lint", "-Wno-style", "-Wno-BLKANDNBLK", "--no-timing"]
        command += ["--x-assign", "unique", "--x-initial", "unique", "--timescale", "1ns/1ps"]
        command += ["--exe", "-o", "bench", "-I.", "--top-module", staged.top, *options]
        if self.verilog_2005:
            command += ["--default-language", "1364-2005"]
        if traceable:
            command.append("--trace")
        self._compile([*command, *staged.headed_files()], staged, variables)
        # Verilator's makefile refuses a CURDIR with a space, which relative paths make harmless.
        make = ["make", f"-j{min(os.cpu_count() or 1, 4)}", "-f", "Vtop.mk", "CURDIR=."]
        build = staged.folder / self._BUILD
        status, log = tools.run(
            [*make, f"VM_TRACE={int(traceable)}"],
            build,
            seconds=tools.time_for(build, 600),
            environment=variables,
        )
        if status:
            raise ToolError(
                f"the C++ that Verilator wrote did not build: {tools.first_errors(log)}; "
                "check the C++ compiler, or use --sim icarus"
            )


def compiler(simulator: str, *, verilog_2005: bool = False) -> Compiler:
    require_simulator(simulator)
    return (Icarus if simulator == "icarus" else Verilator)(verilog_2005)
