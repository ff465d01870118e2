"""An equivalence check for mutation.py: can any input tell two netlists apart at their ports?"""

import json
import re

from circsense.design.ports import ports, reset_name
from circsense_hw.toolchain import tools

# Each register R that both have becomes an output R, and its readers get an input R.i instead.
EXPOSE = (
    "read_verilog good.v bad.v; proc; memory_collect; memory_map; opt_clean; "
    "expose -dff -cut -shared; write_rtlil both.il; write_json both.json"
)
BUILD = (
    "read_rtlil both.il; read_verilog miter.v; prep -flatten -top miter; setundef -zero -init; "
    "techmap; dffunmap; aigmap; opt_clean; write_aiger -zinit miter.aig"
)


def miter(design, registers, claimed, shared):
    """Return Verilog that runs both cores on the same inputs, and says where they differ.

    Bit 0 of `differ` compares the ports, and each further bit one of the `claimed` registers. The
    faulty core reads the sound core's copy of each `shared` register.
    """
    inputs = [port for port in ports(design) if port.direction == "input"]
    outputs = {port.name: port.width for port in ports(design) if port.direction == "output"}
    reset = reset_name(design)
    free = "".join(f"input {p.bits} {p.name}, " for p in inputs if p.name != reset)
    # The reset is as free as any input, but rare, so that random simulation sees whole frames.
    lines = [f"module miter({free}input [7:0] dice, output [{len(claimed)}:0] differ);"]
    lines.append(f"wire {reset} = {'&' if design.reset == 'high' else '|'}dice;")
    for side in ("good", "bad"):
        links = [f".{p.name}({p.name})" for p in inputs]
        for name, width in (outputs | registers).items():
            lines.append(f"wire [{width - 1}:0] \\{side}_{name} ;")
            links.append(f".\\{name} (\\{side}_{name} )")
        links += [f".\\{n}.i (\\{'good' if n in shared else side}_{n} )" for n in registers]
        lines.append(f"{side} {side}_core({', '.join(links)});")
    always = ("s_axis_tready", "m_axis_tvalid")
    terms = [
        f"good_{n} != bad_{n}" + ("" if n in always else " && good_m_axis_tvalid") for n in outputs
    ]
    lines.append(f"assign differ[0] = {' || '.join(terms)};")
    lines += [f"assign differ[{k}] = \\good_{n} != \\bad_{n} ;" for k, n in enumerate(claimed, 1)]
    return "\n".join([*lines, "endmodule"])


def run_abc(script, folder):
    """Return the miter's output that ABC can raise, if any, and whether it proved that none can."""
    abc = tools.require("berkeley-abc", "install the Debian package berkeley-abc")
    _, log = tools.run([abc, "-c", f"read miter.aig; {script}; print_status"], folder)
    raised = re.search(r"Output (\d+) of miter .* was asserted", log)
    return raised and int(raised[1]), "Status = 1" in log


def compare(design, good, bad):
    """Returns "equivalent", "missed" (some input shows a difference) or "undecided".

    The proof is from power-up with zeros in the RAMs, for all inputs, stalls and resets, for all
    time. To make it easy, it also claims that like-named registers stay equal, and withdraws each
    such claim that ABC refutes. Until the first clock on which a claim fails, the faulty core may
    as well read the sound one's register, and that leaves only the logic near the fault to prove.
    """
    with tools.workspace() as folder:
        for side, text in [("good", good), ("bad", bad)]:
            (folder / f"{side}.v").write_text(text.replace("module sampler", f"module {side}"))
        tools.yosys(EXPOSE, folder)
        exposed = json.loads((folder / "both.json").read_text())["modules"]["good"]["ports"]
        registers = {n: len(port["bits"]) for n, port in exposed.items() if f"{n}.i" in exposed}

        def build(claimed, shared):
            (folder / "miter.v").write_text(miter(design, registers, claimed, shared))
            tools.yosys(BUILD, folder)

        # Random simulation of the two whole cores withdraws most false claims quickly.
        build(registers, ())
        withdrawn, script = [], "sim3 -T 1"
        while raised := run_abc(script, folder)[0]:
            withdrawn.append(raised)
            script = f"zeropo -N {raised}; {script}"
        claimed = [name for k, name in enumerate(registers, 1) if k not in withdrawn]
        while raised != 0:
            build(claimed, claimed)
            raised, proved = run_abc("scorr; pdr -T 120", folder)
            if raised is None:
                return "equivalent" if proved else "undecided"
            if raised:
                del claimed[raised - 1]
    return "missed"
