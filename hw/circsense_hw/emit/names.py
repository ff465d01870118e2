"""The names that a new core may not take, and how a name is written in VHDL.

These rules are applied only when Verilog is written, so a stored design opens whatever its name is.
"""

import re
from functools import cache
from importlib.resources import files

from circsense import InputError
from circsense.design.identifiers import VHDL_KEYWORDS

# Every module but the top one has this suffix. No core may have it, so two cores never define the
# same module.
PART_SUFFIX = "__part"

_VENDOR_PREFIXES = ("SB_", "ICESTORM_", "TRELLIS_", "MISTRAL_")
_VHDL_PREDEFINED = ("ieee", "std", "work", "std_logic", "std_logic_vector")


def require_free_name(name: str) -> None:
    """Refuse a name that would clash with another module in the user's design, or with a port."""
    if name in _primitives() or name.startswith(_VENDOR_PREFIXES):
        cause, fix = "is an FPGA vendor's primitive", f"cs_{name}"
    elif name.endswith("_tb"):
        cause, fix = f"is the testbench of a core named {name[:-3]}", f"{name}_core"
    elif name.endswith(PART_SUFFIX) and "__core" in name:
        cause, fix = "is a module inside another core", name.removesuffix(PART_SUFFIX)
    elif name == "m_axis_tid":
        cause, fix = "is the name of a port", f"{name}_core"
    else:
        return
    raise InputError(f"--name {name!r} {cause}; try {fix}")


def vhdl_name(name: str) -> str:
    """Return `name` for VHDL. One that VHDL forbids becomes an extended identifier."""
    plain = re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name)
    taken = name.lower() in VHDL_KEYWORDS or name.lower() in _VHDL_PREDEFINED
    return name if plain and not taken else f"\\{name}\\"


@cache
def _primitives() -> frozenset[str]:
    lines = files(__package__).joinpath("templates/primitives.txt").read_text().splitlines()
    return frozenset(word for line in lines if not line.startswith("#") for word in line.split())
