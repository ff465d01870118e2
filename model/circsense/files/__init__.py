"""Reading and writing users' files of signals, measurements and matrices.

A file passes through three layers. `inputs` opens it and gives its bytes. `formats` turns the bytes
into numbers. `signals`, `measurements` and `matrix` then check those numbers against a design and
cut them into frames. `captures` finds a core's output in a recording of a wire, and `writer` writes
the results. docs/files.md gives the rules that users see.
"""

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
