"""A design's whole folder: the core, its flow files and its testbench."""

import warnings
from pathlib import Path

from circsense import Design
from circsense.storage import design_folder
from circsense.storage.stored import StoredDesign

from . import testbench
from .bundle import flow_files


def generate(design: Design, folder: Path) -> StoredDesign:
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
    return design_folder.write(folder, design, files)
