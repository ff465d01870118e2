"""Verilog that tells a simulator one thing and synthesis another."""

import re
from collections.abc import Callable
from contextlib import suppress

from .staging import Staged, Unreadable

_SWITCH = re.compile(
    rb"`(?:ifn?def|elsif)\s+(?P<macro>SYNTHESIS|YOSYS)\b"
    rb"|\b(?:synopsys|synthesis|pragma)\s+translate_o(?:ff|n)\b"
)
_ALARM = re.compile(rb"(?<![\w$])\$(?:fatal|error|warning|info|finish|stop)\b")


def has_two_readings(staged: Staged) -> bool:
    return any(_SWITCH.search((staged.folder / name).read_bytes()) for name in staged.origins)


def show_as_simulated(staged: Staged) -> None:
    """Spoil the switches in the copies, so that Yosys reads what a simulator does."""

    def spoilt(switch: re.Match[bytes]) -> bytes:
        if not switch["macro"]:
            return b""
        return switch[0] if switch["macro"].decode() in staged.defines else switch[0] + b"_NEVER"

    _rewrite(staged, _SWITCH, spoilt)


def yosys_past_alarms(staged: Staged, script: str) -> str:
    """`Staged.yosys`. Yosys refuses `$error` and its like in a process, which make no logic."""
    try:
        return staged.yosys(script)
    except Unreadable:
        with suppress(Unreadable):
            if _rewrite(staged, _ALARM, lambda _: b"$display"):
                return staged.yosys(script)
        raise


def _rewrite(
    staged: Staged, pattern: re.Pattern[bytes], new: Callable[[re.Match[bytes]], bytes]
) -> bool:
    """Returns whether any copy had the pattern."""
    found = False
    for name in staged.origins:
        text, count = pattern.subn(new, (staged.folder / name).read_bytes())
        (staged.folder / name).write_bytes(text)
        found |= count > 0
    return found
