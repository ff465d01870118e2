"""Users' files: signals and measurements in, arrays out. docs/files.md gives the rules."""

from .matrix import write_matrix
from .measurements import read_measurements, stream_measurements
from .sampling import Sampled, sample_file
from .signals import read_frames, read_signal
from .writer import require_table_output, write_rows

__all__ = [
    "Sampled",
    "read_frames",
    "read_measurements",
    "read_signal",
    "require_table_output",
    "sample_file",
    "stream_measurements",
    "write_matrix",
    "write_rows",
]
