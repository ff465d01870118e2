"""`StoredDesign`: a design together with the folder that it is stored in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from . import Design, design_json


@dataclass(frozen=True)
class StoredDesign:
    """A design, as `generate` wrote it to a folder.

    Attributes:
        files: the SHA-256 of each generated file as it was written, by file name.
        format: the version of the folder's design.json.
    """

    design: Design
    folder: Path
    files: Mapping[str, str]
    format: int = design_json.FORMAT

    @staticmethod
    def load(location: str | PathLike[str]) -> "StoredDesign":
        """Open a design, given its folder or the path of its design.json."""
        design, folder, keys = design_json.load(location, Design)
        return StoredDesign(design, folder, keys["files"], keys["format"])

    @property
    def verilog(self) -> Path:
        return self.folder / f"{self.design.name}.v"

    @property
    def clock_mhz(self) -> float:
        """The design's clock frequency. A folder of format 1 records it only in its constraints."""
        constraints = self.verilog.with_suffix(".lpf")
        if self.format == 1 and constraints.is_file():
            stated = re.search(rb'FREQUENCY PORT "clk" (\d+\.?\d*) MHZ', constraints.read_bytes())
            return float(stated[1]) if stated else self.design.clock_mhz
        return self.design.clock_mhz

    @property
    def paths(self) -> list[Path]:
        return [self.folder / name for name in (design_json.FILE_NAME, *self.files)]
