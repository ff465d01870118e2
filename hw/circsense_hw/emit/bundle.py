"""The files that take a core into an FPGA flow."""

from circsense import Design

from .names import vhdl_name
from .render import render
from .verilog import to_verilog


def flow_files(design: Design, *, testbench: bool) -> dict[str, str]:
    """The Verilog, constraints, instantiation templates and FuseSoC core, by file name."""
    name = design.name
    files = {
        f"{name}.v": to_verilog(design),
        # Not .v, so that tools which take every .v file do not choke on a fragment.
        f"{name}.veo": render("instance.v", design),
        f"{name}_pkg.vhd": render(
            "component.vhd", design, component=vhdl_name(name), library=vhdl_name(f"{name}_pkg")
        ),
        f"{name}.core": render("fusesoc.core", design, testbench=testbench),
    }
    for kind in ("sdc", "xdc", "lpf"):
        files[f"{name}.{kind}"] = render(f"clock.{kind}", design, clock_mhz=design.clock_mhz)
    return files
