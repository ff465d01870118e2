"""`generate`, which writes a design's whole folder: the core, its flow files and its testbench."""

import warnings
from os import PathLike

from circsense import Design, InputError
from circsense.common.errors import require_path, require_type
from circsense.design import folder as design_folder
from circsense.design.choice import warn_of_choice
from circsense.design.stored import StoredDesign

from . import testbench
from .names import vhdl_name
from .render import render
from .verilog import to_verilog


def generate(design: Design, folder: str | PathLike[str]) -> StoredDesign:
    """Write `design` into `folder`, replacing any design that is there.

    If anything fails, the folder is left as it was. A design without a core gets a folder with the
    model alone.
    """
    example = "a Design, such as circsense.Design(circsense.matrix('kasami:m=6'))"
    require_type("generate's first argument", design, Design, example)
    path = require_path("the folder to write", folder)
    if not design.has_core:
        return design_folder.write(path, design, {})
    with_bench = testbench.fits(design)
    files = flow_files(design, testbench=with_bench)
    if with_bench:
        files |= testbench.testbench_files(design)
    else:
        warnings.warn(
            "frames are too long for a file of vectors, so the Verilog testbench is left out; "
            "the same core with fewer --columns has one",
            stacklevel=2,
        )
    stored = design_folder.write(path, design, files)
    warn_of_choice(design.pipeline, design.arch, design.target)
    return stored


def flow_files(design: Design, *, testbench: bool) -> dict[str, str]:
    """Return the Verilog, constraints, instantiation templates and FuseSoC core, by file name."""
    name = design.name
    files = {
        f"{name}.v": to_verilog(design),
        # The template is not named .v, since some tools read every .v file and it is only a
        # fragment.
        f"{name}.veo": render("instance.v", design),
        f"{name}_pkg.vhd": render(
            "component.vhd", design, component=vhdl_name(name), library=vhdl_name(f"{name}_pkg")
        ),
        f"{name}.core": render("fusesoc.core", design, testbench=testbench),
    }
    for kind in ("sdc", "xdc", "lpf"):
        files[f"{name}.{kind}"] = render(f"clock.{kind}", design, clock_mhz=design.clock_mhz)
    return files


def require_core(stored: StoredDesign) -> None:
    if not stored.design.has_core:
        raise InputError(
            f"{stored.folder} has the model alone, as no core computes its matrix; you can use it "
            "with `check --rtl FILE`, `sample` and `recover`"
        )
