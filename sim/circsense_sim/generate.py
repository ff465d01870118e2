"""A design's whole folder: the core, its flow files and its testbench."""

import warnings
from pathlib import Path

from circsense import Design, design_folder
from circsense.design_file import StoredDesign
from circsense_hw.bundle import flow_files

from . import testbench


def generate(design: Design, folder: Path, *, clock_mhz: float = 50) -> StoredDesign:
    with_bench = testbench.fits(design)
    files = flow_files(design, clock_mhz=clock_mhz, testbench=with_bench)
    if with_bench:
        files |= testbench.testbench_files(design)
    else:
        warnings.warn(
            "frames are too long for a file of vectors, so the Verilog testbench is left out; "
            "the same core with fewer --columns has one",
            stacklevel=2,
        )
    return design_folder.write(folder, design, files)
