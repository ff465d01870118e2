"""VHDL, turned into Verilog by GHDL's synthesis. That one file serves simulation and proof."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from circsense import ToolError
from circsense.design.identifiers import VERILOG_KEYWORDS, VHDL_KEYWORDS
from circsense_hw.toolchain import tools

from .copies import Copies
from .ghdl_mends import mended
from .staging import Staged

_STANDARDS = ("08", "93c")
_OPTIONS = ["-fsynopsys", "-frelaxed", "-C", "--no-formal", "-fno-caret-diagnostics"]
# GHDL writes names as they are. Those that Verilog reserves are marked first, and escaped after.
_MARK = "_circsense0"
_PREDEFINED = {"bit", "event", "integer", "real", "signed", "std", "string", "time", "unsigned"}
_CLASHING = VERILOG_KEYWORDS - VHDL_KEYWORDS - _PREDEFINED - {"TOP"}
_WORD = re.compile(r"""--[^\n]*|'.'|"[^"\n]*"|\w+""")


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

    def synthesise(standard: str, language: str) -> tuple[int, str]:
        command = [ghdl, "synth", f"--std={standard}", *_OPTIONS, f"--out={language}", *settings]
        command += [*files, "-e", _marked(top)]
        # The netlist goes to a file of its own, apart from the messages.
        redirected = ["/bin/sh", "-c", f'exec "$@" >circsense_netlist.{language}', "ghdl", *command]
        return tools.run(redirected, folder, seconds=tools.time_for(folder, 120), name="ghdl")

    faults = []
    for standard in _STANDARDS:
        status, log = synthesise(standard, "verilog")
        if not status and "is not bound" not in log and not synthesise(standard, "raw-vhdl")[0]:
            break
        faults.append(log)
    else:
        cause = staged.restore(_first_error(faults[0])).replace(_MARK, "")
        raise ToolError(
            f"{sources[0]} does not compile under GHDL: {cause}; mend the file, and see that "
            f"--rtl has every file and an entity {top}"
        )
    verilog, vhdl = (
        (folder / f"circsense_netlist.{language}").read_text(encoding="latin-1")
        for language in ("verilog", "raw-vhdl")
    )
    try:
        verilog = mended(verilog, vhdl)
    except ToolError as error:
        raise ToolError(staged.restore(str(error)).replace(_MARK, "")) from None
    # VHDL's names have no case, and the caller knows the top level by the user's spelling.
    verilog = re.sub(rf"(?im)^module {_marked(top)}$", lambda _: f"module \\{top} ", verilog)
    verilog = re.sub(rf"\b(\w+){_MARK}\b", r"\\\1 ", verilog)
    (folder / output).write_text(verilog, encoding="latin-1")
    return staged


def _marked(text: str) -> str:
    return _WORD.sub(lambda word: word[0] + _MARK * (word[0].lower() in _CLASHING), text)


def _generic(text: str, copies: Copies) -> str:
    """GHDL takes a string or a vector without its quotes, and a bit with them."""
    bare = re.sub(r'^"(.*)"$', r"\1", text)
    return copies.follow(f'"{bare}"')[1:-1]


def _first_error(log: str) -> str:
    """GHDL marks warnings and notes, but not errors."""
    lines = [line.strip() for line in log.splitlines() if line.strip(" *")]
    unbound = [line for line in lines if "is not bound" in line]
    errors = [line for line in lines if not re.search(r":\s*(warning|note):", line)]
    return (unbound or errors or ["it gave no reason"])[0][:300]
