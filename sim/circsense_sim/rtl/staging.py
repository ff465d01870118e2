"""Sources copied into a work folder, where every tool finds them under plain, relative names.

This keeps odd characters in users' paths away from make and from scripts. It is also the only way
to reach YoWASP's Yosys, which cannot see outside its work folder.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from circsense import InputError

from .copies import Copies

_NUMBER = re.compile(r"[-+]?(\d[\d_]*(\.\d+)?([eE][-+]?\d+)?|\d*'[sS]?[bodhBODH][0-9a-fA-F_xXzZ]+)")


@dataclass(frozen=True)
class Staged:
    """Verilog `files` in `folder`, which is also where their includes and data files are.

    Attributes:
        origins: the user's path for each name in `folder`.
        parameters: of the top level, as Verilog literals.
        vhdl_arrays: for each port that was an array in VHDL, its indices from left to right.
        needs_systemverilog: the top level has ports that only Verilator and slang can connect.
        within: the design as it was before `inside` put another top level round it.
    """

    folder: Path
    files: Sequence[str]
    top: str
    origins: Mapping[str, Path]
    parameters: Mapping[str, str] = field(default_factory=dict)
    defines: Mapping[str, str] = field(default_factory=dict)
    vhdl_arrays: Mapping[str, list[tuple[int, ...]]] = field(default_factory=dict)
    needs_systemverilog: bool = False
    within: "Staged | None" = None

    def restore(self, text: str) -> str:
        """Put the user's paths in place of the copies' names in a tool's message."""
        names = "|".join(map(re.escape, sorted(self.origins, key=len, reverse=True)))
        pattern = rf"(?<![\w./-])(?:\./)?({names})(?![\w])"
        without_ours = re.sub(r"circsense_added\d+\.v:[\d:]+ ", "", text)
        return re.sub(pattern, lambda found: str(self.origins[found[1]]), without_ours)

    def instance(self, connections: str = "") -> str:
        """Return Verilog that instantiates the top level, as `dut`, with its parameters."""
        values = ", ".join(f".{name}({value})" for name, value in self.parameters.items())
        return f"\\{self.top} {f'#({values}) ' if values else ''}dut ({connections});"

    def inside(self, verilog: str, top: str) -> "Staged":
        """Add a module, which may instantiate this design, and name a new top level."""
        name = f"circsense_added{len(self.files)}.v"
        (self.folder / name).write_text(f"{verilog}\n", encoding="utf-8")
        return replace(self, files=[*self.files, name], top=top, parameters={}, within=self)

    def headed_files(self) -> list[str]:
        """Return `files`, after one that defines the macros in the same way for every tool."""
        macros = "".join(f"`define {name} {value}\n" for name, value in self.defines.items())
        (self.folder / "circsense_defines.v").write_text(macros + "\n", encoding="utf-8")
        return ["circsense_defines.v", *self.files]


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
    """Write a value as Verilog does. What is no number is a string, since a shell drops quotes."""
    if re.fullmatch(r"[-+]?(0[xX][0-9a-fA-F]+|0[bB][01]+|[1-9]\d*)", text):
        number = int(text, 0)
        # A plain number has only 32 bits.
        size = f"{number.bit_length() + 1}'sd" if abs(number) >> 31 else ""
        return f"{'-' if number < 0 else ''}{size}{abs(number)}"
    if _NUMBER.fullmatch(text):
        return text
    if re.search(r'["\\]', bare := re.sub(r'^"(.*)"$', r"\1", text)):
        raise InputError(f'--parameter {name} must be a number, or text without " and \\ in it')
    return f'"{bare}"'
