"""Corrections to the Verilog that GHDL 2.0 writes, which is wrong or not Verilog in several places.

The same netlist, written as VHDL, supplies what is missing. Each correction looks for the faulty
text, so it leaves alone what a later GHDL writes correctly.
"""

import re

_OPERAND = r"(\$signed\([^()]*\)|[^\s;]+)"
_LARGE_BITS = 2048
_ADDED_INDICES = r"\b(\w+) <= std_logic_vector \(.*?\$unsigned(\(.*?\)).*\$unsigned(\(.*?\)).*;"
_REWRITES = [
    # A constant of more than 32 bits is written as a string.
    (r'(?<!\w)"([01XZ]+)"', lambda bits: f"{len(bits[1])}'b{bits[1]}"),
    (r"(= \$signed\([^()]*\)) >> ", r"\1 >>> "),
    (r"= (\S+) / (\S+); // sdiv", r"= $signed(\1) / $signed(\2);"),
    (r"= (\S+) % (\S+); // srem", r"= $signed(\1) % $signed(\2);"),
    # The remainder takes the divisor's sign.
    (
        r"= (\S+) % (\S+); // smod",
        r"= $signed(\1) % $signed(\2) + ($signed(\1) % $signed(\2) != 0 && "
        r"($signed(\1) < 0) != ($signed(\2) < 0) ? $signed(\2) : 1'sb0);",
    ),
    # A variable part of a vector runs the wrong way, and one that is written is a bit short.
    (r" -: (\d+)\]; //\(dyn_extract\)", r" +: \1];"),
    (
        r"always @\* begin // \(dyn_insert\)\n(.*) <= (.*)\n(.*) -: (\d+)\] <= ",
        r"always_comb begin\n\1 = \2\n\3 +: \4 + 1] = ",
    ),
    # These are left in VHDL.
    (_ADDED_INDICES, r"assign \1 = \2 + \3;"),
    (rf"\b(\w+) <= std_logic_vector\(abs {_OPERAND}\);", r"assign \1 = \2 < 0 ? -\2 : \2;"),
    (rf"\b(\w+) <= (\S+) when ([^;]+) else {_OPERAND};", r"assign \1 = \3 ? \2 : \4;"),
    (r"\b(\w+) <= (\S+); -- \(\w+\)", r"assign \1 = \2;"),
]
_CASE = re.compile(r"always @\*\n +case \(.*\)\n((?: +\S+: (\w+) <= .*\n)+) +endcase")
_PRESET_SIGNAL = re.compile(
    r"always @\*\n +(\w+) = (\S+); // \(isignal\)\n +initial\n +\1 <?= (\S+);"
)
_LOCATION = re.compile(r"(?m)^ */\* (\S+):(\d+):\d+ +\*/\n")


def wants_memories(verilog: str) -> bool:
    """Tell if an array is large enough to be slow as one vector, and none has two indices."""
    widths = map(int, re.findall(r"\[(\d+):0\]", verilog))
    large = "(dyn_extract)" in verilog and max(widths) >= _LARGE_BITS
    return large and not re.search(_ADDED_INDICES, verilog)


def has_lost_registers(verilog: str) -> bool:
    """Tell if GHDL dropped an array's flip-flops. It then uses the clock's edge as a constant."""
    edges = re.findall(r"assign (\w+) = 1'b0; // (?:pos|neg)edge", verilog)
    return any(re.search(rf"= .*\b{edge}\b", verilog) for edge in edges)


def corrected(verilog: str, vhdl: str) -> str:
    defaults = dict(re.findall(r"with .* select (\w+) <=\n(?: .*,\n)* +(.*) when others;", vhdl))
    for faulty, right in _REWRITES:
        verilog = re.sub(faulty, right, verilog)  # type: ignore[call-overload]
    verilog = _CASE.sub(lambda case: _whole_case(case, defaults), verilog)
    modules = re.split(r"(?m)^(?=module )", verilog)
    whole = "".join(_located(_without_preset_signals(module)) for module in modules)
    return re.sub(r"\b\d+'b([01XZ]{1025,})", lambda bits: _in_pieces(bits[1]), whole)


def _in_pieces(bits: str) -> str:
    """Write a long constant as a concatenation, since parsers limit the length of a token."""
    pieces = (bits[start : start + 1024] for start in range(0, len(bits), 1024))
    return "{" + ", ".join(f"{len(piece)}'b{piece}" for piece in pieces) + "}"


def _whole_case(case: re.Match[str], defaults: dict[str, str]) -> str:
    """Restore the `when others` that GHDL drops.

    The block also becomes `always_comb`, since `always @*` waits for a change before it first runs.
    """
    text, target = case[0].replace("always @*", "always_comb").replace(" <= ", " = "), case[2]
    if "default" in case[1] or target not in defaults:
        return text
    value = defaults[target]
    if bits := re.fullmatch(r"""["'](\w+)["']""", value):
        value = f"{len(bits[1])}'b{bits[1]}"
    elif filled := re.fullmatch(r"\((\d+) downto 0 => '(\w)'\)", value):
        value = f"{{{int(filled[1]) + 1}{{1'b{filled[2]}}}}}"
    return text.replace("endcase", f"default: {target} = {value};\n    endcase")


def _without_preset_signals(module: str) -> str:
    """Remove the second driver that GHDL gives a signal with an initial value."""
    names = {found[1] for found in _PRESET_SIGNAL.finditer(module)}
    return re.sub(
        r"(?m)^  reg ((?:\[\d+:0\] )?(\w+);)",
        lambda found: f"  wire {found[1]}" if found[2] in names else found[0],
        _PRESET_SIGNAL.sub(r"assign \1 = \2;", module),
    )


def _located(module: str) -> str:
    """Give each statement a `line directive, so that tools report its line in the VHDL."""
    head, *rest = _LOCATION.split(module)
    for file, line, code in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        statement = " ".join(re.sub(r"//.*", "", code).split())
        head += f'`line {line} "{file}" 0\n{statement}\n'
    return head
