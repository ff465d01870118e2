"""A design in its folder."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from ..design import Design, record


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
    def paths(self) -> list[Path]:
        return [self.folder / name for name in (record.FILE_NAME, *self.files)]
