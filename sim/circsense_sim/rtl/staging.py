"""Sources copied into a work folder, where every tool finds them under plain, relative names.

That keeps odd characters in users' paths away from make and from scripts, and YoWASP's Yosys sees
no other paths.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from circsense import InputError, ToolError
from circsense_hw.toolchain import tools

from .copies import Copies

_HOLDER = "circsense$holder"
_READ = "circsense_has_read_the_design"
# Yosys's own parser takes a name in another instance for a new wire, and so drops a write to it.
_STRICT = r'logger -werror "Identifier .*[.].* is implicitly declared"'
_NUMBER = re.compile(r"[-+]?(\d[\d_]*(\.\d+)?([eE][-+]?\d+)?|\d*'[sS]?[bodhBODH][0-9a-fA-F_xXzZ]+)")


class Unreadable(ToolError):
    """None of Yosys's readers takes the sources."""


@dataclass(frozen=True)
class Staged:
    """Verilog `files` in `folder`, which is also where their includes and data files are.

    `parameters` are Verilog literals. `origins` has the user's path for each name in `folder`.
    """

    folder: Path
    files: Sequence[str]
    top: str
    origins: Mapping[str, Path]
    parameters: Mapping[str, str] = field(default_factory=dict)
    defines: Mapping[str, str] = field(default_factory=dict)
    within: "Staged | None" = None

    def restore(self, text: str) -> str:
        """A tool's message or a source location, with the user's paths for the copies' names."""
        names = "|".join(map(re.escape, sorted(self.origins, key=len, reverse=True)))
        pattern = rf"(?<![\w./-])(?:\./)?({names})(?![\w])"
        without_ours = re.sub(r"circsense_(added\d+|holder)\.v:[\d:]+ ", "", text)
        return re.sub(pattern, lambda found: str(self.origins[found[1]]), without_ours)

    def instance(self, connections: str = "") -> str:
        """Verilog that instantiates the top level, as `dut`, with its parameters."""
        values = ", ".join(f".{name}({value})" for name, value in self.parameters.items())
        return f"\\{self.top} {f'#({values}) ' if values else ''}dut ({connections});"

    def inside(self, verilog: str, top: str) -> "Staged":
        """This design with a further module, which may instantiate it, and with another `top`."""
        name = f"circsense_added{len(self.files)}.v"
        (self.folder / name).write_text(f"{verilog}\n", encoding="utf-8")
        return replace(self, files=[*self.files, name], top=top, parameters={}, within=self)

    def headed_files(self) -> list[str]:
        """`files`, after one that defines the macros. Every tool then reads them alike."""
        macros = "".join(f"`define {name} {value}\n" for name, value in self.defines.items())
        (self.folder / "circsense_defines.v").write_text(macros + "\n", encoding="utf-8")
        return ["circsense_defines.v", *self.files]

    def yosys_readers(self) -> list[str]:
        """Scripts that each leave the design elaborated under the name `top`, to try in turn.

        Yosys's own parser comes first; slang reads the SystemVerilog that it cannot.
        """
        files = " ".join(self.headed_files())
        # An instance gives a parameter its sign and width as a simulator does; chparam does not.
        holder = f"module {_HOLDER}; {self.instance()} endmodule\n"
        (self.folder / "circsense_holder.v").write_text(holder, encoding="utf-8")
        elaborate = (
            f"hierarchy -check -top {_HOLDER}\nsetattr -mod -set top 1 {_HOLDER}/dut %M\n"
            f"delete {_HOLDER}\nrename -top {self.top}\nhierarchy -top {self.top}\n"
        )
        settings = (f"{name}={value}" for name, value in self.parameters.items())
        overrides = "".join(f"-G {json.dumps(text, ensure_ascii=False)}\n" for text in settings)
        (self.folder / "circsense_slang.f").write_text(overrides, encoding="utf-8")
        return [
            f"{_STRICT}\nread_verilog -sv -defer -I. {files} circsense_holder.v\n{elaborate}",
            "read_slang -j 1 --single-unit --ignore-assertions --ignore-timing "
            f"--allow-use-before-declare --timescale 1ns/1ps -I . -f circsense_slang.f "
            f"--top {self.top} {files}\n",
            f"{_STRICT}\nread_verilog -defer -I. {files} circsense_holder.v\n{elaborate}",
        ]

    def yosys(self, script: str) -> str:
        """Read the design into Yosys and run `script` in `folder`. Returns the warnings."""
        logs = []
        for reader in self.yosys_readers():
            status, log = tools.try_yosys(f"{reader}log -stderr {_READ}\n{script}", self.folder)
            if not status:
                return self.restore(log.replace(f"{_READ}\n", ""))
            if _READ in log:
                raise ToolError(f"Yosys failed: {self.restore(tools.first_errors(log))}")
            logs.append(log)
            if "parameter named" in log or "for defparam" in log:  # slang would let that pass
                break
        log = logs[0]
        if logs[1:] and re.search("ERROR.*implicitly declared", log):
            log = logs[1]  # the refusal was ours, and slang knows such names
        raise Unreadable(
            f"Yosys cannot read {self.origins[self.files[0]]}: "
            f"{self.restore(tools.first_errors(log))}; {self.mend(log)}"
        )

    def mend(self, log: str) -> str:
        """What to do about a tool's refusal."""
        if self.within:
            return self.within.mend(log)
        if re.search(r"(?i)include file", log):
            return "name its folder with --include"
        if re.search(r"(?i)parameter named|for defparam|parameters? .*not found", log):
            return f"give --parameter only the parameters of {self.top}"
        return f"mend the file, and see that it has a module {self.top}"


def stage_verilog(
    folder: Path,
    sources: Sequence[Path],
    includes: Sequence[Path],
    top: str,
    parameters: Mapping[str, str],
    defines: Mapping[str, str],
) -> Staged:
    copies = Copies(folder, sources, includes)
    files = [copies.add_source(source, ".v") for source in sources]
    literals = {name: copies.follow(_literal(name, text)) for name, text in parameters.items()}
    macros = {name: copies.follow(text) for name, text in defines.items()}
    return Staged(folder, files, top, copies.origins, literals, macros)


def _literal(name: str, text: str) -> str:
    """A number as Verilog writes it. Anything else is a string, as a shell drops the quotes."""
    if re.fullmatch(r"[-+]?(0[xX][0-9a-fA-F]+|0[bB][01]+|[1-9]\d*)", text):
        number = int(text, 0)
        # A plain number has only 32 bits.
        size = f"{number.bit_length() + 1}'sd" if abs(number) >> 31 else ""
        return f"{'-' * (number < 0)}{size}{abs(number)}"
    if _NUMBER.fullmatch(text):
        return text
    if re.search(r'["\\]', bare := re.sub(r'^"(.*)"$', r"\1", text)):
        raise InputError(f'--parameter {name} must be a number, or text without " and \\ in it')
    return f'"{bare}"'
