"""Can two flat netlists of a core be told apart at their ports? For mutation.py."""

import json
import re

from circsense.design.ports import ports, reset_name
from circsense_hw.toolchain import tools

EXPOSE = (
    "read_verilog good.v bad.v; proc; memory_collect; memory_map; opt_clean; expose -dff -shared"
)


def miter(design, registers):
    """Both cores on the same inputs. Bit 0 of `differ` is for the ports, the rest for registers."""
    inputs = [port for port in ports(design) if port.direction == "input"]
    outputs = {port.name: port.width for port in ports(design) if port.direction == "output"}
    reset = reset_name(design)
    free = "".join(f"input {p.bits} {p.name}, " for p in inputs if p.name != reset)
    # The reset is as free as any input, but rare, so that random simulation sees whole frames.
    lines = [f"module miter({free}input [7:0] dice, output [{len(registers)}:0] differ);"]
    lines.append(f"wire {reset} = {'&' if design.reset == 'high' else '|'}dice;")
    for side in ("good", "bad"):
        links = [f".{p.name}({p.name})" for p in inputs]
        for name, width in (outputs | registers).items():
            lines.append(f"wire [{width - 1}:0] \\{side}_{name} ;")
            links.append(f".\\{name} (\\{side}_{name} )")
        lines.append(f"{side} {side}_core({', '.join(links)});")
    always = ("s_axis_tready", "m_axis_tvalid")
    terms = [f"good_{n} != bad_{n}" + " && good_m_axis_tvalid" * (n not in always) for n in outputs]
    lines.append(f"assign differ[0] = {' || '.join(terms)};")
    lines += [f"assign differ[{k}] = \\good_{n} != \\bad_{n} ;" for k, n in enumerate(registers, 1)]
    return "\n".join([*lines, "endmodule"])


def compare(design, good, bad):
    """Returns "equivalent", "missed" (some input shows a difference) or "undecided".

    The proof is from power-up with zeros in the RAMs, for all inputs, stalls and resets, for all
    time. To make it easy, it also claims that like-named registers stay equal, and withdraws each
    such claim that ABC refutes.
    """
    abc = tools.require("berkeley-abc", "install the Debian package berkeley-abc")
    with tools.workspace() as folder:
        for side, text in [("good", good), ("bad", bad)]:
            (folder / f"{side}.v").write_text(text.replace("module sampler", f"module {side}"))
        tools.yosys(f"{EXPOSE}; write_json both.json", folder)
        exposed = json.loads((folder / "both.json").read_text())["modules"]["good"]["ports"]
        own = {port.name for port in ports(design)}
        registers = {name: len(port["bits"]) for name, port in exposed.items() if name not in own}
        (folder / "miter.v").write_text(miter(design, registers))
        tools.yosys(
            f"{EXPOSE}; read_verilog miter.v; prep -flatten -top miter; setundef -zero -init; "
            "techmap; dffunmap; aigmap; opt_clean; write_aiger -zinit miter.aig",
            folder,
        )
        script = "read miter.aig; "
        for engine in ("sim3 -T 2", "scorr; pdr -T 30"):
            while True:
                _, log = tools.run([abc, "-c", f"{script}{engine}; print_status"], folder)
                refuted = re.search(r"Output (\d+) of miter .* was asserted", log)
                if refuted is None:
                    break
                if refuted[1] == "0":
                    return "missed"
                script += f"zeropo -N {refuted[1]}; "
    return "equivalent" if "Status = 1" in log else "undecided"
