"""Reading staged sources into Yosys, whatever their author's habits."""

import re
from collections.abc import Callable

from circsense import ToolError
from circsense_hw.toolchain import tools

from .slang import advice_after_refusal
from .staging import Staged

# Yosys's own parser takes a name in another instance for a new wire, and so drops a write to it.
_STRICT = r'logger -werror "Identifier .*[.].* is implicitly declared"'
_SYNTHESIS_SWITCH = re.compile(
    rb"`(?:ifn?def|elsif)\s+(?P<macro>SYNTHESIS|YOSYS)\b"
    rb"|\b(?:synopsys|synthesis|pragma)\s+translate_o(?:ff|n)\b"
)
# System tasks that only report or end a simulation, and so make no logic.
_REPORTING_TASK = re.compile(
    rb"(?<![\w$])\$(?:fatal|error|warning|info|finish|stop|dump(?:file|vars|on|off)|timeformat"
    rb"|f?(?:monitor|strobe)[bho]?|f(?:display|write)[bho]?|fflush|fclose)\b"
)
_RANDOM_ASSIGNMENT = re.compile(rb"(?<![=!<>])(<?=)(?!=)[^;=]*\$u?random[^;=]*;")
_BLOCK_START = re.compile(rb"\b(initial|always\w*|assign|function|task|module)\b")
_COMMENT = re.compile(rb"//[^\n]*|/\*.*?\*/", re.DOTALL)


class Unreadable(ToolError):
    """None of Yosys's readers takes the sources."""


def run_yosys(staged: Staged, script: str) -> str:
    """Read the design into Yosys, run `script` in its folder, and return the warnings.

    If Yosys refuses what is only there for simulation, the copies are edited and read again.
    """
    try:
        return _read_and_run(staged, script)
    except Unreadable:
        edits = [
            _rewrite(staged, _REPORTING_TASK, lambda _: b"$display"),
            _rewrite(staged, _RANDOM_ASSIGNMENT, _unknown_if_initial),
        ]
        if not any(edits):
            raise
    return _read_and_run(staged, script)


def differs_in_simulation(staged: Staged) -> bool:
    """Tell whether the sources show one text to a simulator and another to synthesis."""
    copies = ((staged.folder / name).read_bytes() for name in staged.origins)
    return any(map(_SYNTHESIS_SWITCH.search, copies))


def show_as_simulated(staged: Staged) -> None:
    """Disable the synthesis switches in the copies, so that Yosys reads what a simulator does."""

    def disabled(switch: re.Match[bytes]) -> bytes:
        if not switch["macro"]:
            return b""
        return switch[0] if switch["macro"].decode() in staged.defines else switch[0] + b"_NEVER"

    _rewrite(staged, _SYNTHESIS_SWITCH, disabled)


def _unknown_if_initial(assignment: re.Match[bytes]) -> bytes:
    """Make a random initial value an unknown one. A proof then holds whatever it is."""
    before = _COMMENT.sub(b"", assignment.string[: assignment.start()])
    blocks = _BLOCK_START.findall(before)
    declared = re.match(rb"\s*(reg|logic|bit|integer|int)\b", before.rpartition(b";")[2])
    if blocks[-1:] == [b"initial"] or (declared and blocks[-1:] == [b"module"]):
        return assignment[1] + b" 'bx;" + b"\n" * assignment[0].count(b"\n")
    return assignment[0]


def _rewrite(
    staged: Staged, pattern: re.Pattern[bytes], new: Callable[[re.Match[bytes]], bytes]
) -> bool:
    """Edit every copy, and return whether any changed."""
    changed = False
    for name in staged.origins:
        before = (staged.folder / name).read_bytes()
        (staged.folder / name).write_bytes(after := pattern.sub(new, before))
        changed |= after != before
    return changed


def _readers(staged: Staged) -> list[str]:
    """Return scripts that each leave the design elaborated, in the order in which to try them.

    Yosys's own parser comes first, and slang reads the SystemVerilog that it cannot.
    """
    files = " ".join(staged.headed_files())
    elaborate = f"-defer -I. {files}\nhierarchy -check -top {staged.top}\n"
    slang = (
        "read_slang -j 1 --single-unit --ignore-assertions --ignore-timing "
        f"--allow-use-before-declare --timescale 1ns/1ps -I . --top {staged.top} {files}\n"
    )
    if staged.needs_systemverilog:
        return [slang]
    own = f"{_STRICT}\nread_verilog"
    return [f"{own} -sv {elaborate}", slang, f"{own} {elaborate}"]


def _read_and_run(staged: Staged, script: str) -> str:
    logs = []
    for reader in _readers(staged):
        status, log = tools.try_yosys(reader + script, staged.folder)
        if not status:
            return staged.restore(log)
        logs.append(log)
    log = logs[0]
    if logs[1:] and re.search("ERROR.*implicitly declared", log):
        log = logs[1]  # that refusal was our own, and slang's says more
    hide = "put it between `ifndef SYNTHESIS and `endif if it is only for simulation"
    advice = advice_after_refusal(staged, "Yosys", hide)
    raise Unreadable(
        f"Yosys cannot read {staged.origins[staged.files[0]]}: "
        f"{staged.restore(tools.first_errors(log))}; {advice}"
    )
