"""The flags that say how a sampler is connected, and what its contract is."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from circsense import InputError
from circsense.common.errors import require_choice, require_flag, require_range
from circsense.common.limits import MAX_SAMPLE_PERIOD

from ..rtl.settings import Settings, as_list, parse_settings

MAX_PER_TRANSFER = 1 << 16
MAX_LATENCY = 1 << 16

# Our port names, with their directions.
ROLES = {
    "clk": "input",
    "rst": "input",
    "rst_n": "input",
    "s_axis_tdata": "input",
    "s_axis_tvalid": "input",
    "s_axis_tready": "output",
    "s_axis_tfirst": "input",
    "s_axis_tlast": "input",
    "m_axis_tdata": "output",
    "m_axis_tvalid": "output",
    "m_axis_tready": "input",
    "m_axis_tdone": "output",
    "m_axis_tlast": "output",
    "m_axis_tuser": "output",
    "m_axis_tid": "output",
}
_PIN_NAME = re.compile(r"[A-Za-z_][\w$.\[\]-]*", re.ASCII)
_WHOLE_NUMBER = re.compile(r"[-+]?(?:0[xX][0-9a-fA-F_]+|0[bB][01_]+|(?P<decimal>\d[\d_]*))")


class Assumption(StrEnum):
    NO_GAPS = "no-gaps"
    NO_STALLS = "no-stalls"
    HELD_INPUT = "held-input"
    SIGN_EXTENDED = "sign-extended"
    RESET_EACH_FRAME = "reset-each-frame"


@dataclass(frozen=True, kw_only=True)
class InterfaceOptions:
    """The flags, checked as far as they can be without the sampler's ports.

    `ports` maps each of our names to the sampler's, of which a data port may have several.
    """

    ports: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    ties: Mapping[str, int] = field(default_factory=dict)
    samples_per_transfer: int | None = None
    words_per_transfer: int | None = None
    msb_first: bool = False
    latency: int | None = None
    sample_period: int | None = None
    truncate: bool = False
    assume: frozenset[Assumption] = frozenset()

    @staticmethod
    def parse(
        *,
        port: Settings | None = None,
        tie: Settings | None = None,
        samples_per_transfer: int | None = None,
        words_per_transfer: int | None = None,
        msb_first: bool = False,
        latency: int | None = None,
        sample_period: int | None = None,
        truncate: bool = False,
        assume: str | Iterable[str] | None = None,
    ) -> "InterfaceOptions":
        """Read the keywords of `check` and `extract`."""
        ties = parse_settings("--tie", tie, "NAME=VALUE", names=_PIN_NAME)
        choices = [assumption.value for assumption in Assumption]
        return InterfaceOptions(
            ports=_ports(port),
            ties={name: _tie_value(name, text) for name, text in ties.items()},
            samples_per_transfer=_optional(
                "--samples-per-transfer", samples_per_transfer, 1, MAX_PER_TRANSFER
            ),
            words_per_transfer=_optional(
                "--words-per-transfer", words_per_transfer, 1, MAX_PER_TRANSFER
            ),
            msb_first=require_flag("msb_first", msb_first),
            latency=_optional("--latency", latency, 0, MAX_LATENCY),
            sample_period=_optional("--sample-period", sample_period, 1, MAX_SAMPLE_PERIOD),
            truncate=require_flag("truncate", truncate),
            assume=frozenset(
                Assumption(require_choice("--assume", name, choices)) for name in as_list(assume)
            ),
        )

    def flags(self) -> list[str]:
        """Return the words of a command line that gives these options."""
        words = []
        for ours, theirs in self.ports.items():
            words += ["--port", f"{ours}={','.join(theirs)}"]
        for name, value in self.ties.items():
            words += ["--tie", f"{name}={value}"]
        for name in ("samples_per_transfer", "words_per_transfer", "latency", "sample_period"):
            if (number := getattr(self, name)) is not None:
                words += [f"--{name.replace('_', '-')}", str(number)]
        for assumption in Assumption:
            if assumption in self.assume:
                words += ["--assume", assumption]
        switches = {"--msb-first": self.msb_first, "--truncate": self.truncate}
        return words + [flag for flag, given in switches.items() if given]


def _optional(flag: str, value: int | None, low: int, high: int) -> int | None:
    return None if value is None else require_range(flag, value, low, high)


def _ports(given: Settings | None) -> dict[str, tuple[str, ...]]:
    if isinstance(given, Mapping):
        given = {
            ours: ",".join(map(str, theirs)) if isinstance(theirs, list | tuple) else theirs
            for ours, theirs in given.items()
        }
    ports = {}
    for ours, text in parse_settings("--port", given, "OURS=THEIRS").items():
        require_choice("port of ours in --port OURS=THEIRS:", ours, ROLES)
        ports[ours] = tuple(name.strip() for name in text.split(","))
    return ports


def _tie_value(name: str, text: str) -> int:
    try:
        if number := _WHOLE_NUMBER.fullmatch(text):
            return int(text, 10 if number["decimal"] else 0)
    except ValueError:  # a misplaced underscore, or thousands of digits
        pass
    raise InputError(
        f"--tie {name}={text:.60} is not a whole number; write it as 9, 0x9, 0b1001 or -7"
    )
