"""A design in its folder."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ..design import Design, record
from ..matrices import Matrix, restore
from ..matrices.table_file import located, names_a_file


@dataclass(frozen=True)
class StoredDesign:
    """`files` maps each generated file to its SHA-256 as written; `format` is design.json's."""

    design: Design
    folder: Path
    files: Mapping[str, str]
    format: int = record.FORMAT

    @staticmethod
    def load(location: str | PathLike[str]) -> "StoredDesign":
        """From a folder, or from the path of its design.json."""
        design, folder, keys = record.load(location, Design)
        return StoredDesign(design, folder, keys["files"], keys["format"])

    @property
    def verilog(self) -> Path:
        return self.folder / f"{self.design.name}.v"

    @property
    def clock_mhz(self) -> float:
        """The design's clock. Format 1 has it only in the constraints."""
        constraints = self.verilog.with_suffix(".lpf")
        if self.format == 1 and constraints.is_file():
            stated = re.search(rb'FREQUENCY PORT "clk" (\d+\.?\d*) MHZ', constraints.read_bytes())
            return float(stated[1]) if stated else self.design.clock_mhz
        return self.design.clock_mhz

    @property
    def paths(self) -> list[Path]:
        return [self.folder / name for name in (record.FILE_NAME, *self.files)]


def kept_matrix(spec: str, columns: int | None, scramble: bool) -> Matrix | None:
    """The current folder's copy of a matrix file that is gone, so that a header's command works."""
    if not names_a_file(spec) or located(spec).exists() or not Path(record.MATRIX_NAME).exists():
        return None
    if Design.load(".").matrix.spec != spec:
        return None
    warnings.warn(f"{spec} does not exist; using its copy, {record.MATRIX_NAME}", stacklevel=2)
    return restore(spec, columns, scramble, {}, Path(record.MATRIX_NAME))
