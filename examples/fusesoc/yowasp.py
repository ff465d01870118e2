#!/usr/bin/env python3
"""Lets FuseSoC's trellis and icestorm flows run on the tools of circsense's `synth` extra.

    EDALIZE_LAUNCHER=$PWD/examples/fusesoc/yowasp.py fusesoc --cores-root core run ...

Those tools have a prefix to their names, and that Yosys has no Tcl. So the three steps of the
flow's Tcl script, which read, synthesise and write, are given to it as plain commands.
"""

import os
import re
import sys
from pathlib import Path
from string import Template


def plain_script(template):
    procedures = Path("edalize_yosys_procs.tcl").read_text()
    variables = dict(re.findall(r"(?m)^set (\w+) (\S+)", procedures))
    steps = re.findall(r"(?m)^(?:read_verilog|synth_|write_).*", procedures + template.read_text())
    return Template(re.sub(r"[{}]", "", "; ".join(steps))).substitute(variables)


tool, *arguments = sys.argv[1:]
arguments = [plain_script(Path(a[4:])) if a.startswith("tcl ") else a for a in arguments]
os.execvp(f"yowasp-{tool}", [tool, *arguments])
