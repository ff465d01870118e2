"""The names that a new core may not take, and its name in VHDL.

A stored design keeps whatever name it was given, so these rules hold only where Verilog is written.
"""

import re
from functools import cache
from importlib.resources import files

from circsense import InputError
from circsense.design.identifiers import VHDL_KEYWORDS

# Ends the name of every module but the top one, so that no core can be named as another's part.
PART_SUFFIX = "__part"

_VENDOR_PREFIXES = ("SB_", "ICESTORM_", "TRELLIS_", "MISTRAL_")
_VHDL_PREDEFINED = ("ieee", "std", "work", "std_logic", "std_logic_vector")


def require_free_name(name: str) -> None:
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
    """`name`, as an extended identifier where VHDL's rules forbid it as a plain one."""
    plain = re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name)
    taken = name.lower() in VHDL_KEYWORDS or name.lower() in _VHDL_PREDEFINED
    return name if plain and not taken else f"\\{name}\\"


@cache
def _primitives() -> frozenset[str]:
    lines = files(__package__).joinpath("templates/primitives.txt").read_text().splitlines()
    return frozenset(word for line in lines if not line.startswith("#") for word in line.split())
