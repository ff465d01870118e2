"""Mends for the Verilog that GHDL 2.0 writes, which is wrong or not Verilog in several places.

The same netlist, written as VHDL, supplies what is missing. Each mend looks for the faulty text, so
it leaves alone what a later GHDL writes rightly.
"""

import re

from circsense import ToolError

_OPERAND = r"(\$signed\([^()]*\)|[^\s;]+)"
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
    # These are left in VHDL.
    (rf"(\w+) <= std_logic_vector\(abs {_OPERAND}\);", r"assign \1 = \2 < 0 ? -\2 : \2;"),
    (rf"(\w+) <= (\S+) when ([^;]+) else {_OPERAND};", r"assign \1 = \3 ? \2 : \4;"),
    (r"(\w+) <= (\S+); -- \(\w+\)", r"assign \1 = \2;"),
]
_CASE = re.compile(r"always @\*\n +case \(.*\)\n((?: +\S+: (\w+) <= .*\n)+) +endcase")
_PRESET_SIGNAL = re.compile(
    r"always @\*\n +(\w+) = (\S+); // \(isignal\)\n +initial\n +\1 <?= (\S+);"
)
_LOCATION = re.compile(r"(?m)^ */\* (\S+):(\d+):\d+ +\*/\n")


def mended(verilog: str, vhdl: str) -> str:
    defaults = dict(re.findall(r"with .* select (\w+) <=\n(?: .*,\n)* +(.*) when others;", vhdl))
    edges = re.findall(r"(\w+) <= '1' when (rising|falling)_edge \((\w+)\)", vhdl)
    for faulty, right in _REWRITES:
        verilog = re.sub(faulty, right, verilog)  # type: ignore[call-overload]
    verilog = _CASE.sub(lambda case: _whole_case(case, defaults), verilog)
    modules = re.split(r"(?m)^(?=module )", verilog)
    for net, kind, clock in edges:
        event = f"{'posedge' if kind == 'rising' else 'negedge'} {clock}"
        modules = [_with_lost_registers(module, net, event) for module in modules]
    return "".join(_located(_without_preset_signals(module)) for module in modules)


def _whole_case(case: re.Match[str], defaults: dict[str, str]) -> str:
    """`when others` is dropped. `always @*` would also wait for a change before its first run."""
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
    """A signal with an initial value gets two drivers. Its register has the value already."""
    names = {found[1] for found in _PRESET_SIGNAL.finditer(module)}
    return _declared(_PRESET_SIGNAL.sub(r"assign \1 = \2;", module), names, "wire")


def _with_lost_registers(module: str, edge: str, event: str) -> str:
    """An array that is written at a variable index, and is no RAM, may lose its flip-flops.

    Its logic then has the clock's edge as a constant 0 among the enables.
    """
    if f"assign {edge} = 1'b0;" not in module:
        return module
    drivers = dict(re.findall(r"assign (n\d+_o) = (.*?);", module))
    clocked = {edge}
    for net, expression in drivers.items():  # a net's inputs come before it
        if clocked & set(re.findall(r"n\d+_o", expression)):
            clocked.add(net)
    if len(clocked) == 1:
        return module
    registers = set()

    def registered(found: re.Match[str]) -> str:
        name, driver, preset = found[1], found[2], found.groups()[2:]
        if driver not in clocked:
            return found[0]
        parts = re.fullmatch(r"\{(.*)\}", drivers[driver])
        if parts and not set(parts[1].split(", ")) <= clocked:
            raise _untranslatable(name)
        registers.add(name)
        start = "".join(f" initial {name} = {value};" for value in preset)
        return f"always @({event}) {name} <= {driver};{start}"

    module = re.sub(r"assign (\w+) = (\S+); // \(signal\)", registered, module)
    module = _PRESET_SIGNAL.sub(registered, module)
    if not registers:
        raise _untranslatable("an array")
    return _declared(module.replace(f"{edge} = 1'b0;", f"{edge} = 1'b1;"), registers, "reg")


def _untranslatable(name: str) -> ToolError:
    return ToolError(
        f"this GHDL loses the flip-flops of {name}, which is written at a variable index; "
        "give it a reset, or use a later GHDL"
    )


def _declared(module: str, names: set[str], kind: str) -> str:
    return re.sub(
        r"(?m)^  (?:wire|reg) ((?:\[\d+:0\] )?(\w+);)",
        lambda found: f"  {kind} {found[1]}" if found[2] in names else found[0],
        module,
    )


def _located(module: str) -> str:
    """Each statement on one line, which tools then report as its line in the VHDL."""
    head, *rest = _LOCATION.split(module)
    for file, line, code in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        statement = " ".join(re.sub(r"//.*", "", code).split())
        head += f'`line {line} "{file}" 0\n{statement}\n'
    return head
