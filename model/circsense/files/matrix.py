"""Writing a matrix's entries."""

from pathlib import Path

from ..common.errors import InputError, require_path
from ..matrices.base import Matrix, require_matrix
from ..matrices.table import TableMatrix
from ..matrices.table_file import located, names_a_file
from .atomic import replacing, require_output
from .request import Location
from .writer import write_rows


def require_matrix_output(location: Location) -> Path:
    path = require_path("the output", location)
    if not names_a_file(path.suffix):
        raise InputError(f"cannot tell the format of {path}; end its name with .npy, .csv or .mat")
    return path


def write_matrix(path: Location, matrix: Matrix) -> None:
    """Write the unnormalised entries as .npy, as .csv, or as the variable `phi` of a .mat file."""
    path = require_matrix_output(path)
    require_matrix("write_matrix", matrix)
    require_output(path, [located(matrix.spec)] if isinstance(matrix, TableMatrix) else [])
    entries = matrix.dense()
    if path.suffix.lower() == ".mat":
        from scipy.io import savemat

        with replacing(path) as stream:
            savemat(stream, {"phi": entries})
    else:
        write_rows(path, (row[None] for row in entries))
