"""VHDL, turned into Verilog by GHDL's synthesis. That one file serves simulation and proof."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from circsense import ToolError
from circsense.design.identifiers import VERILOG_KEYWORDS, VHDL_KEYWORDS
from circsense_hw.toolchain import tools

from .copies import Copies
from .ghdl_workarounds import corrected, has_lost_registers, wants_memories
from .staging import Staged

_STANDARDS = ("--std=08", "--std=93c")
_OPTIONS = ["-fsynopsys", "-frelaxed", "-C", "--no-formal", "-fno-caret-diagnostics"]
# These flags keep an array as one wide vector. Without them GHDL 2 makes a memory or multiplexers
# of it, and then misplaces the entries of a two-dimensional array, or crashes.
_AS_VECTORS = ["-dm", "-de"]
# GHDL writes names as they are. Those that Verilog reserves are marked first, and escaped after.
_MARK = "_circsense0"
_PREDEFINED = {"bit", "event", "integer", "real", "signed", "std", "string", "time", "unsigned"}
_CLASHING = VERILOG_KEYWORDS - VHDL_KEYWORDS - _PREDEFINED - {"TOP"}
_WORD = re.compile(r"""--[^\n]*|'.'|"[^"\n]*"|\w+""")


class _Refusal(Exception):
    """GHDL's first error, and what to do about it."""


def is_vhdl(source: Path) -> bool:
    return source.suffix.lower() in (".vhd", ".vhdl")


def stage_vhdl(
    folder: Path,
    sources: Sequence[Path],
    includes: Sequence[Path],
    top: str,
    generics: Mapping[str, str],
) -> Staged:
    ghdl = tools.require("ghdl", "VHDL needs it: install GHDL, the package ghdl on Debian")
    copies = Copies(folder, sources, includes)
    files = [copies.add_source(source, ".vhd") for source in sources]
    for name in files:
        text = (folder / name).read_text(encoding="latin-1")
        (folder / name).write_text(_marked(text), encoding="latin-1")
    settings = [f"-g{_marked(name)}={_generic(text, copies)}" for name, text in generics.items()]
    output = "circsense_ghdl.v"
    origins = {**copies.origins, output: Path(f"GHDL's Verilog for {sources[0]}")}
    staged = Staged(folder, [output], top, origins)

    try:
        verilog, arrays = _verilog(folder, ghdl, [*settings, *files, "-e", _marked(top)])
    except _Refusal as error:
        cause = staged.restore(str(error)).replace(_MARK, "")
        raise ToolError(f"{sources[0]} does not compile under GHDL: {cause}") from None
    # VHDL's names have no case, and the caller knows the top level by the user's spelling.
    verilog = re.sub(rf"(?im)^module {_marked(top)}$", lambda _: f"module \\{top} ", verilog)
    verilog = re.sub(rf"\b(\w+){_MARK}\b", r"\\\1 ", verilog)
    (folder / output).write_text(verilog, encoding="latin-1")
    return replace(staged, vhdl_arrays=arrays)


def _verilog(
    folder: Path, ghdl: str, arguments: list[str]
) -> tuple[str, dict[str, list[tuple[int, ...]]]]:
    """Return GHDL's Verilog, corrected, and the indices of the array ports."""

    def netlist(language: str, *options: str) -> str:
        command = [ghdl, "synth", *_OPTIONS, *options, f"--out={language}", *arguments]
        # The netlist goes to a file of its own, apart from the messages.
        redirected = ["/bin/sh", "-c", 'exec "$@" >circsense_netlist', "ghdl", *command]
        status, log = tools.run(
            redirected, folder, seconds=tools.time_for(folder, 120), name="ghdl"
        )
        if status or "is not bound" in log:
            raise _Refusal(_first_error(log))
        return (folder / "circsense_netlist").read_text(encoding="latin-1")

    version = tools.run([ghdl, "--version"], folder, seconds=120)[1]
    faults = []
    for standard in _STANDARDS:
        options = [standard, *_AS_VECTORS] if version.startswith("GHDL 2.") else [standard]
        try:
            verilog = netlist("verilog", *options)
            break
        except _Refusal as fault:
            faults.append(fault)
    else:
        raise faults[0]
    if wants_memories(verilog):
        with suppress(_Refusal):
            with_memories = netlist("verilog", standard)
            if not has_lost_registers(with_memories):
                verilog, options = with_memories, [standard]
    if has_lost_registers(verilog):
        raise _Refusal(
            "GHDL loses the registers of an array that is written at a variable index; write it "
            "in a process, under `if rising_edge(clk) then`"
        )
    arrays = _array_ports(netlist("vhdl", *options))
    return corrected(verilog, netlist("raw-vhdl", *options)), arrays


def _array_ports(vhdl: str) -> dict[str, list[tuple[int, ...]]]:
    """Return each array port's indices, left to right, from GHDL's VHDL netlist.

    That netlist converts each port NAME to or from a vector wrap_NAME, element by element.
    """
    arrays: dict[str, list[tuple[int, ...]]] = {}
    for statement in vhdl.lower().replace(_MARK, "").split(";"):
        if "<=" in statement and (wrapped := re.search(r"\bwrap_(\w+)", statement)):
            name = wrapped[1].replace("_", "[_.]")  # a record's r.y has become r_y
            element = rf"(?<![\w.]){name}((?:\s*\([-\d\s,]+\))+)"
            for found in re.findall(element, statement):
                indices = tuple(map(int, re.findall(r"-?\d+", found)))
                arrays.setdefault(wrapped[1], []).append(indices)
    return arrays


def _marked(text: str) -> str:
    return _WORD.sub(
        lambda word: word[0] + _MARK if word[0].lower() in _CLASHING else word[0], text
    )


def _generic(text: str, copies: Copies) -> str:
    """GHDL takes a string or a vector without its quotes, and a bit with them."""
    bare = re.sub(r'^"(.*)"$', r"\1", text)
    return copies.follow(f'"{bare}"')[1:-1]


def _first_error(log: str) -> str:
    """Return the first line that is no warning or note, since GHDL does not mark its errors."""
    if crash := re.search(r"GHDL Bug occurred(?s:.*?)(?m:^raised (.*))", log):
        return f"GHDL stopped on a fault of its own ({crash[1]}); a later GHDL may read the file"
    lines = [line.strip() for line in log.splitlines() if line.strip()]
    unbound = [line for line in lines if "is not bound" in line]
    errors = [line for line in lines if not re.search(r":\s*(warning|note):", line)]
    first = (unbound or errors or ["it gave no reason"])[0][:300]
    return f"{first}; correct that line, or see that --rtl has every file and the entity of --top"
