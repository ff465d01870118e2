"""Compiling staged Verilog for cocotb, with Icarus or Verilator.

cocotb's own runner has no time limit and gives make absolute paths, which may have spaces. These
commands name every file relative to the work folder.
"""

import os
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from circsense import ToolError
from circsense_hw.toolchain import tools

from ..rtl.interface import Pin
from ..rtl.staging import Staged
from .installed import require_simulator, verilator_environment


class CompileError(ToolError):
    """The simulator refused the sources."""


@dataclass(frozen=True)
class Compiler(ABC):
    """With `old`, the sources are Verilog-2005, where words such as `logic` are free."""

    name: ClassVar[str]
    waveform: ClassVar[str]
    old: bool = False

    @abstractmethod
    def pins(self, staged: Staged) -> list[Pin]:
        """The top level's ports, as this simulator reads them."""

    @abstractmethod
    def build(self, staged: Staged, *, waves: bool) -> list[str]:
        """Returns the command that simulates it. With `waves` that writes `waveform`."""

    def _compile(self, command: list[str], staged: Staged, variables: dict[str, str]) -> None:
        seconds = tools.time_for(staged.folder, 120)
        status, log = tools.run(command, staged.folder, seconds=seconds, environment=variables)
        # To Icarus, neither a missing header nor a parameter that it cannot set is an error.
        ignored = re.search(r"(?m)(Include file .* not found|parameter \S+ not found in).*", log)
        if status or ignored:
            cause = staged.restore(ignored[0] if ignored else tools.first_errors(log))
            blamed = [path for name, path in staged.origins.items() if f"{path}:" in cause]
            raise CompileError(
                f"{blamed[0] if blamed else staged.origins[staged.files[0]]} does not compile "
                f"under {self.name}: {cause}; {staged.mend(log)}"
            )


class Icarus(Compiler):
    name, waveform = "icarus", "circsense_waves.fst"

    def pins(self, staged: Staged) -> list[Pin]:
        self._iverilog(staged.inside(f"module holder$; {staged.instance()} endmodule", "holder$"))
        program = (staged.folder / "circsense.vvp").read_text(errors="replace")
        scope = program.partition('.scope module, "dut"')[2].partition(".scope ")[0]
        ports = re.findall(r'\.port_info \d+ /(\w+) (\d+) "(.*)"', scope)
        return [Pin(name, direction.lower(), int(width)) for direction, width, name in ports]

    def build(self, staged: Staged, *, waves: bool) -> list[str]:
        from cocotb_tools import config

        roots = []
        if waves:
            dump = f'$dumpfile("{self.waveform}"); $dumpvars(0, {staged.top});'
            staged = staged.inside(f"module dump$; initial begin {dump} end endmodule", staged.top)
            roots = ["-s", "dump$"]
        self._iverilog(staged, *roots)
        library = config.lib_entry("vpi", "icarus")
        # With -n, $stop ends the run, and does not wait for a command.
        return ["vvp", "-n", "-m", library, "circsense.vvp", "-fst" if waves else "-none"]

    def _iverilog(self, staged: Staged, *options: str) -> None:
        (staged.folder / "circsense.f").write_text("+timescale+1ns/1ps\n")
        command = ["iverilog", "-g2005" if self.old else "-g2012", "-f", "circsense.f", "-I."]
        command += ["-o", "circsense.vvp", "-s", staged.top, *options, *staged.headed_files()]
        self._compile(command, staged, {"TMP": ".", "TMPDIR": "."})


class Verilator(Compiler):
    name, waveform = "verilator", "dump.vcd"
    _BUILD = "circsense_build"
    # This path holds in the work folder and in the build folder, which has a link to itself.
    _LINKS = f"{_BUILD}/links"

    def pins(self, staged: Staged) -> list[Pin]:
        self._verilate(staged, *(f"-G{name}={value}" for name, value in staged.parameters.items()))
        header = (staged.folder / self._BUILD / "Vtop.h").read_text()
        ports = re.findall(r"VL_(INOUT|IN|OUT)\w*\(&(\w+),(\d+),(\d+)", header)
        directions = {"IN": "input", "OUT": "output", "INOUT": "inout"}
        return [
            Pin(_decoded(name), directions[kind], int(high) - int(low) + 1)
            for kind, name, high, low in ports
        ]

    def build(self, staged: Staged, *, waves: bool) -> list[str]:
        from cocotb_tools import config

        variables, links = self._environment(staged), staged.folder / self._LINKS
        (links / "libs").symlink_to(config.libs_dir)
        (links / "share").symlink_to(config.share_dir)
        libraries = f"-Wl,-rpath,{self._LINKS}/libs -L{self._LINKS}/libs -lcocotbvpi_verilator"
        options = ["--exe", "--vpi", "--public-flat-rw", "-o", "bench", "-LDFLAGS", libraries]
        options += [f"{self._LINKS}/share/lib/verilator/verilator.cpp", *["--trace"] * waves]
        self._verilate(staged, *options)
        # Verilator's makefile refuses a CURDIR with a space, which relative paths make harmless.
        make = ["make", f"-j{min(os.cpu_count() or 1, 4)}", "-f", "Vtop.mk", "CURDIR=."]
        build = staged.folder / self._BUILD
        status, log = tools.run(
            [*make, f"VM_TRACE={int(waves)}"],
            build,
            seconds=tools.time_for(build, 600),
            environment=variables,
        )
        if status:
            raise ToolError(
                f"the C++ that Verilator wrote did not build: {tools.first_errors(log)}; "
                "check the C++ compiler, or use --sim icarus"
            )
        # Verilator has no X: what would be unknown is filled with random bits instead.
        random = ["+verilator+rand+reset+2", "+verilator+seed+1"]
        return [f"{self._BUILD}/bench", *["--trace"] * waves, *random]

    def _environment(self, staged: Staged) -> dict[str, str]:
        links = staged.folder / self._LINKS
        if not links.exists():
            links.mkdir(parents=True)
            (links.parent / self._BUILD).symlink_to(".")
        return verilator_environment(links, self._LINKS)

    def _verilate(self, staged: Staged, *options: str) -> None:
        variables = self._environment(staged)
        command = [f"{self._LINKS}/verilator", "-cc", "-Mdir", self._BUILD, "--prefix", "Vtop"]
        command += ["-Wno-fatal", "-Wno-lint", "-Wno-style", "-Wno-BLKANDNBLK", "--no-timing"]
        command += ["--x-assign", "unique", "--x-initial", "unique", "--timescale", "1ns/1ps"]
        command += ["--default-language", "1364-2005"] * self.old
        command += ["-I.", "--top-module", staged.top, *options, *staged.headed_files()]
        self._compile(command, staged, variables)


def compiler(simulator: str, *, old: bool = False) -> Compiler:
    require_simulator(simulator)
    return (Icarus if simulator == "icarus" else Verilator)(old)


def _decoded(name: str) -> str:
    """A Verilog name from the C++ that Verilator made of it."""
    coded = name.removeprefix("__SYM__")
    return re.sub(r"__0([0-9a-fA-F]{2})", lambda code: chr(int(code[1], 16)), coded)
