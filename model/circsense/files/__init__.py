"""Users' files: signals and measurements in, arrays out. docs/files.md gives the rules."""

from .measurements import read_measurements, stream_measurements
from .signals import read_frames, read_signal
from .writer import require_table_output, write_rows

__all__ = [
    "read_frames",
    "read_measurements",
    "read_signal",
    "require_table_output",
    "stream_measurements",
    "write_rows",
]
