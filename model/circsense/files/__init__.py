"""Users' files: signals and measurements in, arrays out. docs/files.md gives the rules."""

from .reader import read_frames, read_measurements, read_signal
from .writer import require_table_output, write_rows

__all__ = ["read_frames", "read_measurements", "read_signal", "require_table_output", "write_rows"]
