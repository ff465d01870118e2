"""Reading staged sources with slang, a complete SystemVerilog front end."""

import re
from typing import Any

from circsense import ToolError
from circsense_hw.toolchain import tools

from .staging import Staged

_OLD_KEYWORDS = "circsense_keywords.v"


def compile_sources(staged: Staged) -> tuple[Any, str | None]:
    """Return slang's compilation of the sources, and their first syntax error if they have one.

    Sources that are not SystemVerilog are read as Verilog-2005, where `logic` is an ordinary name.
    """
    tools.package_folder("pyslang", "sim")
    import pyslang
    from pyslang import ast, parsing, syntax

    (staged.folder / _OLD_KEYWORDS).write_text('`begin_keywords "1364-2005"\n')
    reading, options = parsing.PreprocessorOptions(), ast.CompilationOptions()
    reading.additionalIncludePaths = [staged.folder]
    options.topModules = {staged.top}
    options.paramOverrides = [f"{name}={value}" for name, value in staged.parameters.items()]
    options.defaultTimeScale = pyslang.TimeScale.fromString("1ns/1ps")
    flags = ast.CompilationFlags
    options.flags = flags.AllowTopLevelIfacePorts | flags.AllowUseBeforeDeclare
    bag = pyslang.Bag([reading, options])
    attempts = []
    for first in ([], [_OLD_KEYWORDS]):
        paths = [str(staged.folder / name) for name in (*first, *staged.headed_files())]
        compilation = ast.Compilation(bag)
        compilation.addSyntaxTree(syntax.SyntaxTree.fromFiles(paths, pyslang.SourceManager(), bag))
        error = _first_error(staged, compilation, compilation.getParseDiagnostics())
        if error is None:
            return compilation, None
        attempts.append((compilation, error))
    if missing := re.search(r"^(\S.*?:\d+): '(.*)': No such file", attempts[0][1]):
        raise ToolError(
            f"{missing[1]}: the include file {missing[2]} not found; name its folder with --include"
        )
    return attempts[0]


def first_error(staged: Staged) -> str | None:
    """Return slang's first error in the whole design. If there is none, the sources are sound."""
    compilation, error = compile_sources(staged)
    return error or _first_error(staged, compilation, compilation.getSemanticDiagnostics())


def _first_error(staged: Staged, compilation: Any, diagnostics: Any) -> str | None:
    from pyslang import DiagnosticEngine

    sources = compilation.sourceManager
    for diagnostic in diagnostics:
        if diagnostic.isError():
            try:
                message = DiagnosticEngine(sources).formatMessage(diagnostic)
            except UnicodeDecodeError:
                message = "a character is not UTF-8"
            place = sources.getFullyOriginalLoc(diagnostic.location)
            file = sources.getFileName(place).rpartition(f"{staged.folder.name}/")[2]
            return staged.restore(f"{file}:{sources.getLineNumber(place)}: {message}")
    return None


def advice_after_refusal(staged: Staged, tool: str, alternative: str) -> str:
    """Say what to do when a tool refuses the sources, without calling a sound file broken."""
    while staged.within:
        staged = staged.within
    if error := first_error(staged):
        return f"slang also finds an error, so correct that or add the missing file: {error}"
    return (
        f"the source is sound, but {tool} does not take this construct; write that line in "
        f"another way, or {alternative}"
    )
